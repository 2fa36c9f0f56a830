import { type CallOptions, type Origin, askWhen } from '../engine/index.js';
import type { Follower, Guest, Needs, Stay } from '../features/index.js';
import { Future } from '../future/future.js';
import { quote } from '../support/checks.js';
import { isThenable } from '../support/thenable.js';
import { isFailedResponse } from '../signals/failed-response.js';
import { type Failure, diagnose, diagnoseUnsent } from './diagnose.js';
import type { Member } from './member.js';

/** How a Future has settled. */
export type Outcome = { readonly value: unknown } | { readonly error: unknown };

/** One run of the user's function on one member, and the call that it has made there. */
export class Visit implements Guest {
  /** What the function has returned. */
  made!: Future<unknown>;
  /** Those of the first call that it has asked for. A key that joins a batch, or an answer from the cache, asks for none. */
  needs: Needs | undefined;
  isTurnedAway = false;
  follower: Follower | undefined;
  /** Whether it shares a call that the member had already, or has its answer from the cache. */
  isJoined = false;
  readonly stays: Stay[] = [];

  constructor(
    readonly member: Member,
    readonly origin: Origin | undefined,
    readonly defaults: CallOptions,
    private readonly takes: (needs: Needs) => boolean,
  ) {}

  /** The call on the member, if it is this visit's alone and the only one. */
  get stay(): Stay | undefined {
    return this.stays.length === 1 && !this.needs!.isBatch ? this.stays[0] : undefined;
  }

  /** Whether the call can be cancelled between two attempts, and made anew elsewhere. */
  get canLeave(): boolean {
    return this.stay !== undefined && !this.stay.job?.record?.isBound;
  }

  /**
   * @param then - Runs before the call can start.
   * @throws What the function throws, or a TypeError if it returns no Future of the member. Nothing has been sent then.
   */
  begin(makeCall: () => unknown, then?: () => void): void {
    const { host, engine } = this.member;
    const { lastId } = engine;
    host.offer(this, () => {
      try {
        this.made = this.checked(makeCall(), this.needs !== undefined || engine.lastId > lastId);
      } catch (error) {
        for (const { future } of this.stays) future.cancel();
        throw error;
      }
      if (this.isTurnedAway) this.made.cancel();
      else then?.();
    });
  }

  accepts(needs: Needs): boolean {
    if (!this.needs) this.isTurnedAway = !this.takes((this.needs = needs));
    return !this.isTurnedAway;
  }

  taken(call: Stay): void {
    this.stays.push(call);
  }

  /** What has gone wrong, now that its Future has settled. The result may be a failing response. */
  failureOf(outcome: Outcome, hasStarted: boolean): Failure | undefined {
    const [first, second] = this.stays;
    const record = first?.job?.record;
    const isFailure = 'error' in outcome || record?.failure || (!record && isFailedResponse(outcome.value));
    if (!isFailure) return undefined;
    const error = 'error' in outcome ? outcome.error : (record?.failure?.() ?? outcome.value);
    const epochNow = this.member.engine.clock.epochNow();
    const isUnsent = first ? !hasStarted : !this.isJoined;
    // The request was served and its result was of no use, or a later request of the same method has failed.
    if (record && !record.failure && !isUnsent) return { kind: 'own', error, isSafe: false };
    const isRepeatable = record ? record.isRepeatable : askWhen(this.member.policy ?? {}, error) === true;
    const failure = isUnsent ? diagnoseUnsent(error, epochNow) : diagnose(error, isRepeatable, epochNow);
    return second || record?.isBound ? { ...failure, isSafe: false } : failure;
  }

  /** @param hasAsked - Whether the function has asked anything of the member's queue. */
  private checked(made: unknown, hasAsked: boolean): Future<unknown> {
    const { engine, handler } = this.member;
    this.isJoined = !hasAsked;
    if (made instanceof Future) {
      // An answer from the cache is done at once.
      if (made.isDone() ? hasAsked || 'invalidate' in handler : made.scheduler === engine.clock) return made;
      made.cancel(false);
    } else if (isThenable(made)) made.then(undefined, () => undefined);
    throw notOneCall(made instanceof Future ? 'a Future of another handler' : quote(made));
  }
}

export function notOneCall(returned: string): TypeError {
  return new TypeError(
    `The function given to a pool must return the Future of one call on the member that it is given, without async or then, but returned ${returned}`,
  );
}
