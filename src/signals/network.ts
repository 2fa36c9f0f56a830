import { causesOf } from '../support/causes.js';
import { isObject } from '../support/checks.js';

/** The name was not resolved, or no connection was made. */
const UNSENT_CODE = /^(?:ECONNREFUSED|EAI_AGAIN|ENOTFOUND|UND_ERR_CONNECT_TIMEOUT|ConnectionRefused)$/;

/** Whether the request cannot have reached the server, so that it is safe to repeat whatever it does. */
export function neverLeft(error: unknown): boolean {
  return causesOf(error).some(
    (cause) =>
      isUnsent(cause) || (Array.isArray(cause.errors) && cause.errors.length > 0 && cause.errors.every(isUnsent)),
  );
}

function isUnsent(error: unknown): boolean {
  return isObject(error) && (UNSENT_CODE.test(String(error.code)) || error.syscall === 'connect');
}

/** Whether the error, or one that it wraps, says that no answer came in time. */
export function isTimeout(error: unknown): boolean {
  return causesOf(error).some(({ name, code, constructor }) =>
    /time_?d?out/i.test(`${name} ${code} ${constructor?.name}`),
  );
}
