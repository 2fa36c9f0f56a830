import { QueueFullError, StoreError } from '../engine/errors.js';
import { ClosedError, TimeoutError } from '../future/errors.js';
import { judgeLoginFailure } from '../http/auth/login-failure.js';
import { AuthError, CircuitOpenError, RateLimitError } from '../http/errors.js';
import { isTransientStatus } from '../http/retry/transient.js';
import { type Thrown, readThrown } from '../signals/thrown.js';
import { waitOf } from '../signals/verdict.js';
import type { Trouble } from './health.js';

const BAD_KEY =
  /\b(?:key|token|credential)s?\b.{0,60}\b(?:expired|revoked|invalid|leaked|disabled|suspended)|\b(?:expired|revoked|invalid)\b.{0,20}\b(?:key|token|credential)/i;

/** What a call's error says of the member that it has met. */
export interface Diagnosis {
  /**
   * Beside a member's troubles:
   *
   * - `refused`: for its rate.
   * - `forbidden`: a 403, which may be about the key or about the resource.
   * - `unfit`: the member cannot take this call, and may well take others.
   * - `own`: the call's own fault, or one that nobody knows.
   */
  readonly fault: Trouble | 'refused' | 'forbidden' | 'unfit' | 'own';
  /** Whether the error shows that nothing of the call was done. */
  readonly didNothing: boolean;
  readonly waitMs?: number | undefined;
  /** For a 403: whether its text speaks of the key. */
  readonly blamesKey?: boolean;
}

/** For a call that has failed while it was waiting. */
export function diagnoseUnsent(error: unknown, epochNow: number): Diagnosis {
  if (error instanceof AuthError && error.cause !== undefined)
    return { fault: judgeLoginFailure(error.cause, epochNow).isPassing ? 'down' : 'revoked', didNothing: true };
  if (error instanceof CircuitOpenError || error instanceof StoreError) return { fault: 'down', didNothing: true };
  const isUnfit = error instanceof QueueFullError || error instanceof ClosedError || error instanceof RangeError;
  return { fault: isUnfit ? 'unfit' : 'own', didNothing: isUnfit };
}

/** @param isRepeatable - Whether the member's own rules would have it go again. */
export function diagnose(error: unknown, isRepeatable: boolean, epochNow: number): Diagnosis {
  const thrown = readThrown(error, epochNow);
  const diagnosis =
    error instanceof AuthError ? diagnoseUnsent(error, epochNow) : diagnoseSent(error, thrown, isRepeatable, epochNow);
  return thrown.hasActed ? { ...diagnosis, didNothing: false } : diagnosis;
}

function diagnoseSent(error: unknown, thrown: Thrown, isRepeatable: boolean, epochNow: number): Diagnosis {
  const { status, verdict, isOutOfCredit } = thrown;
  if (isOutOfCredit) return { fault: 'exhausted', didNothing: true };
  if (verdict.isExhausted) return { fault: 'unfit', didNothing: true };
  if (verdict.refused || error instanceof RateLimitError)
    return { fault: 'refused', didNothing: verdict.refused && !verdict.mayHaveActed, waitMs: waitOf(verdict) };
  if (status === 401) return { fault: 'revoked', didNothing: true };
  if (status === 403) {
    const blamesKey = BAD_KEY.test(String((error as Error).message).slice(0, 1000));
    return { fault: 'forbidden', didNothing: true, blamesKey };
  }
  const isUnanswered = error instanceof TimeoutError || judgeLoginFailure(error, epochNow).isPassing;
  const isDown = isRepeatable || (status === undefined ? isUnanswered : isTransientStatus(status));
  return { fault: isDown ? 'down' : 'own', didNothing: false };
}
