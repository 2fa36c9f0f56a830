import { checkFunction } from '../support/checks.js';
import { stageOf } from './item-signals.js';
import type { StageContext } from './pipeline-options.js';

/**
 * A pipeline stage that passes each item on once, spreading arrays into their items. It remembers every key of a run.
 *
 * @param keyOf - What makes two items the same. By default, being the same value.
 */
export function unique<Input>(
  keyOf: (item: Input extends readonly (infer Item)[] ? Item : Input) => unknown = (item) => item,
): (input: Input, context: StageContext) => (Input extends readonly (infer Item)[] ? Item : Input)[] {
  checkFunction('keyOf', keyOf);
  // Each run has stages of its own, so a second run starts afresh.
  const seenIn = new WeakMap<object, Set<unknown>>();
  return (input, context) => {
    const stage = stageOf(context);
    const seen = seenIn.get(stage) ?? new Set();
    seenIn.set(stage, seen);
    const items = (Array.isArray(input) ? input : [input]) as Parameters<typeof keyOf>[0][];
    return items.filter((item) => seen.size < seen.add(keyOf(item)).size);
  };
}
