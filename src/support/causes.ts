import { isObject } from './checks.js';

const MOST_CAUSES = 6;

/** The error, its cause, the cause of that and so on. */
export function causesOf(error: unknown): Record<string, unknown>[] {
  const causes = [];
  for (let cause = error; isObject(cause) && causes.length < MOST_CAUSES; cause = cause.cause) causes.push(cause);
  return causes;
}

/** As `causesOf`, without those that belong to an earlier attempt. */
export function ownCausesOf(error: unknown): Record<string, unknown>[] {
  const causes = causesOf(error);
  return causes.slice(0, causes.findIndex(wrapsEarlierAttempt) + 1 || undefined);
}

/** The `cause` of a timeout is what the attempt before it got, which says nothing of the one that timed out. */
export function wrapsEarlierAttempt(error: Record<string, unknown>): boolean {
  return error.name === 'TimeoutError';
}
