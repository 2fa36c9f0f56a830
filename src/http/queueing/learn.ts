import { TimeoutError } from '../../future/errors.js';
import type { Learner } from '../../learning/learner.js';
import { type Outcome, outcomeOfFailure } from '../../learning/sample.js';
import { type Amounts, CALLS } from '../../limit/cost.js';
import { isTimeout } from '../../signals/network.js';
import { type Findings, readSignals } from '../../signals/read-signals.js';
import { ServerClock } from '../../signals/server-clock.js';
import type { SignalReader } from '../../signals/types.js';
import { exhausted, waitOf } from '../../signals/verdict.js';
import type { Clock } from '../../support/clock.js';
import type { Interceptor } from '../attempt.js';
import type { Reply } from '../messages.js';
import { isTransient, isTransientStatus } from '../retry/transient.js';

/** With this share of a quota left, a wait would add little. */
const NEARLY_FULL = 0.9;

/** How a server answers a repeated idempotency key while it works on the first request. */
const stillInProgress: SignalReader = ({ status }) => (status === 409 ? { shouldRetry: true } : undefined);

/**
 * Reads each response's verdict, and has the learner act on it before the response's slot lets another call start.
 *
 * @param learner - Absent from a handler that holds nothing back, for which a refusal is only named as one.
 */
export function learn(clock: Clock, readers: readonly SignalReader[], learner: Learner | undefined): Interceptor {
  const serverClock = new ServerClock();

  return async (attempt, next) => {
    const { run, request, history } = attempt;
    const read = ({ status, headers, body }: Reply): Findings => {
      const now = serverClock.now(headers.get('date'), clock.epochNow(), clock.now() - run.startedAt);
      const findings = readSignals(
        { status, headers, body, now },
        history.mayBeInProgress ? [...readers, stillInProgress] : readers,
      );
      return isTooLarge(run.amounts, findings) ? { ...exhausted(), quotas: findings.quotas } : findings;
    };
    const watch = learner?.watch(run, history, request.retry, request.isCostEstimated);
    const end = (outcome: Outcome, findings?: Findings): void => {
      // The answer of another origin says nothing of ours.
      attempt.setback ??= attempt.hasLeftOrigin ? watch?.ended('unknown') : watch?.ended(outcome, findings);
    };
    run.onAbort((reason) => (reason instanceof TimeoutError && !run.isOver ? undefined : end('unknown')));
    attempt.onSucceeding = watch?.succeeding;
    attempt.onFailing = (head) => {
      const findings = watch && !attempt.hasLeftOrigin ? read(head) : undefined;
      if (findings?.refused) watch!.refusing(findings);
      return findings?.refused ?? false;
    };

    try {
      const reply = await next();
      const findings = (reply.verdict = read(reply));
      const waitMs = waitOf(findings);
      const isTurnedAway = findings.refused || findings.isExhausted;
      if (isTurnedAway && watch && !attempt.hasLeftOrigin)
        run.report('refused', { status: reply.status, retryAfterMs: waitMs });
      end(outcomeOf(reply.status, findings), findings);
      if (isTurnedAway) reply.refusal = { waitMs: waitMs ?? attempt.setback?.heldMs ?? 0 };
      return reply;
    } catch (error) {
      const failure = !attempt.isInvalid && isTransient(error) && outcomeOfFailure(undefined, isTimeout(error));
      // The body broke off or was of no use, but the headers still count.
      if (attempt.head) end(failure || 'served', read(attempt.head));
      else end(failure || 'unknown');
      throw error;
    }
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
