import type { Call } from '../engine/call.js';
import type { Feature } from '../engine/engine.js';
import { CancellationError } from '../future/errors.js';

/** The `replace` option: of the waiting calls with one key, the latest stays, in the place of the first. */
export class Replacement implements Feature {
  /** Running calls are kept too, since a retry has them wait again. */
  private readonly byKey = new Map<string, Set<Call>>();

  linedUp(call: Call): void {
    const key = call.settings.replace;
    if (key === undefined) return;
    this.byKey.set(key, (this.byKey.get(key) ?? new Set<Call>()).add(call));
    this.keepLatest(key, true);
  }

  settled(call: Call): void {
    const key = call.settings.replace;
    if (key === undefined) return;
    const calls = this.byKey.get(key);
    if (calls?.delete(call) && calls.size === 0) this.byKey.delete(key);
  }

  /** @param isInLine - Whether the latest call is among those that wait. One that the cache has answered is not. */
  keepLatest(key: string, isInLine: boolean): void {
    // A call whose body had to be read first may line up after a later one.
    const waiting = [...(this.byKey.get(key) ?? [])].filter(({ isWaiting }) => isWaiting).sort((a, b) => a.id - b.id);
    const latest = isInLine ? waiting.pop() : undefined;
    if (waiting[0]) latest?.takePlace(waiting[0].place);
    for (const { future } of waiting) future.abort(new CancellationError('The call was replaced by a later one'));
  }
}
