// What a page says about the pages around it, by the words in its keys.
import { isObject } from '../../support/checks.js';
import { splitWords } from '../../signals/fields.js';
import { memoise } from '../../signals/memoise.js';
import type { ResponseSummary } from '../errors.js';

/** What a key may hold. */
type Role = 'next' | 'token' | 'previous' | 'more' | 'last' | 'first' | 'total' | 'pages';

/** The first match wins. A key is its words, with single spaces, and without those in `FILLER`. */
const ROLES: readonly (readonly [Role, RegExp])[] = [
  ['next', /^next(?: (?:url|uri|link|href))?$|^(?:url|link) next$/],
  ['token', /^(?:next|continuation|after)(?: (?:token|cursor|marker|key|offset|start|id|after|number|num|params?))*$/],
  ['token', /^(?:cursor next|last evaluated key|marker|cursor|continue|page token|offset)$/],
  ['more', /^(?:has |is )?(?:more|next|truncated)(?: available)?$/],
  ['last', /^(?:is )?(?:last|done|end)$/],
  ['previous', /^(?:has )?prev(?:ious)?(?: (?:url|uri|link|href))?$/],
  ['first', /^(?:is )?first$/],
  ['pages', /^(?:total pages|(?:num|nb|number of) pages|pages|last page)$/],
  ['total', /^(?:total(?: (?:count|size|number|elements|entries|rows|hits))?|count|nb hits|num found)$/],
];
/** Words that say what is counted or paged, which is the same in every key. */
const FILLER = /^(?:x|ms|wp|odata|pagination|paging|results?|records?|items?|batch|set)$/;
/** Objects that tell about the page, wherever its items are. */
const ABOUT_PAGE = /meta|pag|link|cursor|info|^next$/i;
const LINK_KEYS = ['href', 'url', 'uri', 'link'];
const DEEPEST = 4;
const MOST_KEYS = 200;

/** A key of the page, with its dotted path or the name of its header. */
interface Hint {
  readonly place: string;
  readonly role: Role;
  readonly value: unknown;
}

const roleOf = /* @__PURE__ */ memoise((key): Role | undefined => {
  const name = splitWords(key)
    .filter((word) => !FILLER.test(word))
    .join(' ');
  const match = (text: string): Role | undefined => ROLES.find(([, pattern]) => pattern.test(text))?.[0];
  return match(name) ?? match(name.replace(/ pages?\b/, ''));
});

/** The keys of a page's body and headers that tell about other pages. Those inside its items do not. */
export class Hints {
  private readonly hints: Hint[] = [];

  constructor(
    { body, headers }: ResponseSummary,
    private readonly items: readonly unknown[],
  ) {
    this.search(body, '', 1);
    headers.forEach((value, name) => name.startsWith('x-') && this.add(`the header ${name}`, name, value));
  }

  /** The URL of the next page. */
  get nextUrl(): string | undefined {
    return this.saysLast
      ? undefined
      : this.of('next')
          .map(({ value }) => urlIn(value))
          .find(Boolean);
  }

  /** The key that shows that a page was skipped before this one. */
  get earlier(): string | undefined {
    return this.hints.find(({ role, value }) =>
      role === 'first' ? value === false : role === 'previous' && (value === true || urlIn(value)),
    )?.place;
  }

  /** How many rows or pages there are in all, or NaN. */
  countOf(role: 'total' | 'pages'): number {
    return Number(this.of(role).find(({ value }) => /^\d+$/.test(textOf(value)))?.value);
  }

  /** The key that counts more rows, or more pages, than these. */
  private beyond(rows: number, pages: number): string | undefined {
    const isAbove = (value: unknown, count: number): boolean => /^\d+$/.test(textOf(value)) && Number(value) > count;
    return this.hints.find(({ role, value }) =>
      role === 'total' ? isAbove(value, rows) : role === 'pages' && isAbove(value, pages),
    )?.place;
  }

  /**
   * The key that shows that more follows. A flag outranks a cursor, which may come with the last page too, and a cursor that is
   * empty outranks a total, which may count rows that are never served.
   *
   * @param skipped - The rows before this page.
   * @param total - What the option of that name has found.
   */
  later(skipped: number, total: number): string | undefined {
    if (this.saysLast) return undefined;
    const flag = this.hints.find(({ role, value }) =>
      role === 'last' ? value === false : value === true && role !== 'first' && role !== 'previous',
    );
    // A plain offset, and the bounds in `cursors`, are this page's own.
    const cursors = this.of('next', 'token').filter(({ place, value }) =>
      /(?:^|\.)offset$/i.test(place) ? /\D/.test(textOf(value)) : !place.endsWith('cursors.after'),
    );
    const found = flag ?? cursors.find(({ value }) => isGiven(value));
    if (found || cursors.length > 0) return found?.place;
    const rows = skipped + this.items.length;
    return total > rows ? 'total' : this.beyond(rows, skipped > 0 ? Infinity : 1);
  }

  private get saysLast(): boolean {
    return this.hints.some(({ role, value }) =>
      role === 'last' ? value === true : (role === 'more' || role === 'next') && value === false,
    );
  }

  private of(...roles: Role[]): Hint[] {
    return this.hints.filter(({ role }) => roles.includes(role));
  }

  private add(place: string, key: string, value: unknown): void {
    const role = roleOf(key.slice(0, 100));
    const isYes = role === 'more' && (value === 1 || /^true$/i.test(textOf(value)));
    if (role) this.hints.push({ place, role, value: isYes || value });
  }

  private search(part: unknown, prefix: string, depth: number): void {
    if (!isObject(part) || part === (this.items as unknown) || depth > DEEPEST) return;
    for (const [key, value] of Object.entries(part).slice(0, MOST_KEYS)) {
      if (value === this.items) continue;
      // A list of links names each by its relation.
      const relation = Array.isArray(part) && isObject(value) ? (value.rel ?? value.relation) : undefined;
      this.add(prefix + key, typeof relation === 'string' ? relation : key, value);
      if (ABOUT_PAGE.test(key) || holds(value, this.items, DEEPEST - depth))
        this.search(value, `${prefix}${key}.`, depth + 1);
    }
  }
}

function holds(part: unknown, items: unknown, depth: number): boolean {
  if (!isObject(part) || Array.isArray(part) || depth === 0) return false;
  return Object.values(part).some((value) => value === items || holds(value, items, depth - 1));
}

/** A token may start with a slash too, but has no query, and seldom the form of a path. */
function urlIn(value: unknown): string | undefined {
  const link = isObject(value) ? LINK_KEYS.map((key) => value[key]).find((it) => typeof it === 'string') : value;
  return typeof link === 'string' && /^(?:https?:\/\/|[^\s?]*\?[^\s=]+=|\/[\w.-]+\/[\w./-]*$)/i.test(link)
    ? link
    : undefined;
}

function isGiven(value: unknown): boolean {
  return isObject(value)
    ? Object.values(value).some(isGiven)
    : Boolean(value) && !/^(?:0|-1|null)$/.test(textOf(value));
}

function textOf(value: unknown): string {
  return isObject(value) || value == null ? '' : String(value);
}
