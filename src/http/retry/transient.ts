import { CancellationError } from '../../future/errors.js';
import { isLasting } from '../../signals/network.js';
import type { FailedResult } from '../attempt.js';
import { AuthError, CircuitOpenError, HttpError } from '../errors.js';

/** 520 to 524 are Cloudflare's forms of 502 and 504, and 529 is an overloaded server. */
const TRANSIENT_STATUSES = [408, 425, 500, 502, 503, 504, 520, 521, 522, 523, 524, 529];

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
  return !isLasting(error);
}
