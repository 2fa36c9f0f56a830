import type { Call } from '../engine/call.js';
import { knownWaitOf } from '../engine/known-wait.js';
import { askWhen } from '../engine/retry-policy.js';
import { UNKNOWN_WAIT_MS } from '../features/availability.js';
import { Future } from '../future/future.js';
import { quote } from '../support/checks.js';
import { isThenable } from '../support/thenable.js';
import { type Diagnosis, diagnose, diagnoseUnsent } from './diagnose.js';
import type { Follower, Member } from './member.js';
import type { Kind, PoolCall } from './pool-call.js';
import type { Needs } from './tap.js';

/** A failure on a member, and whether the call may be made anew on another. */
export interface Mishap extends Diagnosis {
  readonly error: unknown;
  readonly isSafe: boolean;
}

export interface VisitListener {
  /** Finds the kind of a call that is seen for the first time. */
  kindOf(needs: Needs): Kind;
  /** An attempt has failed, and the member has queued another. */
  retrying(visit: Visit, mishap: Mishap): void;
}

/** One call's stay on one member. */
export class Visit implements Follower {
  /** What the user's function has returned. */
  future!: Future<unknown>;
  /** When its latest attempt started, by the pool's clock. */
  sentAt = -Infinity;
  /** Why it waits for a further attempt, if it does. */
  mishap: Mishap | undefined;
  private readonly calls: Call[] = [];
  private isCounted = false;

  constructor(
    readonly call: PoolCall,
    readonly member: Member,
    private readonly listener: VisitListener,
  ) {}

  get scopeKey(): string {
    return this.call.kind?.scopeKey ?? '';
  }

  /** Whether it waits on the member, and nothing has happened that another member would repeat. */
  get canLeave(): boolean {
    const [first] = this.calls;
    return this.isSimple && first?.isWaiting === true && (this.mishap !== undefined || this.sentAt === -Infinity);
  }

  get isWaiting(): boolean {
    return this.calls[0]?.isWaiting ?? false;
  }

  /** For how long the member is known to keep it waiting. */
  get waitMs(): number {
    const [first] = this.calls as [Call];
    const { until } = knownWaitOf(first, first.lane.isLast(first) ? first.lane.length - 1 : 0);
    return Math.max(UNKNOWN_WAIT_MS, until - first.core.clock.now());
  }

  /** For how long the member has it back off by itself. */
  get backoffMs(): number {
    const [first] = this.calls as [Call];
    return (first.backoffEndsAt ?? -Infinity) - first.core.clock.now();
  }

  /** Of a method that makes several calls, one that has succeeded cannot be taken back. */
  private get isSimple(): boolean {
    const [first, second] = this.calls;
    return !second && !first?.job?.record?.isBound;
  }

  /**
   * Has the user's function make the call. Returns false if that turns out to need what the member cannot give now.
   *
   * @throws What the function throws, or a TypeError if it returns no Future of the member.
   */
  begin(accepts: (needs: Needs) => boolean): boolean {
    const { call, member } = this;
    const { lastId } = member.engine;
    let isAccepted: boolean | undefined;
    const offer = {
      settings: call.settings,
      accepts: (needs: Needs): boolean => (isAccepted ??= accepts(this.note(needs))),
      taken: (taken: Call): void => this.follow(taken),
    };
    try {
      const made = member.tap.during(offer, () => call.makeOn(member.index));
      this.future = this.checked(made, isAccepted !== undefined || member.engine.lastId > lastId);
    } catch (error) {
      for (const { future } of this.calls) future.cancel(false);
      throw error;
    }
    if (isAccepted === false) this.future.cancel();
    // With a store, each call is reserved for a moment before it starts.
    else this.count(this.isWaiting && this.sentAt === -Infinity && this.calls[0]!.phase.name !== 'reserved');
    return isAccepted !== false;
  }

  started(): void {
    this.sentAt = this.call.scheduler.now();
    this.mishap = undefined;
    this.count(false);
  }

  retrying(error: unknown): void {
    const diagnosis = diagnose(error, true, this.member.engine.clock.epochNow());
    this.mishap = { ...diagnosis, error, isSafe: this.isSimple };
    this.listener.retrying(this, this.mishap);
  }

  end(): void {
    this.count(false);
    for (const call of this.calls) this.member.followers.delete(call);
  }

  /** What has gone wrong, now that its Future has settled. The result of `api.fetch` may be a failing response. */
  finalMishap(outcome: { readonly error: unknown } | { readonly value: unknown }): Mishap | undefined {
    const [first] = this.calls;
    const record = first?.job?.record;
    const failure = 'error' in outcome ? () => outcome.error : record?.failure;
    if (!failure) return undefined;
    const error = failure();
    const epochNow = this.member.engine.clock.epochNow();
    // The first request of a method has succeeded, and a later one has failed.
    const isLater = first !== undefined && first.future.reason !== error && !record?.failure;
    const wasWaiting = this.mishap !== undefined || this.sentAt === -Infinity;
    // The server has served it, and its result was of no use.
    if (record && !record.failure && !wasWaiting) return { fault: 'own', didNothing: false, error, isSafe: false };
    const unsent = wasWaiting ? diagnoseUnsent(error, epochNow) : undefined;
    const asked = record ? record.isRepeatable : askWhen(this.member.policy ?? {}, error);
    const diagnosis = unsent && (first || unsent.didNothing) ? unsent : diagnose(error, asked === true, epochNow);
    const isRepeatable = diagnosis !== unsent && asked === true;
    return { ...diagnosis, error, isSafe: this.isSimple && !isLater && (diagnosis.didNothing || isRepeatable) };
  }

  /** The member has not heeded a refusal, as a `Throttle` without `retry` does not. */
  holdIfFree(forMs: number): void {
    const { member } = this;
    const gates = this.calls[0]?.lane.gates ?? [];
    const isFree = gates.length > 0 && !member.policy && !this.calls[0]!.job;
    if (isFree) member.engine.hold(gates[0]!.isForgotten ? gates.at(-1) : gates[0], forMs, 'refusal');
  }

  private note(needs: Needs): Needs {
    const { call, member } = this;
    call.kind ??= this.listener.kindOf(needs);
    const known = call.kind.gates[member.index];
    const isSame = known?.length === needs.gates.length && known.every((gate, index) => gate === needs.gates[index]);
    if (!isSame) call.kind.gates[member.index] = needs.gates;
    call.seen[member.index] = needs.settings;
    return needs;
  }

  private follow(call: Call): void {
    this.note({ gates: call.lane.gates, settings: call.settings });
    if (this.calls.push(call) === 1) this.member.followers.set(call, this);
  }

  private count(isUnstarted: boolean): void {
    if (isUnstarted !== this.isCounted) this.member.countUnstarted(this.call.kind!.key, isUnstarted ? 1 : -1);
    this.isCounted = isUnstarted;
  }

  /** @param hasAsked - Whether the function has asked anything of the member's queue. */
  private checked(made: unknown, hasAsked: boolean): Future<unknown> {
    const { engine, handler } = this.member;
    if (made instanceof Future) {
      // An answer from the cache is done at once.
      if (made.isDone() ? hasAsked || 'invalidate' in handler : made.scheduler === engine.clock) return made;
      made.cancel(false);
    } else if (isThenable(made)) made.then(undefined, () => undefined);
    const came = made instanceof Future ? 'a Future of another handler' : quote(made);
    throw new TypeError(
      `The function given to a pool must return the Future of one call on the member that it is given, without async or then, but returned ${came}`,
    );
  }
}
