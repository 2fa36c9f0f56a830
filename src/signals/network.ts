import { isMarkedActed } from '../support/acted.js';
import { ownCausesOf } from '../support/causes.js';
import { isObject } from '../support/checks.js';

/** The name was not resolved, or no connection was made. */
const UNSENT_CODE = /^(?:ECONNREFUSED|EAI_AGAIN|ENOTFOUND|UND_ERR_CONNECT_TIMEOUT|ConnectionRefused)$/;

/** Whether the request cannot have reached the server, so that it is safe to repeat whatever it does. */
export function neverLeft(error: unknown): boolean {
  const causes = ownCausesOf(error);
  const areAllUnsent = (errors: unknown): boolean =>
    Array.isArray(errors) && errors.length > 0 && errors.every(isUnsent);
  return !causes.some(isMarkedActed) && causes.some((cause) => isUnsent(cause) || areAllUnsent(cause.errors));
}

function isUnsent(error: unknown): boolean {
  return isObject(error) && (UNSENT_CODE.test(String(error.code)) || error.syscall === 'connect');
}

/** Whether the error, or one that it wraps, says that no answer came in time. */
export function isTimeout(error: unknown): boolean {
  return ownCausesOf(error).some(({ name, code, constructor }) =>
    /time_?d?out/i.test(`${name} ${code} ${constructor?.name}`),
  );
}
