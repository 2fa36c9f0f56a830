import { type CallEventDetails, DEFAULT_RETRY, type Engine, type PendingRun } from '../engine/index.js';
import type { Follower } from '../features/index.js';
import { CancellationError, ClosedError } from '../future/errors.js';
import { type Failure, diagnose } from './diagnose.js';
import type { Kind } from './kind.js';
import type { Member } from './member.js';
import type { Rest } from './rest.js';
import type { Outcome, Visit } from './visit.js';

/** A member may keep a call waiting this long, or as long again as it has waited, before another is tried. */
const PATIENCE_MS = 250;

export interface PlacementListener {
  readonly engine: Engine;
  readonly madeAt: number;
  /** Counts a further attempt, and gives its number. */
  countRetry(): number;
  retries(placement: Placement, failure: Failure, delayMs: number): number | undefined;
  hasOtherThan(member: Member): boolean;
  /** The call has left the member, which is not to have it again for `awayMs`. */
  left(placement: Placement, awayMs: number, cause: unknown): void;
  settled(placement: Placement, outcome: Outcome, failure: Failure | undefined): void;
}

/** Keeps one attempt of a pool's call in step with the call that it has made on a member. */
export class Placement implements Follower {
  /** Whether the pool's attempt has started, and when the member last sent the call. */
  hasStarted = false;
  sentAt = -Infinity;
  private isOver = false;
  private isUnstarted = false;
  private tests: readonly Rest[];
  private retry: CallEventDetails['retry'] | undefined;
  private stopReview: (() => void) | undefined;

  constructor(
    readonly visit: Visit,
    readonly run: PendingRun,
    private readonly kind: Kind,
    isTest: boolean,
    private readonly call: PlacementListener,
  ) {
    this.tests = isTest ? visit.member.health.restsOf(kind.key) : [];
  }

  follow(): void {
    const { visit } = this;
    visit.member.running++;
    visit.follower = this;
    for (const rest of this.tests) rest.isOnTest = true;
    // Nothing tells when a batch starts with this key.
    if (visit.stay || visit.made.isDone()) this.moved();
    else this.started();
    visit.made.subscribe({
      next: (value) => this.settled({ value }),
      error: (error: unknown) => this.settled({ error }),
    });
  }

  /** Cancels the call on its member. */
  cancel(reason: unknown): void {
    if (this.isOver) return;
    this.close();
    this.visit.made.abort(reason);
  }

  /** Has the call leave if the member keeps it waiting. It is called once the member has had its chance to start it. */
  watch(): void {
    if (this.isOver || this.hasStarted) return;
    const { engine, madeAt } = this.call;
    const now = engine.clock.now();
    this.stopReview = engine.setAlarm(now + Math.max(PATIENCE_MS, now - madeAt), () => {
      this.stopReview = undefined;
      const mayLeave = this.isUnstarted && this.visit.canLeave && this.call.hasOtherThan(this.visit.member);
      if (mayLeave) this.leave(PATIENCE_MS, undefined);
      else this.watch();
    });
  }

  moved(): void {
    // With a store, each call is reserved for a moment before it starts.
    const phase = this.visit.stay?.phase.name;
    this.setUnstarted(!this.hasStarted && (phase === 'queued' || phase === 'blocked' || phase === 'deferred'));
  }

  started(): void {
    const { run, visit } = this;
    this.sentAt = this.call.engine.clock.now();
    if (this.hasStarted)
      return run.report('started', { waitedMs: visit.member.engine.clock.now() - visit.stays[0]!.waitingSince });
    this.hasStarted = true;
    this.setUnstarted(false);
    run.start();
    this.stopReview?.();
  }

  reported<Type extends keyof CallEventDetails>(type: Type, details: CallEventDetails[Type]): void {
    if (type === 'retry') this.retry = details as CallEventDetails['retry'];
    else this.run.report(type, details);
  }

  retried(delayMs: number): void {
    const { error, delayMs: heldMs = 0 } = this.retry ?? {};
    const { visit, call } = this;
    const awayMs = call.retries(this, diagnose(error, true, visit.member.engine.clock.epochNow()), delayMs);
    this.endTests();
    // On another member it need not wait at all.
    this.reportRetry(error, awayMs !== undefined && call.hasOtherThan(visit.member) ? 0 : heldMs);
    if (!this.isOver && (awayMs !== undefined || this.run.future.isDone())) this.leave(awayMs ?? 0, error);
  }

  reportRetry(error: unknown, delayMs = 0): void {
    if (this.hasStarted) this.run.report('retry', { attempt: this.call.countRetry(), delayMs, error });
  }

  private leave(awayMs: number, cause: unknown): void {
    this.cancel(new CancellationError('The call has gone back to its pool'));
    this.call.left(this, awayMs, cause);
  }

  private settled(outcome: Outcome): void {
    if (this.isOver) return;
    const { visit, run } = this;
    const { made, member, stay } = visit;
    if (made.isCancelled() && !(made.reason instanceof ClosedError)) {
      this.close();
      return void run.future.abort(made.reason);
    }
    const failure = visit.failureOf(outcome, this.hasStarted);
    // A `Throttle` without `retry` does not heed a refusal by itself.
    if (failure?.kind === 'refused' && stay && !stay.job && !member.policy)
      member.engine.hold(stay.lane.gates[0], failure.waitMs ?? DEFAULT_RETRY.baseDelay, 'refusal');
    this.close();
    this.call.settled(this, outcome, failure);
  }

  private close(): void {
    this.isOver = true;
    this.visit.follower = undefined;
    this.visit.member.running--;
    this.setUnstarted(false);
    this.endTests();
    this.stopReview?.();
  }

  private endTests(): void {
    for (const rest of this.tests) {
      rest.isOnTest = false;
      this.call.engine.wake(rest);
    }
    this.tests = [];
  }

  private setUnstarted(isUnstarted: boolean): void {
    if (isUnstarted === this.isUnstarted) return;
    const { kind, visit } = this;
    this.isUnstarted = isUnstarted;
    kind.unstarted[visit.member.index]! += isUnstarted ? 1 : -1;
    if (!isUnstarted) this.call.engine.wake(kind.standbys[visit.member.index]!);
  }
}
