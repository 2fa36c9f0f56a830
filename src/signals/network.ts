import { isMarkedActed } from '../support/acted.js';
import { ownCausesOf } from '../support/causes.js';
import { isObject } from '../support/checks.js';

/** The name was not resolved, or no connection was made. */
const UNSENT_CODE = /^(?:ECONNREFUSED|EAI_AGAIN|ENOTFOUND|UND_ERR_CONNECT_TIMEOUT|ConnectionRefused)$/;
/** Deno says so only in its message. */
const UNSENT_MESSAGE = /^error sending request .{0,4096}: (?:tcp connect|dns) error\b/;
/** A certificate, a protocol or an argument that will be just as wrong the next time. */
const LASTING_CODE =
  /CERT|_CRL_|SELF_SIGNED|UNABLE_TO_(VERIFY|GET|DECRYPT|DECODE)|^(INVALID_(CA|PURPOSE)|PATH_LENGTH_EXCEEDED|HOSTNAME_MISMATCH)$|^ERR_SSL_.*(VERSION|PROTOCOL|HANDSHAKE_FAILURE|TOO_SMALL|PACKET_LENGTH|UNKNOWN_CA|UNRECOGNIZED_NAME|UNSAFE_LEGACY)|^ERR_INVALID_(ARG|URL|CHAR|HTTP|PROTOCOL)|^UND_ERR_(INVALID_ARG|NOT_SUPPORTED|REQ_CONTENT_LENGTH|HEADERS_OVERFLOW)|^(HPE_HEADER_OVERFLOW|Z_DATA_ERROR)$/;
/** What Deno says, and what Node's `fetch` gives as a cause without a code. */
const LASTING_MESSAGE =
  /^error sending request .{0,4096}: invalid peer certificate|^(bad port|unknown scheme|unexpected redirect|redirect count exceeded|integrity mismatch)$/;

/** Whether the request cannot have reached the server, so that it is safe to repeat whatever it does. */
export function neverLeft(error: unknown): boolean {
  const causes = ownCausesOf(error);
  const areAllUnsent = (errors: unknown): boolean =>
    Array.isArray(errors) && errors.length > 0 && errors.every(isUnsent);
  return !causes.some(isMarkedActed) && causes.some((cause) => isUnsent(cause) || areAllUnsent(cause.errors));
}

function isUnsent(error: unknown): boolean {
  return (
    isObject(error) &&
    (UNSENT_CODE.test(String(error.code)) || error.syscall === 'connect' || UNSENT_MESSAGE.test(String(error.message)))
  );
}

/** Whether the error, or one that it wraps, says that no answer came in time. */
export function isTimeout(error: unknown): boolean {
  return ownCausesOf(error).some(({ name, code, constructor }) =>
    /time_?d?out/i.test(`${name} ${code} ${constructor?.name}`),
  );
}

/** Whether a request that got no answer would meet the same error again. */
export function isLasting(error: unknown): boolean {
  return ownCausesOf(error).some(
    ({ code, message }) => LASTING_CODE.test(String(code)) || LASTING_MESSAGE.test(String(message)),
  );
}
