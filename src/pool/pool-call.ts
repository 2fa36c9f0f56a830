import { Subject } from 'rxjs';
import type {
  CallSettings,
  Engine,
  HoldReason,
  Job,
  Origin,
  PendingRun,
  Scope,
  Submission,
  Wait,
} from '../engine/index.js';
import type { Needs } from '../features/index.js';
import { ClosedError } from '../future/errors.js';
import { unfollow } from '../support/abort-signals.js';
import { type Choice, type Ticket, candidatesFor, choose } from './choice.js';
import type { Failure } from './diagnose.js';
import { type Kind, keysOf } from './kind.js';
import type { Member } from './member.js';
import { type Court, Opinions } from './opinions.js';
import type { Order } from './order.js';
import { Placement, type PlacementListener } from './placement.js';
import { type Outcome, Visit } from './visit.js';

/** What a call needs of its pool. */
export interface CallOwner extends Court {
  readonly engine: Engine;
  readonly members: readonly Member[];
  /** The pool's scopes in which the call waits. */
  scopesFor(call: PoolCall): Scope[];
  placed(member: Member): void;
  /** A call is of that kind from now on, or no longer. */
  join(id: string, key: string, route: string): Kind;
  leave(kind: Kind): void;
}

/** One call of the pool. Each of its attempts is a call on one member. */
export class PoolCall implements Job, Ticket, PlacementListener {
  submission!: Submission;
  readonly notBefore: number[] = [];
  readonly madeAt: number;
  readonly spillAfter: number;
  spillsAt: number;
  readonly affinity: string | undefined;
  member: number | undefined;
  /** Why it last left a member. */
  cause: unknown;
  private readonly opinions: Opinions;
  /** The settings that it was last seen with, by member. */
  private readonly seen: CallSettings[] = [];
  private choice: Choice | undefined;
  private placement: Placement | undefined;
  /** The member on which it has just turned out to need more than was thought. */
  private surprised: Member | undefined;
  private readonly result$ = new Subject<unknown>();
  private isWaiting = false;
  private retried = 0;
  private readonly origins: Origin[] = [];

  constructor(
    private readonly pool: CallOwner,
    private readonly order: Order,
    public kind: Kind,
  ) {
    ({ spillAfter: this.spillAfter, affinity: this.affinity } = order);
    this.madeAt = pool.now();
    this.spillsAt = this.madeAt + this.spillAfter;
    this.opinions = new Opinions(pool, this);
    for (const index of order.skipped) this.notBefore[index] = Infinity;
    this.setWaiting(true);
  }

  get hasVerdict(): boolean {
    return this.opinions.hasVerdict;
  }

  get engine(): Engine {
    return this.pool.engine;
  }

  settingsOn({ index }: Member): CallSettings {
    const { priority } = this.submission?.settings ?? this.order.settings;
    const settings = this.seen[index] ?? this.order.settings;
    return settings.priority === priority ? settings : { ...settings, priority };
  }

  waitOf(isBehind: (barrier: object) => boolean, now: number): Wait | undefined {
    const candidates = candidatesFor(this, this.pool.members);
    const answer = candidates.length > 0 && !this.order.joined ? choose(this, candidates, isBehind, now) : undefined;
    if (answer && 'barriers' in answer) return answer;
    this.choice = answer;
    return undefined;
  }

  holdReason(): HoldReason | undefined {
    const [first] = candidatesFor(this, this.pool.members);
    const holds = first ? this.kind.standbys[first.index]!.holds() : [];
    return holds.sort((a, b) => b.forMs - a.forMs)[0]?.reason;
  }

  reserved(run: PendingRun): void {
    const { order, pool } = this;
    const { joined } = order;
    const { member = joined?.member, isTest = false } = this.choice ?? {};
    if (!member) return this.end(run, this.opinions.conclude() ?? { error: this.whyHopeless() });
    const place = (visit: Visit): void => {
      this.surprised = undefined;
      this.member = member.index;
      this.setWaiting(false);
      pool.placed(member);
      this.placement = new Placement(visit, run, this.kind, isTest, this);
      this.placement.follow();
    };
    order.joined = undefined;
    if (joined) return place(joined);
    try {
      const visit = new Visit(
        member,
        this.originOn(member),
        order.defaultsAt(this.submission.settings.priority),
        (needs) => this.takes(member, needs),
      );
      visit.begin(
        () => order.makeOn(member),
        () => place(visit),
      );
      if (visit.isTurnedAway) run.putBack(pool.scopesFor(this));
      else this.placement?.watch();
    } catch (error) {
      run.reject(error);
    }
  }

  run(): unknown {
    return this.result$;
  }

  /**
   * The member wants another attempt after `delayMs`. The pool takes the call back, to make that wherever there is room. Gives
   * for how long the call then stays away from this member, or nothing if it stays there.
   */
  retries({ visit }: Placement, failure: Failure, delayMs: number): number | undefined {
    const { member, stay, canLeave } = visit;
    // The member is renewing its token, and only the next attempt shows whether that helps.
    if (failure.trouble === 'revoked') return undefined;
    if (failure.kind !== 'rejected') this.opinions.failed(member, failure);
    if (!canLeave || (stay!.goesFirst && !this.hasOtherThan(member))) return undefined;
    return this.opinions.isGivenUp(member) && this.hasBetterThan(member, false) ? Infinity : delayMs;
  }

  countRetry(): number {
    return ++this.retried;
  }

  hasOtherThan(member: Member): boolean {
    return candidatesFor(this, this.pool.members).some((other) => other !== member);
  }

  left({ visit, run, hasStarted }: Placement, awayMs: number, cause: unknown): void {
    const { pool } = this;
    if (awayMs > 0) this.notBefore[visit.member.index] = pool.now() + awayMs;
    this.cause = cause ?? this.cause;
    this.member = this.placement = undefined;
    this.setWaiting(true);
    if (hasStarted) return run.retry(0, pool.scopesFor(this));
    pool.engine.update([], () => {
      run.putBack(pool.scopesFor(this));
      if (pool.engine.isClosed) run.future.abort(new ClosedError());
    });
  }

  settled(placement: Placement, outcome: Outcome, failure: Failure | undefined): void {
    const { opinions, pool } = this;
    const { visit, run, sentAt } = placement;
    const { member } = visit;
    if (!failure && !visit.isJoined) opinions.served(member, sentAt);
    const isWorthAsking = failure !== undefined && opinions.failed(member, failure);
    if (!failure?.isSafe || !isWorthAsking || run.future.isDone()) return this.end(run, outcome);
    opinions.keep(member, failure, outcome);
    if (pool.engine.isClosed || !this.hasOtherThan(member)) return this.end(run, opinions.conclude()!);
    placement.reportRetry(failure.error);
    this.left(placement, Infinity, failure.error);
  }

  ended(): void {
    // A call that is over at once ends before it has been told of itself.
    if (!this.submission) return;
    const { future } = this.submission;
    this.placement?.cancel(future.reason);
    this.order.joined?.made.cancel();
    this.opinions.forget();
    this.setWaiting(false);
    unfollow(this.order.ownSignal, future);
    this.order.cleanUp?.();
    this.pool.leave(this.kind);
  }

  /** The member gets the call if that needs what the pool has waited for. One whose needs keep changing waits on the member. */
  private takes(member: Member, needs: Needs): boolean {
    const { amounts } = this.settingsOn(member);
    const isSameCost = String([...amounts]) === String([...needs.settings.amounts]);
    const { key } = keysOf(needs);
    if (key !== (this.kind.keys[member.index] ?? key)) this.setApart(`${member.index} ${key}`);
    const isExpected = this.kind.see(member, needs) && isSameCost;
    this.seen[member.index] = needs.settings;
    if (isExpected || this.surprised === member) return true;
    this.surprised = member;
    return false;
  }

  /** It passes a route that others of its kind do not, as once its URL has a limit of its own, and must not hold them there. */
  private setApart(difference: string): void {
    const { kind, pool } = this;
    this.setWaiting(false);
    this.kind = pool.join(kind.key + difference, kind.key, kind.route);
    this.setWaiting(true);
    pool.leave(kind);
  }

  private originOn(member: Member): Origin {
    const { index, engine } = member;
    return (this.origins[index] ??= {
      future: this.submission.future,
      postpone: (time) => {
        const at = this.pool.now() + time - engine.clock.now();
        if (this.notBefore[index]! < at) this.notBefore[index] = at;
      },
      hasBetterMember: (wasRefused) =>
        this.placement?.visit.canLeave === true && this.hasBetterThan(member, wasRefused),
    });
  }

  private hasBetterThan(member: Member, wasRefused: boolean): boolean {
    const isBetter = (other: Member): boolean => other !== member && this.opinions.isPromising(other, wasRefused);
    return candidatesFor(this, this.pool.members).some(isBetter);
  }

  private whyHopeless(): unknown {
    const misfitOn = (member: Member): Error | undefined => {
      const settings = this.settingsOn(member);
      return this.kind.standbys[member.index]!.misfitOf(settings)?.misfit(settings.amounts);
    };
    return this.pool.members.map(misfitOn).find(Boolean) ?? new ClosedError();
  }

  private end(run: PendingRun, outcome: Outcome): void {
    if ('error' in outcome) {
      const { error } = outcome;
      return error instanceof ClosedError ? void run.future.abort(error) : run.reject(error);
    }
    if (this.submission.phase.name === 'reserved') run.start();
    this.result$.next(outcome.value);
    this.result$.complete();
  }

  private setWaiting(isWaiting: boolean): void {
    if (isWaiting !== this.isWaiting) this.kind.countWaiting(isWaiting ? 1 : -1);
    this.isWaiting = isWaiting;
  }
}
