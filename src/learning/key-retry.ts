import { type Engine, type RetryPolicy, type Run, type Scope, askWhen } from '../engine/index.js';
import { CALLS } from '../limit/cost.js';
import { readThrown } from '../signals/thrown.js';
import { type Verdict, holdOf, waitOf } from '../signals/verdict.js';
import { Trouble } from './control/trouble.js';
import { RetryState, type Diagnosis, decideRetry } from './retry.js';
import type { Sample } from './sample.js';

/** A key that has been refused this often while others were served is refused for itself, and holds no other. */
const REFUSALS_BY_CHANCE = 3;

/** A key that has had an `Error` in its place. */
export interface FailedKey {
  readonly error: unknown;
  /** The same object in each batch that the key is in. */
  readonly identity: object;
}

/** What follows for one such key. */
export interface KeyRuling {
  readonly wasRefused: boolean;
  /** How long it waits before it goes again, if it does. */
  readonly delayMs: number | undefined;
}

class KeyState extends RetryState {
  missedAt = Infinity;
}

/**
 * Judges the errors in a batch's result as a task's errors are judged. To the learner such a batch is a success, since the
 * server has answered it, so the holds for its keys are made here.
 */
export class KeyRetrier {
  private readonly states = new WeakMap<object, KeyState>();
  private servedAt = -Infinity;
  private trouble = new Trouble();

  constructor(
    private readonly engine: Engine,
    private readonly policy: RetryPolicy,
  ) {}

  /** Holds the scope if keys were refused, before the answer lets another batch start. */
  holdFor(run: Run, keys: readonly FailedKey[]): void {
    this.hold(
      run,
      keys.filter((key) => !this.isAtFault(key)).map((key) => this.verdictOn(key)),
    );
  }

  /**
   * @param hasServed - Whether the batch has served any other key.
   * @param refusal - The verdict on the whole answer, if that is a refusal. It stands for each error.
   */
  judge(run: Run, keys: readonly FailedKey[], hasServed: boolean, refusal?: Verdict): KeyRuling[] {
    const { engine, policy } = this;
    const now = engine.clock.now();
    if (hasServed) [this.servedAt, this.trouble] = [now, new Trouble()];
    const verdicts = keys.map((key) => refusal ?? this.verdictOn(key));
    const refusals = verdicts.filter(({ refused }) => refused);
    const shared = verdicts.filter(({ refused }, index) => refused && !this.isAtFault(keys[index]!));
    const heldMs = this.hold(run, shared);
    if (refusals[0] && !refusal) run.report('refused', { status: 429, retryAfterMs: waitOf(refusals[0]) });

    const hasCompany = keys.length > 1 || scopeOf(run).usage(CALLS).waitingCalls > 0;
    const times = {
      troubledMs: now - (this.trouble.episode?.first.answeredAt ?? now),
      unservedMs: now - this.servedAt,
      tripMs: now - run.startedAt,
    };
    const common = {
      outcome: 'refused',
      patienceMs: Infinity,
      isShared: refusals.length > 1,
      hasCompany,
      ...times,
    } as const;
    return keys.map((key, index) => {
      const verdict = verdicts[index]!;
      const diagnosis: Diagnosis = this.isAtFault(key)
        ? { ...common, fault: 'call', heldMs: 0 }
        : { ...common, fault: 'scope', heldMs };
      const wasRefused = verdict.refused && !verdict.mayHaveActed;
      const isRetryable = wasRefused || verdict.shouldRetry === true;
      const miss = {
        isRetryable,
        overruled: askWhen(policy, key.error),
        waitMs: waitOf(verdict),
        isDoubtful: verdict.isDoubtful,
      };
      const state = this.states.get(key.identity) ?? new KeyState();
      this.states.set(key.identity, state);
      if (verdict.refused && diagnosis.fault === 'call') state.wasAlone(0, 'refused');
      const retry = decideRetry({ ...miss, diagnosis: verdict.refused ? diagnosis : undefined }, state, policy);
      if (retry) state.retried(retry);
      state.missedAt = now;
      return { wasRefused, delayMs: retry?.delayMs };
    });
  }

  private verdictOn({ error }: FailedKey): Verdict {
    return readThrown(error, this.engine.clock.epochNow()).verdict;
  }

  private isAtFault({ identity }: FailedKey): boolean {
    const state = this.states.get(identity);
    return (
      state !== undefined &&
      state.retries >= REFUSALS_BY_CHANCE &&
      (state.loneLosses > 0 || this.servedAt > state.missedAt)
    );
  }

  /** Returns for how long the scope is held. */
  private hold(run: Run, verdicts: readonly Verdict[]): number {
    const refusals = verdicts.filter(({ refused }) => refused);
    if (refusals.length === 0) return 0;
    const { engine } = this;
    const scope = scopeOf(run);
    const now = engine.clock.now();
    const heldMs = Math.ceil(scope.heldUntil() - now);
    const statedMs = refusals.reduce((longest, verdict) => Math.max(longest, holdOf(verdict) ?? 0), 0);
    const holdMs = this.trouble.turnedAway(refusalOf(run, statedMs || undefined, now), 'own', this.policy);
    if (holdMs > heldMs) engine.hold(scope, holdMs, 'refusal');
    return Math.max(holdMs, heldMs);
  }
}

/** The narrowest scope that the user has named, or else the server, or else all calls. */
function scopeOf({ scopes }: Run): Scope {
  return scopes.find(({ role }) => role === 'scope' || role === 'route' || role === 'server') ?? scopes.at(-1)!;
}

/** A batch whose keys were refused, as a sample. Times stand in for the order of attempts. */
function refusalOf({ amounts, startedAt: sentAt }: Run, waitMs: number | undefined, now: number): Sample {
  const times = { sentAt, arrivedBy: now, answeredAt: now, leewayMs: 0, sentAfter: sentAt, answeredAs: now + 1 };
  return { ...times, amounts, outcome: 'refused', waitMs, inFlight: 0, hasReadings: false };
}
