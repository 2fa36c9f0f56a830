import { invalid, isObject } from '../../support/checks.js';
import { isSafe } from '../retry/methods.js';
import type { Query } from './options.js';

const WHOLE_URL = /^\s*https?:\/\//i;
/** What `fetch` takes as it stands. */
const ABSOLUTE = /^\s*(https?:\/\/|data:|blob:)/i;
/** What a URL would read as a step up, cut off or leave out. */
const LOSSY_PARTS = [
  [/^(?:[^?]*[/\\])?(?:\.|%2e){1,2}(?:[/\\?]|$)/i, 'a "." or ".." segment'],
  [/#/, 'a "#"'],
  [/[\t\r\n]/, 'a tab or a line break'],
] as const;

/** A base URL in the pieces that each request needs. */
export interface Base {
  readonly origin: string;
  /** Without a slash at the end. */
  readonly path: string;
  readonly href: string;
  readonly query: string;
}

/** @param name - The option, for the error. */
export function toBase(baseUrl: string | URL, name = 'baseUrl'): Base {
  const url = typeof baseUrl === 'string' || baseUrl instanceof URL ? parse(String(baseUrl)) : undefined;
  if (!url || !/^https?:$/.test(url.protocol)) {
    throw invalid(name, 'an http or https URL such as "https://api.example.com/v1"', withoutSecrets(baseUrl));
  }
  checkNoPassword(url);
  return { origin: url.origin, path: url.pathname.replace(/\/+$/, ''), href: url.href, query: url.search.slice(1) };
}

/** As `toUrl`, for a verb such as `delete`, whose path has to reach the server as it was written. */
export function toResourceUrl(base: Base | undefined, method: string, target: string | URL, query?: Query): URL {
  const text = typeof target === 'string' || target instanceof URL ? String(target).trim() : '';
  const isWhole = target instanceof URL || WHOLE_URL.test(text) || (!base && ABSOLUTE.test(text));
  // A link that is read, as by a crawler, may well have a fragment.
  const fault = !(isWhole && isSafe(method)) && LOSSY_PARTS.find(([pattern]) => pattern.test(text))?.[1];
  if (fault)
    throw new TypeError(
      `The path has ${fault}, so it would name another resource: put text from outside through encodeURIComponent, or in query`,
    );
  return toUrl(base, base && !isWhole && ABSOLUTE.test(text) ? `/${text}` : target, query);
}

/** A path goes below the base, with or without a first slash. A whole URL stands as it is. */
export function toUrl(base: Base | undefined, target: string | URL, query?: Query): URL {
  if (typeof target !== 'string' && !(target instanceof URL)) throw invalid('The path', 'a string or a URL', target);
  const text = String(target);
  const isPath = base !== undefined && !ABSOLUTE.test(text);
  const url = parse(isPath ? below(base, text) : text);
  // "localhost:3000/a" is a valid URL, whose scheme is "localhost".
  if (!url || (!url.host && /^[^/]/.test(url.pathname) && !ABSOLUTE.test(text)))
    throw invalid(
      'The path',
      base ? 'a path or a valid URL' : 'a whole URL, as there is no baseUrl',
      withoutSecrets(text),
    );
  checkNoPassword(url);
  if (query !== undefined) appendQuery(url, toQueryText(query));
  if (isPath && base.query) {
    appendQuery(
      url,
      base.query
        .split('&')
        .filter((pair) => !url.searchParams.has(keyOf(pair)))
        .join('&'),
    );
  }
  return url;
}

/** Edits the query as text, since `searchParams` would spell the other parameters anew. */
export function withParameter(url: URL, name: string, value: string | undefined): URL {
  const changed = new URL(url);
  const pairs = url.search.slice(1).split('&');
  changed.search = pairs.filter((pair) => keyOf(pair) !== name).join('&');
  appendQuery(changed, toQueryText({ [name]: value }));
  return changed;
}

/** Resolves a link that a server gave. */
export function httpUrl(link: string, from: URL): URL | undefined {
  try {
    const url = new URL(link, from);
    return /^https?:$/.test(url.protocol) && !url.username && !url.password ? url : undefined;
  } catch {
    return undefined;
  }
}

/** As `toUrl`, for `api.fetch`. Its paths are read as `fetch` reads them, but stay below the base URL. */
export function toFetchUrl(base: Base | undefined, target: string): URL {
  const url = toUrl(base, target);
  if (base && !ABSOLUTE.test(target) && !isBelow(base, url))
    throw new TypeError('The path has a ".." segment that leaves baseUrl');
  return url;
}

export function isBelow(base: Base, url: URL): boolean {
  return base.origin === url.origin && `${url.pathname}/`.startsWith(`${base.path}/`);
}

export function pathBelow(base: Base | undefined, url: URL): string {
  return base && isBelow(base, url) ? url.pathname.slice(base.path.length) || '/' : url.pathname;
}

export function encode(name: string, text: string): string {
  try {
    return encodeURIComponent(text);
  } catch {
    throw new TypeError(`${name} holds half of a surrogate pair, which a URL cannot carry`);
  }
}

function below(base: Base, path: string): string {
  if (path === '' || path.startsWith('?')) return base.href.replace(/[?#].*/, '') + path;
  return `${base.origin}${base.path}/${path.replace(/^\/+/, '')}`;
}

function toQueryText(query: Query): string {
  if (query instanceof URLSearchParams) return query.toString();
  if (!isObject(query) || Symbol.iterator in query)
    throw invalid('query', 'a record or a URLSearchParams', withoutSecrets(query));
  const pairs: string[] = [];
  for (const [key, values] of Object.entries(query)) {
    for (const value of [values].flat()) {
      if (value == null) continue;
      const isDate = value instanceof Date && !Number.isNaN(value.getTime());
      if (!isDate && (isObject(value) || typeof value === 'function' || Number.isNaN(value))) {
        throw invalid(`query.${key}`, 'text, a number, a boolean, a valid Date or a list of those', value);
      }
      pairs.push(`${encode('query', key)}=${encode(`query.${key}`, isDate ? value.toISOString() : String(value))}`);
    }
  }
  return pairs.join('&');
}

function appendQuery(url: URL, text: string): void {
  if (text) url.search = url.search ? `${url.search}&${text}` : text;
}

function keyOf(pair: string): string {
  return new URLSearchParams(pair).keys().next().value ?? '';
}

/** In a page, a relative URL is relative to that page. */
function parse(text: string): URL | undefined {
  try {
    return new URL(text, ABSOLUTE.test(text) ? undefined : globalThis.location?.href);
  } catch {
    return undefined;
  }
}

function checkNoPassword(url: URL): void {
  if (url.username || url.password)
    throw new TypeError('A URL must not hold a user name or password: use auth or headers');
}

function withoutSecrets(value: unknown): unknown {
  return typeof value === 'string'
    ? value
        .slice(0, 200)
        .replace(/[?=].*/s, '?…')
        .replace(/[^/]*@/, '…@')
    : value;
}
