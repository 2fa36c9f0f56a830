import { StoreError } from '../engine/index.js';
import { FORMAT } from './protocol.js';

export function newerFormat(name: string, format: number): StoreError {
  return new StoreError(
    `${name} is in format ${format}, but this version of throttled-api-handler reads format ${FORMAT}: upgrade it`,
  );
}

export function damaged(name: string, problem: string): StoreError {
  return new StoreError(
    `${name} is damaged: ${problem}. It was left as it is: repair it, or delete it to count from 0`,
  );
}

/** Only the message is passed on, since a client's error can hold the arguments of its AUTH command. */
export function messageOf(error: unknown): string {
  const { message, code } = Object(error) as { message?: string; code?: string };
  // Upstash's client appends the whole command.
  return String(message || code || error).replace(/, command was: .*/s, '');
}

/** Redis and the file system start an error of their own with a code in capitals, such as READONLY or ENOSPC. */
export function outageMessage(name: string, ms: number, cause: string | undefined): string {
  const what = /^[A-Z]{3,}[ :]/.test(cause ?? '') ? 'has answered only with errors' : 'has not answered';
  return `${name} ${what} for ${ms} ms${cause ? `: ${cause}` : ''}`;
}
