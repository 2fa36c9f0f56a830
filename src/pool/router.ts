import type { Engine, Scope } from '../engine/index.js';
import { type FullEngine, createFullEngine } from '../features/index.js';
import type { Future } from '../future/future.js';
import { follow } from '../support/abort-signals.js';
import { fullField } from '../throttle/controls.js';
import type { QueueControls } from '../throttle/queue-controls.js';
import { candidatesFor, mustSpill, soonestOn } from './choice.js';
import { Consensus } from './consensus.js';
import { Kind, keysOf } from './kind.js';
import { Member, engineOf } from './member.js';
import type { PoolOptions } from './options.js';
import type { Order } from './order.js';
import { type CallOwner, PoolCall } from './pool-call.js';
import { Visit } from './visit.js';

/** Makes the pool's calls those of its engine, sorted into lines, so that one which is held holds only its like. */
export class Router implements CallOwner {
  readonly full: FullEngine;
  readonly engine: Engine;
  readonly members: readonly Member[];
  readonly kinds = new Map<string, Kind>();
  readonly consensus = new Consensus();
  private linesMade = 0;
  private placements = 0;

  constructor(tiers: readonly (QueueControls | readonly QueueControls[])[], options: PoolOptions) {
    const handlers = tiers.flat();
    const { scheduler } = handlers.map(engineOf)[0]!.clock;
    this.full = createFullEngine({ ...queueOptionsOf(handlers, options), scheduler }, []);
    const engine = (this.engine = this.full.engine);
    const isPlain = !tiers.some(Array.isArray);
    const tierOf = tiers.flatMap((tier, index) => [tier].flat().map(() => index));
    this.members = handlers.map((handler, index) => new Member(handler, index, tierOf[index]!, isPlain, engine));
  }

  now(): number {
    return this.engine.clock.now();
  }

  /** @throws What the function throws. */
  submit(order: Order): Future<unknown> {
    const { engine } = this;
    const seen = this.preview(order);
    const { key, route } = keysOf(seen?.needs);
    const kind = this.join(key, key, route);
    if (seen?.needs) kind.see(seen.member, seen.needs);
    seen?.needs?.lane.release();
    const call = new PoolCall(this, order, kind);
    // A member checks the cost against its limits, and times each attempt.
    const settings = { ...order.settings, isEstimate: true, timeout: Infinity };
    const submission = (call.submission = engine.submit(call, settings, {
      scopes: this.scopesFor(call),
      isDeferred: true,
    }));
    const { future } = submission;
    if (future.isDone()) call.ended();
    else if (order.ownSignal?.aborted) future.abort(order.ownSignal.reason);
    else if (order.ownSignal) follow(order.ownSignal, future);
    // It would wait for nothing, so it does not stay in line behind the calls that the first tier will get to.
    const spills =
      order.spillAfter > 0 &&
      settings.priority <= 0 &&
      mustSpill(call, this.members, submission.lane.length, this.now());
    if (spills) call.spillsAt = -Infinity;
    engine.ready(submission, spills && !future.isDone() ? { settings, scopes: this.scopesFor(call) } : undefined);
    return future;
  }

  scopesFor(call: PoolCall): Scope[] {
    const { engine, members } = this;
    const { kind, affinity, spillAfter, spillsAt, hasVerdict, notBefore } = call;
    const open = candidatesFor(call, members).map(({ index }) => index);
    // A call that stays away from a member for a time has a line of its own.
    const isApart = notBefore.some((time) => time < Infinity);
    const key = JSON.stringify([
      open,
      affinity,
      String(spillAfter),
      spillsAt === -Infinity,
      hasVerdict,
      isApart && this.linesMade,
    ]);
    let line = kind.lines.get(key);
    if (!line) {
      kind.lines.set(
        key,
        (line = engine.scope('path', undefined, { within: String(this.linesMade++), isLocal: true })),
      );
      engine.addGuard(line, {
        reason: 'limit',
        readyAt: () => -Infinity,
        soonestAt: (_, now) => Math.min(...candidatesFor(call, members).map((member) => soonestOn(member, call, now))),
        forgotten: () => kind.lines.delete(key),
      });
    }
    return [line, engine.scope('all')];
  }

  placed(member: Member): void {
    member.lastPlaced = ++this.placements;
  }

  updateHealth({ health }: Member, kind: Kind, change: () => void): void {
    const stateOf = (): boolean[] => [health.whole.isOn, health.isDown, health.restsOf(kind.key).length > 0];
    const before = stateOf();
    change();
    const [isWhole, isDown, isResting] = stateOf().map((value, index) => value !== before[index]);
    const lines = isWhole || isDown ? this.engine.scopes() : isResting ? kind.lines.values() : [];
    for (const line of lines) this.engine.wake(line);
  }

  leave(kind: Kind): void {
    if (--kind.calls > 0) return;
    this.kinds.delete(kind.id);
    for (const standby of kind.standbys) standby.close();
    // An idle pool leaves no trace on its members.
    if (this.kinds.size === 0) for (const { host } of this.members) host.detach();
  }

  join(id: string, key: string, route: string): Kind {
    if (this.kinds.size === 0) for (const { host } of this.members) host.attach();
    const kind = this.kinds.get(id) ?? new Kind(id, key, route, this.members);
    this.kinds.set(id, kind);
    kind.calls++;
    return kind;
  }

  /** Only the function knows what its call needs. So it is run at once, and its call is turned away unmade. */
  private preview(order: Order): Visit | undefined {
    for (const member of this.engine.isClosed ? [] : this.members) {
      if (member.engine.isClosed || order.skipped.includes(member.index)) continue;
      const visit = new Visit(member, undefined, order.defaultsAt(order.settings.priority), ({ lane }) => {
        lane.retain();
        return false;
      });
      try {
        visit.begin(() => order.makeOn(member));
      } catch (error) {
        visit.needs?.lane.release();
        throw error;
      }
      if (visit.needs) order.adopt(visit.needs);
      else if (visit.isJoined && order.settings.sequence === undefined) order.joined = visit;
      if (visit.needs || order.joined) return visit;
      // It has failed here, as under an open circuit, or has to wait for its turn. The real attempt will tell.
      visit.made.subscribe({ error: () => undefined }).unsubscribe();
    }
    return undefined;
  }
}

/** The members' own `fair` and bounds would see none of the calls that wait in the pool. */
function queueOptionsOf(handlers: readonly QueueControls[], given: PoolOptions): PoolOptions {
  const all = handlers.map((handler) => fullField.find(handler)?.options ?? {});
  const sum = all.reduce((total, { maxQueued = Infinity }) => total + maxQueued, 0);
  const { fair = all.some((it) => it.fair), maxQueued = sum < Infinity ? sum : undefined } = given;
  const overflows = new Set(all.map(({ overflow }) => overflow));
  return { fair, maxQueued, overflow: given.overflow ?? (overflows.size === 1 ? all[0]!.overflow : undefined) };
}
