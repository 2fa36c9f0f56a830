import { TimeoutError } from '../../future/errors.js';
import type { Learner } from '../../learning/learner.js';
import type { Outcome } from '../../learning/sample.js';
import { CALLS } from '../../limit/cost.js';
import { type Findings, readSignals } from '../../signals/read-signals.js';
import { ServerClock } from '../../signals/server-clock.js';
import type { SignalReader } from '../../signals/types.js';
import { waitOf } from '../../signals/verdict.js';
import type { Clock } from '../../support/clock.js';
import type { Attempt, Interceptor } from '../attempt.js';
import type { Reply } from '../messages.js';
import { isTransient, isTransientStatus } from '../retry/transient.js';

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
      return readSignals({ status, headers, body, now }, readers);
    };
    const watch = learner?.watch(run, history, request.retry);
    const end = (outcome: Outcome, findings?: Findings): void => {
      // The answer of another origin says nothing of ours.
      attempt.setback ??= attempt.hasLeftOrigin ? watch?.ended('unknown') : watch?.ended(outcome, findings);
    };
    run.onAbort((reason) => (reason instanceof TimeoutError && !run.isOver ? undefined : end('unknown')));
    attempt.onFailing = (head) => {
      const findings = watch && !attempt.hasLeftOrigin ? read(head) : undefined;
      if (findings?.refused) watch!.refusing(findings);
      return findings?.refused ?? false;
    };

    try {
      const reply = await next();
      const findings = (reply.verdict = read(reply));
      const waitMs = waitOf(findings);
      if (findings.refused && watch && !attempt.hasLeftOrigin)
        run.report('refused', { status: reply.status, retryAfterMs: waitMs });
      end(outcomeOf(attempt, reply.status, findings), findings);
      if (findings.refused || findings.isExhausted) reply.refusal = { waitMs: waitMs ?? attempt.setback?.heldMs ?? 0 };
      return reply;
    } catch (error) {
      const isDown = !attempt.isInvalid && isTransient(error);
      // The body broke off or was of no use, but the headers still count.
      if (attempt.head) end(isDown ? 'down' : 'served', read(attempt.head));
      else end(isDown ? 'down' : 'unknown');
      throw error;
    }
  };
}

function outcomeOf({ run }: Attempt, status: number, { refused, quotas }: Findings): Outcome {
  // A call that is larger than a quota says nothing of whether others would be served.
  const isTooLarge = refused && quotas.some(({ limit = Infinity, of = CALLS }) => (run.amounts.get(of) ?? 0) > limit);
  if (refused) return isTooLarge ? 'declined' : 'refused';
  if (isTransientStatus(status)) return status === 500 ? 'broken' : 'down';
  return status < 400 ? 'served' : 'declined';
}
