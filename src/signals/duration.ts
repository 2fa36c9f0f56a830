import { DAYS, HOURS, MINUTES, parseDate, SECONDS } from './time.js';

const NANOSECONDS = 1e-6;
const MICROSECONDS = 1e-3;

/** No wait or window is longer than a year; a greater figure is a mistake or means "never". */
export const MAX_SPAN_MS = 366 * DAYS;

const MAX_TEXT_LENGTH = 100;
/** Where epoch seconds begin, in 2001. As a delay it would be 31 years. */
const FIRST_EPOCH = 1e9;

/** Each unit's name, length and spellings. A month is taken at its longest, which errs towards waiting. */
const UNITS: readonly (readonly [string, number, RegExp])[] = [
  ['nanosecond', NANOSECONDS, /^(?:ns|nanos|nanoseconds?)$/],
  ['microsecond', MICROSECONDS, /^(?:[uµμ]s|micros|microseconds?)$/],
  ['millisecond', 1, /^(?:ms|msecs?|millis|millisec(?:ond)?s?)$/],
  ['second', SECONDS, /^(?:s|secs?|second(?:s|ly)?)$/],
  ['minute', MINUTES, /^(?:m|mins?|minute(?:s|ly)?)$/],
  ['hour', HOURS, /^(?:h|hrs?|hour(?:s|ly)?)$/],
  ['day', DAYS, /^(?:d|days?|daily)$/],
  ['week', 7 * DAYS, /^(?:w|week(?:s|ly)?)$/],
  ['month', 31 * DAYS, /^(?:mo|month(?:s|ly)?)$/],
];

/** The length of a unit of time, from a lower-case word such as `ms`, `minutes` or `daily`. */
export function unitLength(word: string): number | undefined {
  return UNITS.find(([, , spelling]) => spelling.test(word))?.[1];
}

/** One name for a window however it was spelt: `minute`, `day`, `10s`. */
export function windowName(windowMs: number): string {
  return UNITS.find(([, length]) => length === windowMs)?.[0] ?? `${windowMs / SECONDS}s`;
}

/** Reads a plain decimal number that is not negative. `Number` would also take `""`, `0x10` and `Infinity`. */
export function parseNumber(text: string): number | undefined {
  return /^(?:\d{1,20}(?:\.\d{0,20})?|\.\d{1,20})(?:e[+-]?\d\d?)?$/i.test(text.trim()) ? Number(text) : undefined;
}

/** Reads the duration at the start of lower-case text (`1m30s`, `1 hour and 5 minutes`), and gives what follows it. */
export function leadingDuration(text: string): { ms: number; rest: string } | undefined {
  let found: { ms: number; rest: string } | undefined;
  for (let rest = text.slice(0, MAX_TEXT_LENGTH); ;) {
    const [part, amount = '', word = ''] = /^,? ?(?:and )?(\d+(?:\.\d+)?)[ -]?([a-zµμ]+)/.exec(rest) ?? [];
    const unit = unitLength(word);
    if (part === undefined || unit === undefined) return found;
    rest = rest.slice(part.length);
    found = { ms: (found?.ms ?? 0) + +amount * unit, rest };
  }
}

/** Reads a duration that states its units: `20ms`, `1m30s`, `2 hours`, `00:01:30` or `PT1M30S`. */
export function parseDuration(text: string): number | undefined {
  if (text.length > MAX_TEXT_LENGTH) return undefined;
  const plain = text.trim().toLowerCase();
  const clock = /^(\d+):(\d\d):(\d\d(?:\.\d+)?)$/.exec(plain);
  const units = clock ? `${clock[1]}h${clock[2]}m${clock[3]}s` : plain.replace(/^p(\d+d)?t?/, '$1');
  const duration = leadingDuration(units);
  return duration?.rest === '' ? duration.ms : undefined;
}

/** A moment that a server names, as a wait from its present. */
export interface Wait {
  /** Whole milliseconds, 0 if the moment is past. */
  ms: number;
  /** The point in time, if it came as one. The wait is then only as exact as the server's `Date`. */
  epoch: number | undefined;
}

/** Reads a delay, a duration, an epoch or a date. `unit` is what the field's name says that a bare number counts. */
export function parseWait(text: string, now: number, unit: number = SECONDS): Wait | undefined {
  const number = parseNumber(text);
  const moment = number === undefined ? parseDate(text) : asEpoch(number, unit);
  const delay = number === undefined ? parseDuration(text) : number * unit;
  const ms = moment === undefined ? delay : moment - now;
  if (ms === undefined || !(ms <= MAX_SPAN_MS)) return undefined;
  // The allowance keeps floating-point dust from being rounded up to a millisecond.
  return { ms: Math.max(0, Math.ceil(ms - 0.001)), epoch: moment };
}

/** Tells epoch seconds, milliseconds, microseconds and nanoseconds from a delay, and from each other, by size. */
function asEpoch(number: number, unit: number): number | undefined {
  if (number * Math.min(unit, SECONDS) < FIRST_EPOCH * SECONDS) return undefined;
  const scale = [NANOSECONDS, MICROSECONDS, 1].find((length) => number * length >= FIRST_EPOCH * SECONDS);
  return number * (scale ?? SECONDS);
}

/** Reads a list of waits, which is also what a repeated header becomes. */
export function parseWaits(text: string, now: number, unit?: number): (Wait | undefined)[] {
  if (/^[\d.]+$/.test(text)) return [parseWait(text, now, unit)];
  const withoutWeekdays = text.replace(/\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6},/gi, '');
  return withoutWeekdays.split(',').map((item) => parseWait(item.replace(/;.*|"/g, ''), now, unit));
}

/** Reads the length of a window: `60`, `1m`, `hour` or `per_day`. */
export function parseWindow(text: string, unit?: number): number | undefined {
  const number = parseNumber(text);
  if (number !== undefined) return number * (unit ?? likelyUnit(number));
  const plain = text
    .trim()
    .toLowerCase()
    .replaceAll('_', ' ')
    .replace(/^per[ -]?/, '');
  return unitLength(plain) ?? parseDuration(plain);
}

/** Windows are round: 60000 is a minute rather than 16⅔ hours, but 18000 is 5 hours and 2592000 is 30 days. */
function likelyUnit(number: number): number {
  const ms = number * SECONDS;
  const roundAsSeconds = ms <= MAX_SPAN_MS && ms % (ms < DAYS ? HOURS : DAYS) === 0;
  return number % 1000 === 0 && !roundAsSeconds ? 1 : SECONDS;
}
