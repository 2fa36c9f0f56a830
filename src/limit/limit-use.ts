import { type Amounts, amountUnder } from './cost.js';
import type { Limit } from './limit.js';

/** How much of one limit is in use. */
export interface LimitUse {
  /** The limit in words, such as `100 per 2 min`, or the server's name for it. */
  readonly name: string;
  /** The limit itself. A server's quota has none if the server tells only what is left and when it resets. */
  readonly limit: Limit | undefined;
  /** The scope key, route or server that it belongs to. A limit on all calls has none. */
  readonly scope: string | undefined;
  /** In a pool's `stats()`: the index of the member whose limit it is. */
  readonly member?: number;
  /** Whether it was read from the server's responses. */
  readonly learned: boolean;
  /** The most that can be in use. */
  readonly capacity: number;
  /** What is in use now, calls in transit included. With a `store`, this handler's share of it. */
  readonly used: number;
  /**
   * With a `store`: what all handlers have in use, by what this one last heard. It is `'unknown'` until the handler has
   * asked, which it does with its first call under that limit.
   */
  readonly sharedUse?: number | 'unknown';
}

/** How many more calls with these amounts all of the limits have room for. */
export function roomFor(amounts: Amounts, uses: readonly LimitUse[]): number {
  const rooms = uses.map(({ limit, capacity, used }) => (capacity - used) / (limit ? amountUnder(limit, amounts) : 1));
  return Math.floor(Math.min(...rooms.filter((room) => !Number.isNaN(room))));
}
