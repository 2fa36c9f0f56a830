import { invalid, isObject, quote } from '../../support/checks.js';
import type { HeadersLike } from '../options.js';

/** Lower-case names. Cheaper to copy and to change than `Headers`. */
export type HeaderRecord = Record<string, string>;

/** `Headers` takes control characters too, and `fetch` then fails as if the network had. */
const SENDABLE = /^[\t\x20-\x7e\x80-\xff]*$/;

export function toHeaderRecord(given: HeadersLike | undefined | null): HeaderRecord {
  if (given == null) return {};
  if (!isObject(given)) throw new TypeError('headers must be a record, a list of pairs or a Headers');
  const headers = new Headers();
  for (const [name, value] of pairsOf(given)) {
    if (value == null) continue;
    const lowerCase = checkHeaderName(name);
    headers.append(lowerCase, checkHeaderValue(lowerCase, String(value)));
  }
  return Object.fromEntries(headers);
}

/** The headers that another client has got, without those that `Headers` cannot hold, such as HTTP/2's `:status`. */
export function toHeaders(given: object): Headers {
  const headers = new Headers();
  for (const [name, value] of pairsOf(given)) append(headers, name, value);
  return headers;
}

export function checkHeaderName(name: string): string {
  if (typeof name === 'string' && append(new Headers(), name, '')) return name.toLowerCase();
  // A whole header line given as a name must not show its value.
  const shown = typeof name === 'string' ? name.replace(/:.*/s, ':…') : name;
  throw invalid("A header's name", 'a token such as "X-API-Key"', shown);
}

/** Trims it. The platform's own error would show the value, perhaps a credential. */
export function checkHeaderValue(name: string, value: string): string {
  const trimmed = toHeaders({ value }).get('value');
  if (trimmed !== null && SENDABLE.test(trimmed)) return trimmed;
  throw new TypeError(`The value of ${quote(name)} has a line break or another character that a header cannot hold`);
}

function pairsOf(headers: object): Iterable<[string, unknown]> {
  return Symbol.iterator in headers ? (headers as Iterable<[string, unknown]>) : Object.entries(headers);
}

/** Returns whether `Headers` takes it. */
function append(headers: Headers, name: string, value: unknown): boolean {
  try {
    headers.append(name, String(value));
    return true;
  } catch {
    return false;
  }
}

export function without(headers: HeaderRecord, drops: (name: string) => boolean): HeaderRecord {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => !drops(name)));
}

/** A header comes as one character per byte, and servers put raw UTF-8 in the URLs that they send. */
export function decodeUtf8(value: string): string {
  try {
    return value.replace(/[\x80-\xff]+/g, (bytes) =>
      decodeURIComponent([...bytes].map((byte) => `%${byte.charCodeAt(0).toString(16)}`).join('')),
    );
  } catch {
    return value;
  }
}
