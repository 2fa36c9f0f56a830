import { CancellationError } from '../../future/errors.js';
import { ownCausesOf } from '../../support/causes.js';
import type { FailedResult } from '../attempt.js';
import { AuthError, CircuitOpenError, HttpError } from '../errors.js';

/** 520 to 524 are Cloudflare's forms of 502 and 504, and 529 is an overloaded server. */
const TRANSIENT_STATUSES = [408, 425, 500, 502, 503, 504, 520, 521, 522, 523, 524, 529];
/** A certificate, a protocol or an argument that will be just as wrong the next time. */
const LASTING_CODE =
  /CERT|_CRL_|SELF_SIGNED|UNABLE_TO_(VERIFY|GET|DECRYPT|DECODE)|^(INVALID_(CA|PURPOSE)|PATH_LENGTH_EXCEEDED|HOSTNAME_MISMATCH)$|^ERR_SSL_.*(VERSION|PROTOCOL|HANDSHAKE_FAILURE|TOO_SMALL|PACKET_LENGTH|UNKNOWN_CA|UNRECOGNIZED_NAME|UNSAFE_LEGACY)|^ERR_INVALID_(ARG|URL|CHAR|HTTP|PROTOCOL)|^UND_ERR_(INVALID_ARG|NOT_SUPPORTED|REQ_CONTENT_LENGTH|HEADERS_OVERFLOW)|^(HPE_HEADER_OVERFLOW|Z_DATA_ERROR)$/;
/** What Node's `fetch` gives as a cause without a code. */
const LASTING_MESSAGE = /^(bad port|unknown scheme|unexpected redirect|redirect count exceeded|integrity mismatch)$/;

export function isTransientStatus(status: number): boolean {
  return TRANSIENT_STATUSES.includes(status);
}

export function mayPass({ kind, error }: FailedResult): boolean {
  return kind !== 'invalid' && isTransient(error);
}

/**
 * Whether another attempt could end otherwise. Transports fail in too many ways to list, so that is the default.
 * Our own errors, from a handler used as the transport too, are final.
 */
export function isTransient(error: unknown): boolean {
  if ([HttpError, AuthError, CircuitOpenError, CancellationError].some((type) => error instanceof type)) return false;
  return !ownCausesOf(error).some(
    ({ code, message }) => LASTING_CODE.test(String(code)) || LASTING_MESSAGE.test(String(message)),
  );
}
