import type { CallSettings } from '../engine/call-options.js';
import type { Call } from '../engine/call.js';
import type { Core } from '../engine/core.js';
import { knownWaitAt } from '../engine/known-wait.js';
import type { Hold } from '../engine/stats.js';
import { type Amounts, ONE_CALL, canFit } from '../limit/cost.js';
import { withNoun } from '../limit/nouns.js';
import type { Gate } from '../queue/gate.js';
import { type Lane, chargesAt } from '../queue/lane.js';
import type { Prospect } from './availability.js';
import { forecastAt, toHold } from './take-stats.js';

/** What a call would have to pass on a member, and with what. */
export interface Needs {
  readonly lane: Lane<Call>;
  readonly settings: CallSettings;
  readonly isBatch: boolean;
}

/** What keeps a call from a member, and for how long unless it is woken. */
export interface Blocker {
  readonly barrier: object;
  readonly forMs: number;
}

/**
 * Calls of one kind that wait in a pool, as one member's gates see them. The gates count them as waiting, so what the member
 * learns from a backlog it learns from the pool's. Times are given as durations, since each handler has its own clock.
 */
export class Standby {
  /** That of the latest such call here. It is unset until the member has seen one, and keeps its gates from being forgotten. */
  private lane: Lane<Call> | undefined;
  private gates: readonly Gate[] = [];
  private amounts: Amounts = ONE_CALL;
  private count = 0;

  constructor(private readonly core: Core<Call>) {}

  /** Takes over what a call needs, and returns whether its gates are the expected ones. */
  see({ lane, settings }: Needs): boolean {
    const { count, lane: before } = this;
    this.setCount(0);
    lane.retain();
    before?.release();
    this.lane = lane;
    // A login begins, and fails, for the calls that wait for it, so a real call has to do that waiting.
    if (lane !== before) this.gates = lane.gates.filter(({ role }) => role !== 'auth');
    this.amounts = this.chargedFor(settings);
    this.setCount(count);
    return lane === before;
  }

  setCount(count: number): void {
    for (const { tally, amount } of chargesAt(this.gates, this.amounts)) tally.queue(amount, count - this.count);
    this.count = count;
  }

  /** No call of the kind is left. */
  close(): void {
    this.setCount(0);
    this.lane?.release();
  }

  /** The gate that can never let the call pass. */
  misfitOf({ amounts }: Prospect): Pick<Gate, 'misfit'> | undefined {
    if (amounts === ONE_CALL) return undefined;
    return this.gates.find(({ limits }) => limits.some((limit) => !canFit(amounts, limit)));
  }

  /** By the rule of the member's own dispatcher: the gate that holds the call longest, and the widest only if no other does. */
  blockerOf(call: Prospect, isBehind: (barrier: object) => boolean): Blocker | undefined {
    const { clock, pause, transit } = this.core;
    const now = clock.now();
    if (pause.heldUntil() > now) return { barrier: pause, forMs: pause.heldUntil() - now };
    transit.stampOverdue(now);
    const amounts = this.chargedFor(call);
    let blocker: Gate | undefined;
    let until = now;
    for (const gate of this.gates) {
      if (blocker && gate.role === 'all') break;
      if (isBehind(gate)) return { barrier: gate, forMs: Infinity };
      const readyAt = gate.readyAt(amounts, now, this.gates);
      if (readyAt > until) [blocker, until] = [gate, readyAt];
    }
    blocker?.awaited(now);
    // A member with no calls waiting has no timer to stamp its slots.
    return blocker && { barrier: blocker, forMs: Math.min(until, transit.nextAt) - now };
  }

  /** The call cannot start sooner. */
  knownWaitMs(call: Prospect, callsAhead: number): number {
    const { clock, pause } = this.core;
    const now = clock.now();
    return knownWaitAt([...this.gates, pause], this.chargedFor(call), now, callsAhead).until - now;
  }

  holds(): Hold[] {
    const { gates, amounts, core } = this;
    const now = core.clock.now();
    return [core.pause, ...gates].flatMap((gate) =>
      gate.obstacles(amounts, now, gates).map((it) => toHold(it, gate.name, now)),
    );
  }

  /** When the last call would start if the member took all that wait at these gates. Unset if it has seen none. */
  forecastMs(runMs: number): number | undefined {
    const { clock, pause, transit } = this.core;
    const now = clock.now();
    const from = pause.heldUntil() < Infinity ? Math.max(now, pause.heldUntil()) : now;
    const times = { runMs, transitMs: Math.min(runMs, transit.maxMs) };
    return this.lane && Math.max(from, ...this.gates.map((gate) => forecastAt(gate, from, times))) - now;
  }

  private chargedFor({ amounts, priority }: Prospect): Amounts {
    return this.core.charged(this.gates.flatMap(({ nouns }) => nouns).reduce(withNoun, amounts), priority);
  }
}
