import type { RetryPolicy, Run } from '../engine/index.js';
import { type Miss, type RetryState, decideRetry } from './retry.js';

/** Queues a call again if the retry decision says so, and returns whether it did. */
export function queueRetry(
  run: Run,
  miss: Miss,
  call: RetryState,
  policy: RetryPolicy,
  errorOf: () => unknown,
): boolean {
  const { diagnosis } = miss;
  const hasBetterMember = run.origin.hasBetterMember?.(diagnosis?.outcome === 'refused');
  const retry = decideRetry({ ...miss, hasBetterMember }, call, policy);
  if (!retry) return false;
  call.retried(retry);
  const delayMs = Math.max(retry.delayMs, diagnosis?.heldMs ?? 0);
  run.report('retry', { attempt: call.retries, delayMs, error: errorOf() });
  // A call that pays for its attempts keeps its turn.
  const asideMs = retry.usesAttempt ? 0 : (diagnosis?.standAside?.() ?? 0);
  run.retry(Math.max(retry.delayMs, asideMs), diagnosis?.scopes);
  return true;
}
