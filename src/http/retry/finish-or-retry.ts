import { askWhen } from '../../engine/index.js';
import type { Miss } from '../../learning/retry.js';
import { queueRetry } from '../../learning/queue-retry.js';
import { waitOf } from '../../signals/verdict.js';
import { markActed } from '../../support/acted.js';
import { type Attempt, type AttemptResult, hasFailed, untilAborted } from '../attempt.js';
import type { HttpRequest, Reply } from '../messages.js';
import type { Judgement } from '../queueing/learn.js';
import type { RequestBuilder } from '../request/builder.js';
import { discard } from '../../support/bodies.js';
import { deliver, holdReply, untilDelivered } from '../response/deliver.js';
import { errorOf } from '../response/failure.js';
import { nextHop, waitBeforeHop } from '../transport/redirects.js';
import { hasIdempotencyKey, isIdempotent, isSafe, isSafeToRepeat } from './methods.js';
import { isTransientStatus, mayPass } from './transient.js';

/** All that is known when an attempt is over. */
export interface Conclusion extends Judgement {
  /** Whether its circuit is open, and rejects such calls. */
  readonly isCircuitOpen: boolean;
}

/**
 * Gives the call's result, or sends the call back to its place in the throttle's queue, where a retry or a redirect
 * waits for a slot like any call and can be cancelled like any call.
 */
export function finishOrRetry(attempt: Attempt, conclusion: Conclusion, builder: RequestBuilder): unknown {
  const { request, run, history } = attempt;
  const { result } = conclusion;
  [history.failure, history.isRepeatable] = [undefined, false];
  noteEffect(attempt, result);
  if (hasFailed(result)) {
    const isRetryable = mayPass(result) && (isSafeToRepeat(request) || isUnsent(result));
    if (retry(attempt, conclusion, isRetryable, () => result.error)) return undefined;
    // Another server may have a better certificate.
    history.isRepeatable ||=
      result.kind === 'unanswered' && !mayPass(result) && (isSafeToRepeat(request) || result.isUnsent);
    throw result.error;
  }

  if (result.kind === 'delivered') return untilDelivered(attempt, result.delivery);
  const { reply } = result;
  if (run.future.isDone()) return discard(reply.response);
  if (reply.location !== undefined) {
    // If the next hop times out, the caller has to know that the server took the write.
    if (!isSafe(request.method)) history.cause = errorOf(reply);
    const waitMs = waitBeforeHop(reply, attempt.engine.clock.epochNow());
    return attempt.continueAs(nextHop(reply, reply.location, builder, waitMs), waitMs);
  }
  const isFailure = reply.status >= 400 || (reply.refusal !== undefined && !request.bulk?.isPartial(reply));
  if (isFailure && retry(attempt, conclusion, isRetryable(reply), () => errorOf(reply))) return discard(reply.response);
  if (isFailure && history.mayHaveActed) markActed(reply.response?.headers);
  const held = holdReply(attempt, reply);
  if (held) return untilDelivered(attempt, deliver(attempt, reply, held));
  const value = request.finish(reply);
  // A schema may take its time, and is part of the attempt.
  return value instanceof Promise ? untilAborted(run, value) : value;
}

/** Remembers what the attempt may have done on the server. */
function noteEffect({ request, history }: Attempt, result: AttemptResult): void {
  const { reply } = result;
  const isUnclear = hasFailed(result) ? !isUnsent(result) : isTransientStatus(result.reply.status);
  history.mayBeInProgress ||= isUnclear && hasIdempotencyKey(request);
  const isRedirected = reply !== undefined && (reply.wasRedirected || reply.location !== undefined);
  if (!isRedirected && !history.mayBeInProgress) return;
  request.bulk?.fix();
  history.mayHaveActed ||= !(request.idempotent ?? isIdempotent(request.method));
}

function isUnsent(result: AttemptResult): boolean {
  return result.kind === 'unanswered' && result.isUnsent;
}

/** Behind a redirect that the platform hid, a refusal concerns the last hop, and the first may have been applied. */
export function canBeSentAgain(request: HttpRequest, reply: Reply | undefined): boolean {
  return request.isReplayable && (!reply?.wasRedirected || (request.idempotent ?? isSafe(request.method)));
}

function isRetryable({ request, status, verdict }: Reply): boolean {
  // A provider says to retry what its SDK would, whatever has been done.
  if (verdict?.shouldRetry !== undefined)
    return verdict.shouldRetry && (request.idempotent !== false || (verdict.refused && !verdict.mayHaveActed));
  if (verdict?.refused) return !verdict.mayHaveActed || isSafeToRepeat(request);
  return isTransientStatus(status) && isSafeToRepeat(request);
}

/** Returns whether the call was queued again. */
function retry(attempt: Attempt, conclusion: Conclusion, isRetryable: boolean, errorOf: () => unknown): boolean {
  const { request, run, engine, history } = attempt;
  const { result, diagnosis, isCircuitOpen } = conclusion;
  const [verdict, hasNewToken] = [result.reply?.verdict, result.kind === 'tokenRejected'];
  [history.failure, history.isRepeatable] = [errorOf, isRetryable];
  if (run.future.isDone() || engine.isClosed || !canBeSentAgain(request, result.reply)) return false;
  if (isCircuitOpen && !hasNewToken) return false;
  if (request.idempotent === false && !isRetryable && !hasNewToken) return false;
  const miss: Miss = {
    isRetryable,
    overruled: hasNewToken || (request.retry.when && askWhen(request.retry, errorOf())),
    isOwed: hasNewToken,
    waitMs: verdict && waitOf(verdict),
    isDoubtful: verdict?.isDoubtful,
    diagnosis,
  };
  history.isRepeatable = miss.overruled ?? isRetryable;
  return queueRetry(run, miss, history.counts, request.retry, () => (history.cause = errorOf()));
}
