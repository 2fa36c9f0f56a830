import type { Learner } from '../learning/learner.js';
import type { SignalReader } from '../signals/types.js';
import type { Clock } from '../support/clock.js';
import { type Attempt, type Stage, hasFailed } from './attempt.js';
import type { Credentials } from './auth/credentials.js';
import type { Cache } from './cache/cache.js';
import { correctCost } from './queueing/correct-cost.js';
import { learn } from './queueing/learn.js';
import type { RequestBuilder } from './request/builder.js';
import { download } from './response/download.js';
import { isOk } from './response/failure.js';
import type { Breaker } from './retry/breaker.js';
import { finishOrRetry } from './retry/finish-or-retry.js';
import { sendByClient } from './tasks/send-by-client.js';
import { send } from './transport/send.js';
import type { Sender } from './transport/transport.js';

/** What the stages of one handler work with. */
export interface StageParts {
  readonly transport: Sender;
  readonly credentials: Credentials | undefined;
  readonly maxBytes: number;
  readonly readers: readonly SignalReader[];
  readonly learner: Learner | undefined;
  readonly breaker: Breaker | undefined;
  readonly cache: Cache | undefined;
  readonly builder: RequestBuilder;
}

/** What happens each time that a request's slot fires. It gives the call's result, or queues the call again. */
export function attemptThrough(clock: Clock, parts: StageParts): (attempt: Attempt) => Promise<unknown> {
  const { transport, credentials, maxBytes, readers, learner, breaker, cache, builder } = parts;
  const downloads = { maxBytes, hasReaders: readers.length > 0 };
  const transmit: Stage = (attempt) => send(attempt, transport);
  const exchange: Stage = async (attempt) => {
    try {
      const { client } = attempt.request;
      if (client) return await sendByClient(attempt, client);
      const result = await (credentials ? credentials.intercept(attempt, transmit) : transmit(attempt));
      if (result.kind !== 'answered' || !isOk(result.reply)) return result;
      const whole = await download(attempt, result.reply, downloads);
      if (whole.kind === 'answered' && isOk(whole.reply)) attempt.request.bulk?.inspect(whole.reply, attempt.run);
      return whole;
    } catch (error) {
      // The learner has to hear of every attempt's end, even if a transport's odd response has made a stage throw.
      return { kind: 'unanswered', error, isUnsent: false };
    }
  };
  const judge = learn(clock, readers, learner, exchange);

  return async (attempt) => {
    const tellCache = cache?.watch(attempt);
    const { result, diagnosis } = await judge(attempt);
    if (!hasFailed(result)) correctCost(attempt, result.reply);
    breaker?.observe(attempt, result);
    tellCache?.(result.reply);
    const isCircuitOpen = breaker?.rejects(attempt.request) ?? false;
    return finishOrRetry(attempt, { result, diagnosis, isCircuitOpen }, builder);
  };
}
