import { invalid, isObject, quote } from '../../support/checks.js';
import type { HeadersLike } from '../options.js';

/** Lower-case names. Cheaper than `Headers`, which `fetch` would copy again, and which some platforms lack. */
export type HeaderRecord = Record<string, string>;

const NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const VALUE = /^[\t\x20-\x7e\x80-\xff]*$/;

export function toHeaderRecord(headers: HeadersLike | undefined | null): HeaderRecord {
  const record: HeaderRecord = {};
  if (headers == null) return record;
  if (!isObject(headers)) throw new TypeError('headers must be a record, a list of pairs or a Headers');
  const pairs = Symbol.iterator in headers ? (headers as Iterable<readonly string[]>) : Object.entries(headers);
  for (const [given, value] of pairs) {
    if (value == null) continue;
    const name = checkHeaderName(given!);
    const text = checkHeaderValue(name, String(value));
    record[name] = Object.hasOwn(record, name) ? `${record[name]}${name === 'cookie' ? ';' : ','} ${text}` : text;
  }
  return record;
}

/** The headers that another client has got, without those that `Headers` cannot hold, such as HTTP/2's `:status`. */
export function toHeaders(given: object): Headers {
  const headers = new Headers();
  for (const [name, value] of Symbol.iterator in given ? (given as Iterable<[string, unknown]>) : Object.entries(given))
    if (NAME.test(name) && VALUE.test(String(value))) headers.append(name, String(value));
  return headers;
}

export function checkHeaderName(name: string): string {
  if (typeof name === 'string' && NAME.test(name)) return name.toLowerCase();
  // A whole header line given as a name must not show its value.
  throw invalid(
    "A header's name",
    'a token such as "X-API-Key"',
    typeof name === 'string' ? name.replace(/:.*/s, ':…') : name,
  );
}

/** The platform's own check would put the value, perhaps a credential, in its message. */
export function checkHeaderValue(name: string, value: string): string {
  // Not `trim()`, which would also take byte A0 off the end of UTF-8 text.
  const trimmed = /^\s|\s$/.test(value) ? (/[^\t\n\r ](?:.*[^\t\n\r ])?/s.exec(value)?.[0] ?? '') : value;
  if (VALUE.test(trimmed)) return trimmed;
  throw new TypeError(`The value of ${quote(name)} has a line break or another character that a header cannot hold`);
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
