import { invalid, isObject } from '../../support/checks.js';
import type { ResponseSummary } from '../errors.js';
import type { Reply } from '../messages.js';
import { jsonOrText, toText } from '../response/body.js';
import { parseExactly } from './decimals.js';
import type { PageSelector } from './options.js';

export function checkSelector(name: string, selector: PageSelector | undefined): void {
  if (['undefined', 'string', 'function'].includes(typeof selector)) return;
  if (!isObject(selector) || typeof selector.header !== 'string') {
    throw invalid(name, 'a path such as "meta.total", { header, path } or a function', selector);
  }
}

export function select(selector: PageSelector, page: ResponseSummary): unknown {
  if (typeof selector === 'function') return selector({ status: page.status, headers: page.headers, body: page.body });
  if (typeof selector === 'string') return valueAt(page.body, selector);
  const text = page.headers.get(selector.header) ?? undefined;
  return text && selector.path ? valueAt(jsonOrText(text, parseExactly), selector.path) : text;
}

/** As `select`, for a value that goes back to the server and so must not be rounded. */
export function selectExactly(selector: PageSelector, page: Reply): unknown {
  const value = select(selector, page);
  if (!holdsRounded(value) || !isObject(page.body) || !page.bytes || page.request.parse === 'bytes') return value;
  return select(selector, { ...page, body: parseExactly(toText(page.bytes, page.headers.get('content-type') ?? '')) });
}

function holdsRounded(value: unknown): boolean {
  if (isObject(value)) return Object.values(value).some(holdsRounded);
  return typeof value === 'number' && !Number.isSafeInteger(value);
}

export function valueAt(root: unknown, path: string): unknown {
  // Some names have a dot in them, as "@odata.nextLink" has.
  if (isObject(root) && Object.hasOwn(root, path)) return root[path];
  const step = (value: unknown, key: string): unknown =>
    isObject(value) && Object.hasOwn(value, key) ? value[key] : undefined;
  return path.split('.').reduce(step, root);
}

/** A copy of `root` with `value` at the dotted path. */
export function withValueAt(root: unknown, path: string, value: unknown): unknown {
  const [key = '', ...rest] = path.split('.');
  const inner = rest.length === 0 ? value : withValueAt(valueAt(root, key), rest.join('.'), value);
  return { ...(root as object), [key]: inner };
}
