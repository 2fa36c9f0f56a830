import type { Future } from '../../future/future.js';
import { toJsonText } from '../response/json.js';
import type { Step } from './pages.js';
import { loopError } from './repeats.js';
import { selectExactly } from './select.js';
import type { Walk } from './walk.js';

export function byCursor<T>(walk: Walk<T>, value: unknown): Future<Step<T>> {
  const { param, from } = walk.options.cursor!;
  if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER) {
    throw new RangeError(`The cursor ${value} has been rounded: compute it as a bigint`);
  }
  return walk.fetchWith(param, value, walk.callFor(walk.repeats.revisits(value)), (reply) => {
    const items = walk.itemsOf(reply);
    const next = selectExactly(from, reply);
    if (items.length === 0 && toJsonText([next]) === toJsonText([value])) return { items };
    if (walk.repeats.isRepeat(items, next)) throw loopError('cursor');
    if (next != null && next !== '' && next !== false)
      return { items, next: () => byCursor(walk, next), place: () => ({ cursor: toJsonText(next) }) };
    return walk.last(reply, items, typeof from === 'function' && next !== undefined);
  });
}
