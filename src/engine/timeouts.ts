import { TimeoutError } from '../future/errors.js';
import { type Work, nameOf } from '../future/work.js';
import type { CallSettings } from './call-options.js';
import type { Job } from './interface.js';
import { type WaitingInLane, retryAdviceFor } from './known-wait.js';

/** What a timeout says of its call. */
interface TimedCall extends Work {
  readonly settings: CallSettings;
  readonly job: Job | undefined;
}

export function ranTooLong(call: TimedCall): TimeoutError {
  return new TimeoutError(`${nameOf(call)} ran for its timeout of ${call.settings.timeout} ms`, causeOf(call));
}

/** @param what - What the call did, or would do, with regard to its `maxWait`. */
export function waitedTooLong(call: TimedCall & WaitingInLane, what: string): TimeoutError {
  const message = `${nameOf(call)} ${what} its maxWait of ${call.settings.maxWait} ms`;
  return new TimeoutError(message, { ...causeOf(call), ...retryAdviceFor(call) });
}

function causeOf({ job }: TimedCall): ErrorOptions {
  return job?.cause === undefined ? {} : { cause: job.cause };
}
