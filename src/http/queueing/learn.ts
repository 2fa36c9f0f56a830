import { TimeoutError } from '../../future/errors.js';
import type { Learner, Watch } from '../../learning/learner.js';
import type { Diagnosis } from '../../learning/retry.js';
import { type Outcome, type Target, outcomeOfFailure } from '../../learning/sample.js';
import { type Amounts, CALLS } from '../../limit/cost.js';
import { isTimeout } from '../../signals/network.js';
import { type Findings, readSignals } from '../../signals/read-signals.js';
import { RefusalStreak } from '../../signals/refusal-streak.js';
import { ServerClock } from '../../signals/server-clock.js';
import type { SignalReader } from '../../signals/types.js';
import { exhausted, waitOf } from '../../signals/verdict.js';
import type { Clock } from '../../support/clock.js';
import { type Attempt, type AttemptResult, type HeadListener, type Stage, hasFailed } from '../attempt.js';
import { shownPath } from '../auth/secrets.js';
import { type HttpRequest, type Reply, isFromElsewhere } from '../messages.js';
import { isTransientStatus, mayPass } from '../retry/transient.js';

/** With this share of a quota left, a wait would add little. */
const NEARLY_FULL = 0.9;

/** How a server answers a repeated idempotency key while it works on the first request. */
const stillInProgress: SignalReader = ({ status }) => (status === 409 ? { shouldRetry: true } : undefined);

/** An attempt's result, and what the learner made of it if it was turned away. */
export interface Judgement {
  readonly result: AttemptResult;
  readonly diagnosis: Diagnosis | undefined;
}

/**
 * Reads each response's verdict, and has the learner act on it before the response's slot lets another call start.
 *
 * @param learner - Absent from a handler that holds nothing back, for which a refusal is only named as one.
 */
export function learn(
  clock: Clock,
  readers: readonly SignalReader[],
  learner: Learner | undefined,
  next: Stage,
): (attempt: Attempt) => Promise<Judgement> {
  const serverClock = new ServerClock();
  const streak = new RefusalStreak();

  return async (attempt) => {
    const { run, request, history } = attempt;
    const read = ({ status, headers, body }: Reply): Findings => {
      const now = serverClock.now(headers.get('date'), clock.epochNow(), clock.now() - run.startedAt);
      const findings = readSignals(
        { status, headers, body, now, refusingMs: streak.lengthMs(clock.now()) },
        history.mayBeInProgress ? [...readers, stillInProgress] : readers,
      );
      return isTooLarge(run.amounts, findings) ? { ...exhausted(), quotas: findings.quotas } : findings;
    };
    const watch = learner?.watch(
      run,
      targetOf(request),
      history.counts,
      request.retry,
      request.settings.isEstimate ?? false,
    );
    run.onAbort((reason) => (reason instanceof TimeoutError && !run.isOver ? undefined : watch?.ended('unknown')));
    const result = await next(watch ? { ...attempt, listener: listenerOf(watch, read) } : attempt);
    const end = (outcome: Outcome, findings?: Findings): Diagnosis | undefined =>
      result.reply && isFromElsewhere(result.reply) ? watch?.ended('unknown') : watch?.ended(outcome, findings);

    if (hasFailed(result)) {
      const failure = mayPass(result) && outcomeOfFailure(undefined, isTimeout(result.error));
      // The headers still count where the body broke off or was of no use.
      return {
        result,
        diagnosis: result.reply ? end(failure || 'served', read(result.reply)) : end(failure || 'unknown'),
      };
    }
    const { reply } = result;
    const verdict = read(reply);
    const waitMs = waitOf(verdict);
    streak.answered(verdict.refused, waitMs, clock.now());
    const isTurnedAway = verdict.refused || verdict.isExhausted;
    if (isTurnedAway && watch && !isFromElsewhere(reply))
      run.report('refused', { status: reply.status, retryAfterMs: waitMs });
    const diagnosis = end(outcomeOf(reply.status, verdict), verdict);
    const refusal = isTurnedAway ? { waitMs: waitMs ?? diagnosis?.heldMs ?? 0 } : undefined;
    return { result: { ...result, reply: { ...reply, verdict, refusal } }, diagnosis };
  };
}

export function targetOf(request: HttpRequest): Target {
  return { server: request.server, method: request.method, path: shownPath(request), url: request.url.href };
}

function listenerOf(watch: Watch, read: (head: Reply) => Findings): HeadListener {
  return {
    succeeding: watch.succeeding,
    failing: (head) => {
      const findings = isFromElsewhere(head) ? undefined : read(head);
      if (findings?.refused) watch.refusing(findings);
      return findings?.refused ?? false;
    },
  };
}

/** A cost is often set too high, so it counts only if the quota was nearly full as well. */
function isTooLarge(amounts: Amounts, { refused, quotas }: Findings): boolean {
  return (
    refused &&
    quotas.some(
      ({ limit = Infinity, remaining = 0, of = CALLS }) =>
        (amounts.get(of) ?? 0) > limit && remaining >= NEARLY_FULL * limit,
    )
  );
}

function outcomeOf(status: number, { refused, isExhausted }: Findings): Outcome {
  if (refused) return 'refused';
  if (isExhausted) return 'declined';
  if (isTransientStatus(status)) return status === 500 ? 'broken' : outcomeOfFailure(status, false);
  return status < 400 ? 'served' : 'declined';
}
