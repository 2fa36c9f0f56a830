import { isObject } from './checks.js';

const MOST_CAUSES = 6;

/** The error, its cause, the cause of that and so on. */
export function causesOf(error: unknown): Record<string, unknown>[] {
  const causes = [];
  for (let cause = error; isObject(cause) && causes.length < MOST_CAUSES; cause = cause.cause) causes.push(cause);
  return causes;
}
