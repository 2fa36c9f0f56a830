import { isObject, quote } from '../../support/checks.js';
import { damaged, newerFormat } from '../errors.js';
import { FORMAT } from '../protocol.js';
import type { StoredState } from './apply.js';

/** Gives the path, from `value` down, of the first thing that is wrong. */
type Shape = (value: unknown) => string | undefined;

/** @param name - Names the store in errors. */
export function checkState(name: string, value: unknown): StoredState {
  const format = isObject(value) ? value.format : undefined;
  if (typeof format === 'number' && format > FORMAT) throw newerFormat(name, format);
  const path = stateShape()(value);
  if (path !== undefined) throw damaged(name, path ? `${path.slice(1)} is missing or wrong` : 'it holds no object');
  return value as StoredState;
}

function stateShape(): Shape {
  const number = is(Number.isFinite);
  const text = is((value) => typeof value === 'string');
  const amount = is((value) => Number.isFinite(value) && (value as number) >= 0);
  const kind = is((value) => ['window', 'bucket', 'calendar', 'concurrent', 'spacing'].includes(value as string));
  const ticket = object({
    since: number,
    wake: number,
    head: amount,
    total: amount,
    calls: amount,
    soon: text,
    rules: list(text),
    had: optional(amount),
    yields: optional(is((value) => value === true)),
  });
  const holdings = {
    serial: amount,
    total: amount,
    unstamped: amount,
    unfinished: amount,
    calls: amount,
    stampBy: number,
    leaseUntil: number,
  };
  const holder = object({ id: text, ...holdings, ticket: optional(ticket) });
  const meter = object({
    id: text,
    kind,
    ms: amount,
    span: amount,
    level: amount,
    from: number,
    to: number,
    debt: amount,
    debtUntil: number,
    expires: number,
  });
  const tally = object({
    expires: number,
    pausedUntil: number,
    log: is(isLog),
    logFrom: number,
    meters: list(meter),
    holders: list(holder),
    receipts: optional(each(object({ ...holdings, expires: number }), false)),
    note: optional(object({ text, expires: number })),
  });
  const format = is((value) => value === FORMAT);
  return object({ format, born: number, writes: amount, expires: number, tallies: each(tally, false) });
}

function isLog(log: unknown): boolean {
  if (!Array.isArray(log) || log.length % 2 !== 0) return false;
  return log.every((value, index) => Number.isFinite(value) && value >= (index % 2 ? 0 : (log[index - 2] ?? value)));
}

function is(accepts: (value: unknown) => boolean): Shape {
  return (value) => (accepts(value) ? undefined : '');
}

function object(fields: Record<string, Shape>): Shape {
  return (value) => {
    if (!isObject(value)) return '';
    for (const key in fields) {
      const path = fields[key]!(value[key]);
      if (path !== undefined) return `.${key}${path}`;
    }
    return undefined;
  };
}

function optional(shape: Shape): Shape {
  return (value) => (value === undefined ? undefined : shape(value));
}

function list(item: Shape): Shape {
  return each(item, true);
}

function each(item: Shape, isArray: boolean): Shape {
  return (value) => {
    if (!isObject(value) || Array.isArray(value) !== isArray) return '';
    for (const [key, entry] of Object.entries(value)) {
      const path = item(entry);
      if (path !== undefined) return `[${isArray ? key : quote(key)}]${path}`;
    }
    return undefined;
  };
}
