import type { SchedulerLike } from 'rxjs';
import { checkBound, checkDuration, checkKeys, invalid, isObject, quote } from '../support/checks.js';
import { type Limit, checkLimits, isLimit } from '../limit/limit.js';
import type { RetryOptions } from './retry-policy.js';
import type { Store } from './store.js';

/** Options of a `Throttle`, and of both throttled handlers. */
export interface ThrottleOptions {
  /**
   * Further limits for calls that name a `scope`: a record, or a function for one set per tenant. A key that it does
   * not know has none, and one that differs from a key of the record only in case rejects the call. The function is asked again on `reloadScope`, and once an idle scope has been forgotten.
   *
   * @example
   * ```ts
   * new Throttle({ scopes: (tenant) => [new Limit(5, 1000)] }, new Limit(50, 1000));
   * ```
   */
  scopes?: Readonly<Record<string, readonly Limit[]>> | ((key: string) => readonly Limit[] | undefined);
  /**
   * Within a priority, the scopes that calls name first take turns, by cost, so that no tenant waits behind another's
   * backlog. Calls without a scope are one more party. By default calls go in the order in which they were made.
   */
  fair?: boolean;
  /**
   * Keeps room for urgent calls. Those with a priority below `minPriority` together take at most `1 − share` of each
   * limit and reported quota, in every scope, and are never shut out altogether. The others may take all.
   *
   * @example
   * ```ts
   * new Throttle({ reserve: { share: 0.2, minPriority: 1 } }, new Limit(100, 60_000));
   * ```
   */
  reserve?: { readonly share: number; readonly minPriority: number };
  /** How many calls may wait. One more that cannot start at once rejects with `QueueFullError`. No bound by default. */
  maxQueued?: number;
  /**
   * Which call rejects when `maxQueued` is passed. A call that has been sent before is never dropped.
   *
   * - `reject`, the default: the newcomer.
   * - `drop-lowest`: the newest waiting call of the lowest priority, if the newcomer's is higher.
   * - `drop-oldest`: the oldest waiting call of the lowest priority, unless the newcomer's is lower.
   */
  overflow?: 'reject' | 'drop-lowest' | 'drop-oldest';
  /**
   * The longest that a request takes to reach the server, in milliseconds. A slot is stamped at the response or this
   * long after the start, whichever is first, and frees one window later. The default is 1,000 for the HTTP and Riot
   * handlers, which then stamp a success earlier by the part of its round trip that does not vary. For a `Throttle` it
   * is 0 (count from the start).
   */
  maxTransit?: number;
  /**
   * Retries a task whose error, or the `Response` that it returns, tells of a refusal, and holds and paces the queue as for requests.
   * `when` adds other errors. Off by default on a `Throttle`.
   */
  retry?: RetryOptions | boolean;
  /** The source of all time. Its `now()` is taken as epoch time by calendar limits. Monotonic real time by default. */
  scheduler?: SchedulerLike;
  /** Shares the limits with other processes or tabs. By default they are counted in memory. */
  store?: Store;
  /** The shares of a limit at which `events$` gives a `quota` event. `[0.8, 0.95]` by default. */
  thresholds?: readonly number[];
}

export const THROTTLE_OPTIONS = [
  'scopes',
  'fair',
  'reserve',
  'maxQueued',
  'overflow',
  'maxTransit',
  'retry',
  'scheduler',
  'store',
  'thresholds',
] as const;

const OVERFLOWS = ['reject', 'drop-lowest', 'drop-oldest'] as const;

/** What the constructors take: limits, with or without options before them. */
export type OptionsAndLimits<Options> = [...limits: Limit[]] | [options: Options | undefined, ...limits: Limit[]];

/** `known` and `elsewhere` are as for `checkKeys`. */
export function splitArguments<Options extends ThrottleOptions>(
  args: OptionsAndLimits<Options>,
  known: readonly string[],
  elsewhere?: string,
): [Partial<Options>, readonly Limit[]] {
  const [first = {}, ...rest] = args;
  if (!isObject(first) || Array.isArray(first) || isLimit(first)) return [{}, checkLimits('the limits', args)];
  checkKeys('the options', first, known, elsewhere);
  checkOptions(first);
  return [first as Options, checkLimits('the limits', rest)];
}

export function checkOptions({ scopes, maxQueued, maxTransit, scheduler }: ThrottleOptions): void {
  if (maxQueued !== undefined) checkBound('maxQueued', maxQueued, 0);
  if (maxTransit !== undefined && checkDuration('maxTransit', maxTransit) === Infinity) {
    throw invalid('maxTransit', 'finite, since a failed call keeps all of it', maxTransit);
  }
  if (scheduler !== undefined && (typeof scheduler?.now !== 'function' || typeof scheduler.schedule !== 'function')) {
    throw invalid('scheduler', 'an RxJS SchedulerLike', scheduler);
  }
  if (scopes === undefined || typeof scopes === 'function') return;
  if (!isObject(scopes) || Array.isArray(scopes) || scopes instanceof Map) {
    throw invalid('scopes', 'a record of Limit arrays, or a function that returns one', scopes);
  }
  for (const [key, limits] of Object.entries(scopes)) checkLimits(`the limits of scope ${quote(key)}`, limits);
}

/** The options that the light entry point lacks. */
export function checkFullOptions({ store, thresholds, overflow, maxQueued, reserve }: ThrottleOptions): void {
  if (reserve !== undefined) checkReserve(reserve);
  toOverflow(overflow);
  if (overflow !== undefined && maxQueued === undefined)
    throw new TypeError('overflow says what happens when maxQueued calls wait, so maxQueued must be given');
  if (store !== undefined && typeof store?.connect !== 'function') {
    throw invalid('store', 'the result of redisStore(), fileStore() or tabStore()', store);
  }
  if (thresholds !== undefined) {
    if (!Array.isArray(thresholds)) throw invalid('thresholds', 'an array such as [0.8, 0.95]', thresholds);
    for (const share of thresholds) {
      if (!(share > 0 && share <= 1)) throw invalid('Each of thresholds', 'above 0 and at most 1', share);
    }
  }
}

function checkReserve(reserve: NonNullable<ThrottleOptions['reserve']>): void {
  if (!isObject(reserve)) throw invalid('reserve', 'an object such as { share: 0.2, minPriority: 1 }', reserve);
  checkKeys('reserve', reserve, ['share', 'minPriority']);
  const { share, minPriority } = reserve;
  if (typeof share !== 'number' || !(share >= 0 && share < 1))
    throw invalid('reserve.share', 'at least 0 and below 1, such as 0.2 for a fifth', share);
  if (typeof minPriority !== 'number' || Number.isNaN(minPriority))
    throw invalid('reserve.minPriority', 'the lowest priority that may use the reserve', minPriority);
}

export function toOverflow(given: ThrottleOptions['overflow'] = 'reject'): NonNullable<ThrottleOptions['overflow']> {
  const letters = (text: string): string => text.toLowerCase().replace(/[\s_-]/g, '');
  const policy = OVERFLOWS.find((name) => typeof given === 'string' && letters(name) === letters(given));
  if (!policy) throw invalid('overflow', `one of ${OVERFLOWS.join(', ')}`, given);
  return policy;
}

/** The keys of each record of `scopes`, by their plain spelling. */
const spellings = /* @__PURE__ */ new WeakMap<object, Map<string, string>>();

/** @throws TypeError for a key that differs from one of the record's only in case, or in spaces around it. */
export function lookUpScope(scopes: ThrottleOptions['scopes'], key: string): readonly Limit[] | undefined {
  if (!scopes) return undefined;
  if (typeof scopes === 'function') return scopes(key);
  if (Object.hasOwn(scopes, key)) return scopes[key];
  const plain = (text: string): string => text.trim().toLowerCase();
  if (!spellings.has(scopes)) spellings.set(scopes, new Map(Object.keys(scopes).map((it) => [plain(it), it])));
  const meant = spellings.get(scopes)!.get(plain(key));
  if (meant === undefined || !Object.hasOwn(scopes, meant)) return undefined;
  throw new TypeError(`The scope ${quote(key)} would have no limits. Did you mean ${quote(meant)}?`);
}

export function limitsOfScope(scopes: ThrottleOptions['scopes'], key: string): readonly Limit[] {
  return checkLimits(`the limits of scope ${quote(key)}`, lookUpScope(scopes, key) ?? []);
}
