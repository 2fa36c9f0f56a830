import { isObject } from '../../support/checks.js';
import { ownCausesOf } from '../../support/causes.js';
import { readThrown } from '../../signals/thrown.js';
import { waitOf } from '../../signals/verdict.js';
import { isTransient, isTransientStatus } from '../retry/transient.js';

const NETWORK_CODE = /^(ECONN|ETIMEDOUT|EPIPE|ENET|EHOST|EAI_AGAIN|ENOTFOUND|UND_ERR_|ERR_NETWORK)/;
/** What `fetch` says of a broken network in Node, Chromium, Firefox and Safari. */
const NETWORK_MESSAGE = /^(fetch failed|Failed to fetch|NetworkError|Load failed)/;

const knownToPass = new WeakSet<object>();

/** Marks the error of a request that got no answer. */
export function passing(error: unknown): unknown {
  if (isObject(error)) knownToPass.add(error);
  return error;
}

/**
 * Whether a login may succeed if it is tried again, and how long the server asks for. A user's function can throw
 * anything, and repeating a wrong password can lock an account, so only what is recognised counts as passing.
 */
export function judgeLoginFailure(
  error: unknown,
  epochNow: number,
): { isPassing: boolean; waitMs?: number | undefined } {
  if (!isObject(error)) return { isPassing: false };
  const { status, verdict } = readThrown(error, epochNow);
  const isDown = status === undefined ? knownToPass.has(error) || isNetworkError(error) : isTransientStatus(status);
  return { isPassing: verdict.refused || isDown, waitMs: waitOf(verdict) };
}

export function isNetworkError(error: object): boolean {
  const isKnown = ownCausesOf(error).some(
    ({ code, message }) => NETWORK_CODE.test(String(code)) || NETWORK_MESSAGE.test(String(message)),
  );
  return isKnown && isTransient(error);
}
