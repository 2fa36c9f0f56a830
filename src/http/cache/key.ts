import { digestOf } from '../../support/digest.js';
import type { HttpRequest } from '../messages.js';

/** A hash, since the URL and the headers may hold credentials. */
export function cacheKey({ url, headers, usesAuth, isUntrusted, init, settings }: HttpRequest): string {
  const sorted = Object.entries(headers).sort(([a], [b]) => (a < b ? -1 : 1));
  const who = [usesAuth, isUntrusted, settings.tenant, [...settings.scopes].sort()];
  return digestOf(JSON.stringify([url.origin, url.pathname, url.search, sorted, who, init]));
}
