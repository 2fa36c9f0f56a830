import { askWhen } from '../../engine/index.js';
import type { Miss } from '../../learning/retry.js';
import { queueRetry } from '../../learning/queue-retry.js';
import { neverLeft } from '../../signals/network.js';
import { type Verdict, waitOf } from '../../signals/verdict.js';
import { type Attempt, untilAborted } from '../attempt.js';
import type { Reply } from '../messages.js';
import type { RequestBuilder } from '../request/builder.js';
import { discard } from '../response/body.js';
import { deliver, untilDelivered } from '../response/deliver.js';
import { errorOf } from '../response/failure.js';
import { followsRedirects, nextHop, waitBeforeHop } from '../transport/redirects.js';
import { hasIdempotencyKey, isSafe, isSafeToRepeat } from './methods.js';
import { isTransient, isTransientStatus } from './transient.js';

/**
 * Gives the call's result, or sends the call back to its place in the throttle's queue, where a retry or a redirect
 * waits for a slot like any call and can be cancelled like any call.
 */
export async function finishOrRetry(
  attempt: Attempt,
  builder: RequestBuilder,
  next: () => Promise<Reply>,
): Promise<unknown> {
  const { request, run } = attempt;
  let reply: Reply;
  try {
    reply = await next();
  } catch (error) {
    const isRetryable =
      !attempt.isInvalid && isTransient(error) && (isSafeToRepeat(request) || wasNotSent(attempt, error));
    attempt.history.mayBeInProgress ||= hasIdempotencyKey(request);
    if (retry(attempt, isRetryable, undefined, () => error)) return undefined;
    throw error;
  }

  if (attempt.delivery) return untilDelivered(attempt);
  if (run.future.isDone()) return discard(reply.response);
  if (reply.location !== undefined) {
    // If the next hop times out, the caller has to know that the server took the write.
    if (!isSafe(request.method)) attempt.history.cause = errorOf(reply);
    const waitMs = waitBeforeHop(reply, attempt.engine.clock.epochNow());
    return attempt.continueAs(nextHop(reply, reply.location, builder, waitMs), waitMs);
  }
  const isFailure = reply.status >= 400 || reply.refusal !== undefined;
  attempt.history.mayBeInProgress ||= hasIdempotencyKey(request) && isTransientStatus(reply.status);
  if (isFailure && retry(attempt, isRetryable(reply), reply.verdict, () => errorOf(reply)))
    return discard(reply.response);
  if (request.holdsBody) return (deliver(attempt, reply), untilDelivered(attempt));
  const result = request.finish(reply);
  // A schema may take its time, and is part of the attempt.
  return result instanceof Promise ? untilAborted(run, result) : result;
}

/** Behind a redirect that the platform hid, a refusal concerns the last hop, and the first may have been applied. */
export function canBeSentAgain({ request, wasRedirected }: Attempt): boolean {
  return request.isReplayable && (!wasRedirected || isSafe(request.method));
}

function isRetryable({ request, status, verdict }: Reply): boolean {
  if (verdict?.shouldRetry !== undefined) return verdict.shouldRetry;
  if (verdict?.refused) return !verdict.mayHaveActed || isSafeToRepeat(request);
  return isTransientStatus(status) && isSafeToRepeat(request);
}

/** Returns whether the call was queued again. */
function retry(attempt: Attempt, isRetryable: boolean, verdict: Verdict | undefined, errorOf: () => unknown): boolean {
  const { request, run, engine, history, setback, hasNewToken = false } = attempt;
  if (run.future.isDone() || engine.isClosed || !canBeSentAgain(attempt)) return false;
  if (attempt.isCircuitOpen && !hasNewToken) return false;
  const miss: Miss = {
    isRetryable,
    overruled: hasNewToken || (request.retry.when && askWhen(request.retry, errorOf())),
    isOwed: hasNewToken,
    waitMs: verdict && waitOf(verdict),
    isDoubtful: verdict?.isDoubtful,
    setback,
  };
  return queueRetry(run, miss, history, request.retry, () => (history.cause = errorOf()));
}

/** Where the platform follows redirects, the connection that failed may have been that of a later hop. */
function wasNotSent(attempt: Attempt, error: unknown): boolean {
  return neverLeft(error) && (followsRedirects(attempt) || (attempt.request.init.redirect ?? 'follow') !== 'follow');
}
