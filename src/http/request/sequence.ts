import type { CallOptions } from '../../engine/index.js';
import { isSecretName } from '../auth/secrets.js';
import type { HeaderRecord } from './headers.js';

/** A request, as far as it decides which others it must not overtake. */
interface Write {
  readonly method: string;
  readonly url: string;
  /** The call's own. */
  readonly headers: HeaderRecord;
  /** What else tells one user's resource from another's at the same URL. */
  readonly owner: unknown;
}

/** The call's own `sequence`, or else the key of the resource that it overwrites. */
export function sequenceOf(
  { method, url, headers, owner }: Write,
  own: CallOptions['sequence'],
): CallOptions['sequence'] {
  if (own !== undefined || (method !== 'PUT' && method !== 'PATCH' && method !== 'DELETE')) return own;
  // A signature, or a token against forgery, is new for each request of one user.
  const credentials = Object.entries(headers).filter(
    ([name]) => isSecretName(name) && !/sig(nature)?$|[cx]srf/.test(name),
  );
  return JSON.stringify([url.replace(/#.*/s, ''), owner, credentials.sort()]);
}
