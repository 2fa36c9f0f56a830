import { adviceOn } from './mistakes.js';
import { TimeUnit } from './time-unit.js';

const LONGEST_QUOTE = 80;

/** Shows a value in an error message. Objects are never opened, since they may hold a credential. */
export function quote(value: unknown): string {
  if (typeof value === 'string') {
    return JSON.stringify(value.length > LONGEST_QUOTE ? `${value.slice(0, LONGEST_QUOTE)}…` : value);
  }
  if (typeof value === 'function') return 'a function';
  if (Array.isArray(value)) return 'an array';
  if (!isObject(value)) return String(value);
  return 'then' in value ? 'a promise' : 'an object';
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null;
}

/** The error for a bad argument: it names the argument, what is accepted and what came. */
export function invalid(name: string, accepted: string, value: unknown): Error {
  const message = `${name} must be ${accepted}, but is ${quote(value)}`;
  return typeof value === 'number' ? new RangeError(message) : new TypeError(message);
}

export function checkWhole(name: string, value: number, least: number): number {
  if (!Number.isSafeInteger(value) || value < least) throw invalid(name, `a whole number from ${least} up`, value);
  return value;
}

/** As {@link checkWhole}, with `Infinity` for no bound. */
export function checkBound(name: string, value: number, least: number): number {
  return value === Infinity ? value : checkWhole(name, value, least);
}

export function checkPositive(name: string, value: number): number {
  if (!Number.isFinite(value) || value <= 0) throw invalid(name, 'a finite number above 0', value);
  return value;
}

/** Accepts 0 and `Infinity`. */
export function checkDuration(name: string, value: number): number {
  if (typeof value !== 'number' || !(value >= 0)) throw invalid(name, 'a number of milliseconds from 0 up', value);
  return value;
}

/** Left out, it is `false`. */
export function checkFlag(name: string, value: boolean = false): boolean {
  if (typeof value !== 'boolean') throw invalid(name, 'true or false', value);
  return value;
}

export function checkFunction<T>(name: string, value: T): T {
  if (typeof value !== 'function') throw invalid(name, 'a function', value);
  return value;
}

/**
 * Refuses a misspelt option, which would otherwise do nothing without a word.
 *
 * @param elsewhere - A sentence that says where there are more options.
 */
export function checkKeys(name: string, options: object, known: readonly string[], elsewhere?: string): void {
  if (!isObject(options)) throw invalid(name, 'an object', options);
  const unknown = Object.keys(options).find((key) => !known.includes(key));
  if (unknown === undefined) return;
  const advice = adviceOn(unknown, known);
  const message = advice
    ? `${quote(unknown)} is no key of ${name}. ${advice}`
    : invalid(`Each key of ${name}`, `one of ${known.join(', ')}`, unknown).message;
  throw new TypeError(elsewhere ? `${message}${message.endsWith('?') ? '' : '.'} ${elsewhere}` : message);
}

export function toMillis(amount: number, unit: TimeUnit = TimeUnit.MILLISECONDS): number {
  if (typeof unit?.toMillis !== 'function') throw invalid('The unit', 'a TimeUnit such as TimeUnit.SECONDS', unit);
  return unit.toMillis(amount);
}

export function checkPriority(priority: number): number {
  if (typeof priority !== 'number' || Number.isNaN(priority)) throw invalid('priority', 'a number', priority);
  return priority;
}
