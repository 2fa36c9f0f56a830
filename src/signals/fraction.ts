import type { Family } from './family.js';
import type { Quota } from './types.js';

/** Buckets that report only their level are sized to drain whole in this time: 40 at 2/s, 400 at 20/s. */
const DRAIN_MS = 20_000;

/** A level out of a size, such as `32/40`: what is used, unless the header's name says that it is what remains. */
export function readFraction({ fields }: Family): Quota | undefined {
  for (const { role, value, certain } of fields) {
    const [, level, size] = /^(\d{1,12}) ?\/ ?(\d{1,12})(?:,|$)/.exec(value) ?? [];
    if (!level || !size || !certain) continue;
    if (role === 'remaining') return { limit: +size, remaining: +level };
    // A limit of `100/60` beside a count is so many calls in so many seconds.
    if (fields.some((field) => field.role === 'remaining')) return { limit: +level, windowMs: +size * 1000 };
    return {
      limit: +size,
      remaining: Math.max(0, +size - +level),
      resetMs: DRAIN_MS / +size,
      refillPerSecond: (1000 * +size) / DRAIN_MS,
    };
  }
  return undefined;
}
