import { sha256 } from '@noble/hashes/sha2';
import { bytesToHex } from '@noble/hashes/utils';
import { toUtf8 } from '../../support/utf8.js';
import type { HttpRequest } from '../messages.js';

/** A hash, since the URL and the headers may hold credentials. Web Crypto would make a hit asynchronous. */
export function cacheKey({ url, headers, usesAuth, isUntrusted, init, settings }: HttpRequest): string {
  const sorted = Object.entries(headers).sort(([a], [b]) => (a < b ? -1 : 1));
  const who = [usesAuth, isUntrusted, settings.tenant, [...settings.scopes].sort()];
  const text = JSON.stringify([url.origin, url.pathname, url.search, sorted, who, init]);
  return bytesToHex(sha256(toUtf8(text)));
}
