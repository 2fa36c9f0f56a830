import { parseDuration } from './duration.js';

/** Headers that give one figure, with the unit in milliseconds that it has if it names none. */
const HEADERS: readonly (readonly [name: string, unitMs: number])[] = [
  ['x-runtime', 1000],
  ['x-response-time', 1],
  ['openai-processing-ms', 1],
];
const MAX_VALUE_LENGTH = 4096;
/** A proxy's time includes the way to the server, where the request has yet to be counted. */
const PROXY_METRIC = /^\s*(?:cdn|cf|ak_)|edge|origin|proxy|gateway|upstream|downstream|fbl|ttfb|rtt/i;
const QUOTED = /"(?:[^"\\]|\\.)*"/g;

/** For how long the server says that it worked on a request. Times may overlap, so the longest counts and not their sum. */
export function readWorkingTime(headers: Pick<Headers, 'get'>, tripMs: number): number {
  // A copy from a cache has the time of another request.
  if (Number(headers.get('age')) > 0) return 0;
  const times = HEADERS.map(([name, unitMs]) => toMs(headers.get(name), unitMs));
  const metrics = headers.get('server-timing')?.slice(0, MAX_VALUE_LENGTH).replace(QUOTED, '') ?? '';
  for (const metric of metrics.split(',')) {
    const ms = /;\s*dur\s*=\s*([\d.]+)\s*(?=;|$)/i.exec(metric)?.[1];
    if (ms && !PROXY_METRIC.test(metric)) times.push(Number(ms));
  }
  return Math.max(0, ...times.filter((ms) => ms <= tripMs));
}

function toMs(value: string | null, unitMs: number): number {
  if (value === null) return 0;
  return /^[\d.]+$/.test(value) ? Number(value) * unitMs : (parseDuration(value) ?? 0);
}
