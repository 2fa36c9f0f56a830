import { checkKeys, checkPositive, checkWhole, invalid, isObject, toMillis } from '../support/checks.js';
import { partOfNoun } from './nouns.js';
import { parseLimits } from './parse.js';
import { type CalendarPeriod, LONGEST_PERIOD_MS, checkPeriod, checkTimeZone } from './periods.js';
import { TimeUnit } from '../support/time-unit.js';

/** Keeps `100 × 0.29` from rounding down to 28. */
const ROUNDING = 1e-9;

/**
 * One rate limit. It is an immutable description that holds no count, so any number of throttles can use it.
 *
 * @example
 * ```ts
 * new Limit(500, 10, TimeUnit.MINUTES);
 * Limit.bucket(25, 1, TimeUnit.SECONDS, 50).scaled(0.8);
 * new Limit(30_000, 60_000).of('tokens');
 * ```
 */
export class Limit {
  /** How the limit counts. */
  readonly kind: 'window' | 'bucket' | 'calendar' | 'concurrent' = 'window';
  /** How much it allows per window, or at once for a concurrent limit. */
  readonly count: number;
  /** The window in milliseconds: the longest period for a calendar limit, 0 for a concurrent one. */
  readonly windowMs: number;
  /** The most that can start at once: a bucket's burst size, otherwise `count`. */
  readonly capacity: number;
  /** The boundary at which a calendar limit resets. */
  declare readonly period?: CalendarPeriod;
  /** The time zone of a calendar limit's boundaries. */
  declare readonly timeZone?: string;
  /** The part of a call's `cost` that it counts. See {@link Limit.of}. */
  declare readonly part?: string;
  /**
   * What a parsed limit says that it counts. See `nouns.ts`.
   * @internal
   */
  declare readonly noun?: string | undefined;
  /** Whether it spaces calls out. See {@link Limit.evenly}. */
  declare readonly even?: boolean;

  /**
   * At most `count` in any window of that length, which is also safe against a server's fixed windows. Starts full.
   *
   * @param count - A whole number from 1 up.
   * @param window - The window's length in `unit`.
   * @param unit - Milliseconds by default.
   */
  constructor(count: number, window: number, unit?: TimeUnit) {
    this.count = this.capacity = checkWhole("A limit's count", count, 1);
    if (isObject(window) && 'toMillis' in window)
      throw new TypeError(
        `A limit's window needs a length before its unit, as in new Limit(${count}, 1, TimeUnit.SECONDS)`,
      );
    this.windowMs = toMillis(checkPositive("A limit's window", window), unit);
    Object.freeze(this);
  }

  /** A token bucket that refills `count` per `window` and holds `burst`, which is `count` by default. Starts full. */
  static bucket(count: number, window: number, unit?: TimeUnit, burst?: number): Limit;
  /** The same, with the window in milliseconds. */
  static bucket(count: number, windowMs: number, burst: number): Limit;
  static bucket(count: number, window: number, unit?: TimeUnit | number, burst?: number): Limit {
    if (typeof unit === 'number' && burst === undefined) return Limit.bucket(count, window, undefined, unit);
    const rate = new Limit(count, window, unit as TimeUnit | undefined);
    return derive(rate, { kind: 'bucket', capacity: checkWhole("A bucket's burst", burst ?? count, 1) });
  }

  /** At most `count` between two boundaries of the clock, in `timeZone` (an IANA name, UTC by default). */
  static calendar(count: number, period: CalendarPeriod, options: { timeZone?: string } = {}): Limit {
    checkKeys("a calendar limit's options", options, ['timeZone']);
    const known = checkPeriod(period);
    const timeZone = options.timeZone === undefined ? 'UTC' : checkTimeZone(options.timeZone);
    return derive(new Limit(count, LONGEST_PERIOD_MS[known]), { kind: 'calendar', period: known, timeZone });
  }

  /** At most `count` calls in flight. Each counts once whatever its `cost`, unless {@link Limit.of} names a part. */
  static concurrent(count: number): Limit {
    return derive(new Limit(count, 1), { kind: 'concurrent', windowMs: 0 });
  }

  /**
   * Reads limits as people type and providers print them: `20:1,100:120` (count and seconds), `20/s`,
   * `2,000 requests/minute`, `100 per 2 minutes`, `60 RPM and 40k tokens/min`, `5 concurrent`, `0.5/s`.
   * Tokens are the part `tokens`, `inputTokens` or `outputTokens`. Any other noun, as in `1000 credits/min`, counts the part of
   * that name if a call's cost has one, and else the call's weight.
   * A month is any 31 days. Text of more than 1,000 characters is refused.
   */
  static parse(text: string): Limit[] {
    return parseLimits(text).map(({ count, windowMs, part, noun }) => {
      const limit = windowMs === undefined ? Limit.concurrent(count) : new Limit(count, windowMs);
      return part === undefined ? derive(limit, {}, noun) : limit.of(part);
    });
  }

  /** The same limit with its calls spaced out instead of in bursts. */
  evenly(): Limit {
    if (this.kind === 'concurrent') throw new TypeError(`"${this}" has no rate to space out: evenly() needs one`);
    return derive(this, { even: true });
  }

  /**
   * A share of this limit, for headroom or for one of several users of a key. The count is rounded down.
   * Where that would leave none, it stays 1 and a window grows longer instead.
   */
  scaled(factor: number): Limit {
    checkPositive('The factor', factor);
    const scale = (value: number): number =>
      checkWhole('The scaled count', Math.max(1, Math.floor(value * factor + ROUNDING)), 1);
    const count = scale(this.count);
    const share = this.count * factor;
    const keepsRate = this.kind === 'bucket' ? Math.abs(share - count) > ROUNDING : this.kind === 'window' && share < 1;
    const windowMs = keepsRate ? (this.windowMs * count) / share : this.windowMs;
    return derive(this, { count, windowMs, capacity: scale(this.capacity) });
  }

  /** The same limit, counting that part of a call's `cost` instead of calls. A call without the part counts 0. */
  of(part: string): Limit {
    if (typeof part !== 'string' || part === '') throw invalid('The part', 'a name such as "tokens"', part);
    return derive(this, { part }, this.noun && part === partOfNoun(this.noun) ? this.noun : '');
  }

  /** The limit in words, such as `100 per 2 min`. */
  toString(): string {
    const amount = this.part === undefined ? `${this.count}` : `${this.count} ${this.noun ?? this.part}`;
    if (this.kind === 'concurrent') return `${amount} concurrent`;
    const span = this.kind === 'calendar' ? `calendar ${this.period} (${this.timeZone})` : spell(this.windowMs);
    const burst = this.kind === 'bucket' ? `, burst ${this.capacity}` : '';
    return `${amount} per ${span}${burst}${this.even ? ', evenly' : ''}`;
  }
}

function derive(limit: Limit, changes: Partial<Limit>, noun = limit.noun): Limit {
  const copy = Object.create(Limit.prototype, noun ? { noun: { value: noun } } : {}) as Limit;
  return Object.freeze(Object.assign(copy, limit, changes));
}

/** To three significant digits, which is all that a guess is good for. */
export function roughly(value: number): number {
  return Number(value.toPrecision(3));
}

function spell(ms: number): string {
  const units = { d: TimeUnit.DAYS, h: TimeUnit.HOURS, min: TimeUnit.MINUTES, s: TimeUnit.SECONDS };
  const fit = Object.entries(units).find(([, unit]) => ms % unit.toMillis(1) === 0);
  return fit ? `${ms / fit[1].toMillis(1)} ${fit[0]}` : `${Number.isInteger(ms) ? ms : roughly(ms)} ms`;
}

/** By shape, since a program can load both the ESM and the CommonJS build. */
export function isLimit(value: unknown): value is Limit {
  return isObject(value) && typeof value.scaled === 'function' && typeof value.capacity === 'number';
}

export function checkLimits(name: string, limits: readonly unknown[]): readonly Limit[] {
  if (!Array.isArray(limits)) throw invalid(name, 'an array of Limit', limits);
  for (const limit of limits) {
    if (isLimit(limit)) continue;
    throw invalid(
      `Each of ${name}`,
      `a Limit (${hintFor(limit)})`,
      typeof limit === 'string' ? limit.replace(/:\/\/.*/s, '://…') : limit,
    );
  }
  return [...limits] as Limit[];
}

function hintFor(notLimit: unknown): string {
  if (Array.isArray(notLimit)) return 'spread an array: ...limits';
  if (isObject(notLimit)) return 'options come before the limits';
  return /^https?:/.test(String(notLimit)) ? 'a URL goes in { baseUrl }' : 'for text: ...Limit.parse(text)';
}
