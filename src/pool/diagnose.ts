import { QueueFullError, StoreError } from '../engine/index.js';
import { ClosedError, TimeoutError } from '../future/errors.js';
import { judgeLoginFailure } from '../http/auth/login-failure.js';
import { AuthError, CircuitOpenError, RateLimitError } from '../http/errors.js';
import { readThrown } from '../signals/thrown.js';
import { waitOf } from '../signals/verdict.js';
import { isObject } from '../support/checks.js';

/** How a member that serves nothing is shown. */
export type Trouble = 'down' | 'revoked' | 'exhausted';

/** What an attempt's error shows. Whose fault a rejection is, only a second opinion shows. */
export interface Failure {
  /**
   * - `refused`: turned away for the rate.
   * - `rejected`: a 400 to 404, no credit, or a login that was denied.
   * - `down`: no answer, or a 5xx.
   * - `unfit`: the member cannot take this call, and may well take others.
   * - `own`: the call's own fault, or one that nobody knows.
   */
  readonly kind: 'refused' | 'rejected' | 'down' | 'unfit' | 'own';
  readonly error: unknown;
  /** Whether the call may be made anew. */
  readonly isSafe: boolean;
  readonly trouble?: Trouble;
  /** For a rejection: the same for those that look alike. */
  readonly signature?: string;
  readonly waitMs?: number | undefined;
}

/** For a call that has failed before it was sent. */
export function diagnoseUnsent(error: unknown, epochNow: number): Failure {
  if (error instanceof AuthError && error.cause !== undefined) {
    const { isPassing } = judgeLoginFailure(error.cause, epochNow);
    return { kind: isPassing ? 'down' : 'rejected', error, isSafe: true, trouble: isPassing ? 'down' : 'revoked' };
  }
  if (error instanceof CircuitOpenError || error instanceof StoreError) return { kind: 'down', error, isSafe: true };
  const isUnfit = [QueueFullError, ClosedError, RangeError].some((type) => error instanceof type);
  return { kind: isUnfit ? 'unfit' : 'own', error, isSafe: isUnfit };
}

/** @param isRepeatable - Whether the member's own rules let it go again. */
export function diagnose(error: unknown, isRepeatable: boolean, epochNow: number): Failure {
  const { status, verdict, isOutOfCredit, hasActed } = readThrown(error, epochNow);
  const nothingDone = { error, isSafe: !hasActed };
  if (error instanceof AuthError) return { ...diagnoseUnsent(error, epochNow), ...(hasActed && nothingDone) };
  if (verdict.refused || (error instanceof RateLimitError && !verdict.isExhausted)) {
    const isSafe = isRepeatable || (verdict.refused && !verdict.mayHaveActed);
    return { kind: 'refused', error, isSafe, waitMs: waitOf(verdict) };
  }
  const codes = codesOf(error);
  // Another account would try to charge the card again.
  if (status === 402 && (/card|declin/i.test(codes) || /declined/i.test(String((error as Error).message))))
    return { kind: 'own', error, isSafe: false };
  if (isOutOfCredit || (status !== undefined && status <= 404)) {
    const trouble = isOutOfCredit ? 'exhausted' : status === 401 || status === 403 ? 'revoked' : 'down';
    return { kind: 'rejected', ...nothingDone, trouble, signature: `${status} ${codes}` };
  }
  if (verdict.isExhausted) return { kind: 'unfit', ...nothingDone };
  const isUnanswered = error instanceof TimeoutError || judgeLoginFailure(error, epochNow).isPassing;
  const isDown = isRepeatable || (status === undefined ? isUnanswered : status >= 500 || status === 408);
  return { kind: isDown ? 'down' : 'own', error, isSafe: isRepeatable && !hasActed };
}

/** The `code` and `type` of an error, of its body, and of the `error` in either. */
function codesOf(error: unknown): string {
  const field = (owner: unknown, name: string): unknown => (isObject(owner) ? Reflect.get(owner, name) : undefined);
  const owners = [error, field(error, 'body')].flatMap((owner) => [owner, field(owner, 'error')]);
  const codes = owners.flatMap((owner) => [field(owner, 'code'), field(owner, 'type')]);
  return String(codes.filter((code) => code !== undefined && !isObject(code))).slice(0, 200);
}
