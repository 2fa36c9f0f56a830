import type { Reading, Ruling } from './gate.js';
import { TIME_SLACK } from './meters.js';
import type { SimulatedApiOptions } from './types.js';

type Fields = Record<string, string>;
type StyleName = NonNullable<SimulatedApiOptions['headers']>;
type Style = (ruling: Ruling, now: number) => Fields;

/** September 2001. Before it, as on a clock that starts at 0, no client could tell an epoch from a delay. */
const FIRST_EPOCH_MS = 1e12;
const USE_SLACK = 1e-4;

const seconds = (ms: number): number => Math.max(0, Math.ceil((ms - TIME_SLACK) / 1000));
const spent = ({ used }: Reading): number => Math.max(0, Math.ceil(used - USE_SLACK));
const remaining = (reading: Reading): number => Math.max(0, reading.quota - spent(reading));
const riotType = ({ name }: Reading): string => name ?? 'application';

/** The limit that holds a client back most. */
function tightest(readings: readonly Reading[]): Reading {
  return [...readings].sort((a, b) => b.waitMs - a.waitMs || remaining(a) - remaining(b) || b.resetMs - a.resetMs)[0]!;
}

const standard: Style = ({ readings }) => {
  const taken = new Set<string>();
  const names = readings.map(({ name, quota, windowMs }, index) => {
    let unique = name ?? `${quota}-in-${seconds(windowMs)}s`;
    while (taken.has(unique)) unique += `-${index + 1}`;
    taken.add(unique);
    return JSON.stringify(unique);
  });
  const list = (parameters: (reading: Reading) => string): string =>
    readings.map((reading, index) => `${names[index]};${parameters(reading)}`).join(', ');
  return {
    'RateLimit-Policy': list(({ quota, windowMs }) => `q=${quota};w=${seconds(windowMs)}`),
    RateLimit: list((reading) => `r=${remaining(reading)};t=${seconds(reading.resetMs)}`),
  };
};

const xRateLimit: Style = ({ readings }, now) => {
  const reading = tightest(readings);
  return {
    'X-RateLimit-Limit': `${reading.quota}`,
    'X-RateLimit-Remaining': `${remaining(reading)}`,
    'X-RateLimit-Reset': `${seconds(reading.resetMs + (now >= FIRST_EPOCH_MS ? now : 0))}`,
  };
};

const riot: Style = ({ refused, readings }) => {
  const fields: Fields = refused ? { 'X-Rate-Limit-Type': riotType(tightest(readings)) } : {};
  for (const [type, field] of Object.entries({ application: 'X-App-Rate-Limit', method: 'X-Method-Rate-Limit' })) {
    const own = readings.filter((reading) => riotType(reading) === type);
    if (own.length === 0) continue;
    fields[field] = own.map(({ quota, windowMs }) => `${quota}:${seconds(windowMs)}`).join();
    fields[`${field}-Count`] = own.map((reading) => `${spent(reading)}:${seconds(reading.windowMs)}`).join();
  }
  return fields;
};

export const STYLES: Record<StyleName, Style> = {
  standard,
  'x-ratelimit': xRateLimit,
  riot,
  'retry-after': () => ({}),
  none: () => ({}),
};

/** The headers that the server adds to an answer. */
export function describeVerdict(style: StyleName, ruling: Ruling, now: number): Fields {
  const fields = ruling.readings.length > 0 ? STYLES[style](ruling, now) : {};
  if (ruling.refused && style !== 'none' && ruling.readings.length > 0) {
    const { waitMs } = tightest(ruling.readings);
    if (waitMs > 0 && waitMs < Infinity) fields['Retry-After'] = `${seconds(waitMs)}`;
  }
  return fields;
}
