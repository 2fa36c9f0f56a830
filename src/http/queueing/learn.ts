import type { Clock } from '../../support/clock.js';
import type { Interceptor } from '../attempt.js';
import type { Reply } from '../messages.js';
import { type Verdict, readSignals } from '../../signals/read-signals.js';
import type { SignalReader } from '../../signals/types.js';
import type { Learner } from '../../learning/learner.js';
import { ServerClock } from '../../signals/server-clock.js';

/**
 * Reads each response's verdict, and has the learner act on it before the response's slot lets another call start.
 *
 * @param learner - Absent from a handler that holds nothing back, for which a refusal is only named as one.
 */
export function learn(clock: Clock, readers: readonly SignalReader[], learner: Learner | undefined): Interceptor {
  const serverClock = new ServerClock();
  const verdictOf = ({ status, headers, body }: Reply): Verdict =>
    readSignals({ status, headers, body, now: serverClock.now(headers.get('date'), clock.epochNow()) }, readers);

  return async (attempt, next) => {
    const watch = learner?.watch(attempt);
    attempt.run.onAbort(() => watch?.lost());
    // A refusal holds its scope from its headers on, although the wait may be in a body that has yet to come.
    attempt.onFailing = (head) => {
      const verdict = watch && !attempt.hasLeftOrigin ? verdictOf(head) : undefined;
      if (verdict?.refused) watch!.refusing(verdict);
      return verdict?.refused ?? false;
    };
    try {
      const reply = await next();
      const verdict = verdictOf(reply);
      if (!attempt.hasLeftOrigin) watch?.answered(reply, verdict);
      if (verdict.isFinal) attempt.verdict = 'final';
      const waitMs = verdict.retryAfterMs ?? verdict.resetMs;
      // Nothing of ours is held for it, so the call has to sit its wait out by itself.
      if (verdict.refused || verdict.isExhausted)
        reply.refusal ??= { waitMs: waitMs ?? 0, isStated: waitMs !== undefined, isBlameless: false, delayMs: waitMs };
      return reply;
    } catch (error) {
      // The body broke off or was of no use, but the headers still count.
      if (attempt.head && !attempt.hasLeftOrigin) watch?.answered(attempt.head, verdictOf(attempt.head));
      throw error;
    } finally {
      watch?.lost();
    }
  };
}
