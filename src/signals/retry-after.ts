import { parseWaits } from './duration.js';
import type { Field, HeaderSource } from './fields.js';

/** The finer unit comes first, then the standard header, then a vendor's. */
function rank({ unit, subject }: Field): number {
  return unit === 1 ? 0 : subject.length === 0 ? 1 : 2;
}

/** The wait that `Retry-After` and its kin ask for: 0 if none is in the future, `undefined` if none is readable. */
export function readRetryAfter(fields: readonly Field[], now: number): number | undefined {
  const waits = fields
    .filter((field) => field.role === 'retry')
    .sort((a, b) => rank(a) - rank(b))
    .flatMap(({ value, unit }) => {
      const repeats = parseWaits(value, now, unit).flatMap((wait) => wait?.ms ?? []);
      return repeats.length > 0 ? Math.max(...repeats) : [];
    });
  return waits.find((ms) => ms > 0) ?? waits[0];
}

/** The same without a limit's own time to retry, which may come with every response and so says nothing of this one. */
export function readPlainRetryAfter(fields: readonly Field[], now: number): number | undefined {
  const plainFields = fields.filter((field) => !field.certain);
  return readRetryAfter(plainFields, now);
}

/** What a header such as `X-Should-Retry` says, whoever's prefix it has. */
export function readShouldRetry(headers: HeaderSource): boolean | undefined {
  let answer: boolean | undefined;
  headers.forEach((value, name) => {
    if (name.endsWith('should-retry') && /^(true|false)$/i.test(value)) answer = value.toLowerCase() === 'true';
  });
  return answer;
}
