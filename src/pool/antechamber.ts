import type { Call } from '../engine/call.js';
import type { Core } from '../engine/core.js';
import { type Amounts, CALLS } from '../limit/cost.js';
import { Dispatcher } from '../queue/dispatcher.js';
import { Gate } from '../queue/gate.js';
import { Lane, type Rank, type Waiter } from '../queue/lane.js';
import { IN_ORDER } from '../queue/order.js';
import type { Line } from './line.js';

/** A timer stands still while the machine sleeps, so a long wait is looked at again this often. */
const LONGEST_SLEEP_MS = 60_000;

/** Stands for a line's first call at one member. */
interface Proxy extends Waiter<Proxy> {
  readonly line: Line;
  readonly lane: Lane<Proxy>;
  /** The member's own. */
  readonly gates: readonly Gate[];
  /** How many more calls the gates have been told of. */
  behind: number;
}

export interface AntechamberListener {
  /** From when the pool's own rules let the member have the line's first call. */
  opensAt(line: Line): number;
  /** That call's cost can never fit the member's limits. */
  misfit(line: Line, error: Error): void;
}

/**
 * Where the pool's lines wait for one member. It is a second dispatcher over the member's own gates, so a call is offered
 * just when the member could start it, and what the member learns from a backlog it learns from the pool's.
 */
export class Antechamber {
  private readonly dispatcher: Dispatcher<Proxy>;
  private readonly proxies = new Map<Line, Proxy>();
  private readonly ownGates = new WeakMap<Line, Gate>();
  private lookedAt = -Infinity;

  constructor(
    private readonly core: Core<Call>,
    private readonly listener: AntechamberListener,
  ) {
    const misfit = ({ line }: Proxy, error: Error): void => listener.misfit(line, error);
    this.dispatcher = new Dispatcher<Proxy>({ misfit, parked: () => undefined }, IN_ORDER);
  }

  /** In how many milliseconds `next` may have another answer, unless a gate wakes it sooner. */
  get sleepMs(): number {
    const { clock, pause, transit } = this.core;
    if (this.proxies.size === 0) return Infinity;
    const now = clock.now();
    const pausedUntil = pause.heldUntil();
    const sleepMs = (pausedUntil > now ? pausedUntil : Math.min(this.dispatcher.wakeAt, transit.nextAt)) - now;
    return clock.canSleep && sleepMs < Infinity ? Math.min(sleepMs, LONGEST_SLEEP_MS) : sleepMs;
  }

  /** Has the line wait with that first call, in place of the one before. */
  put(line: Line, { place, priority }: Rank, gates: readonly Gate[], amounts: Amounts): void {
    let proxy = this.proxies.get(line);
    if (proxy?.place !== place || proxy.priority !== priority || proxy.gates !== gates || proxy.amounts !== amounts) {
      const lane = proxy?.gates === gates ? proxy.lane : this.laneFor(line, gates);
      this.remove(line);
      const links = { heapIndex: -1, previous: undefined, next: undefined };
      proxy = { line, lane, gates, amounts, place, priority, tenant: undefined, behind: 0, ...links };
      this.proxies.set(line, proxy);
      lane.enter(proxy);
      this.dispatcher.add(proxy, lane);
    }
    this.tellBacklog(proxy, line.calls.items.length - 1);
  }

  remove(line: Line): void {
    const proxy = this.proxies.get(line);
    if (!proxy) return;
    this.proxies.delete(line);
    this.tellBacklog(proxy, 0);
    this.dispatcher.remove(proxy, proxy.lane);
    proxy.lane.exit(proxy);
  }

  /** The first line whose call the member could start now. */
  next(): Line | undefined {
    const { clock, pause, transit } = this.core;
    const now = clock.now();
    if (this.proxies.size === 0 || now < pause.heldUntil()) return undefined;
    if (clock.canSleep && now - this.lookedAt >= LONGEST_SLEEP_MS) {
      this.lookedAt = now;
      this.wakeAll();
    }
    transit.stampOverdue(now);
    return this.dispatcher.next(now)?.line;
  }

  wake(gate: Gate): void {
    this.dispatcher.wake(gate);
  }

  wakeAll(): void {
    this.dispatcher.wakeAll();
  }

  private laneFor(line: Line, gates: readonly Gate[]): Lane<Proxy> {
    let own = this.ownGates.get(line);
    if (!own) {
      this.ownGates.set(line, (own = new Gate(0, 'line', 'pause', undefined, true, this.core.clock)));
      own.addGuard({ reason: 'backoff', readyAt: () => this.listener.opensAt(line) });
    }
    return new Lane([own, ...gatesToAwait(gates)], () => undefined);
  }

  private tellBacklog(proxy: Proxy, behind: number): void {
    for (const gate of proxy.lane.gates) gate.usage(CALLS).queue(1, behind - proxy.behind);
    proxy.behind = behind;
  }
}

/** A login fails the calls that wait for it, so a real call has to do that waiting. */
export function gatesToAwait(gates: readonly Gate[]): Gate[] {
  return gates.filter(({ role }) => role !== 'auth');
}
