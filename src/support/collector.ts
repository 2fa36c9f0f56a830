// Some edge runtimes have neither `WeakRef` nor `FinalizationRegistry`. Nothing is cleaned up there.

const kept = /* @__PURE__ */ new WeakMap<object, object[]>();
let registry: FinalizationRegistry<() => void> | undefined;

/** Saves `value` from the garbage collector for as long as `holder` lives, without showing it on `holder`. */
export function keepAlive(holder: object, value: object): void {
  kept.set(holder, [...(kept.get(holder) ?? []), value]);
}

export function weakRefTo<T extends object>(value: T): Pick<WeakRef<T>, 'deref'> {
  return typeof WeakRef === 'function' ? new WeakRef(value) : { deref: () => value };
}

/**
 * Calls `cleanUp` once `target` has been collected, which it never is if `cleanUp` can reach it. A closure can reach all
 * that the other closures of its function use.
 */
export function whenCollected(target: object, cleanUp: () => void): void {
  if (typeof FinalizationRegistry !== 'function') return;
  (registry ??= new FinalizationRegistry((run) => run())).register(target, cleanUp, cleanUp);
}

export function cancelCleanUp(cleanUp: () => void): void {
  registry?.unregister(cleanUp);
}
