/** Runs work in the `AsyncLocalStorage` context and the zone of the moment at which it was captured. */
export interface AsyncContext {
  runInAsyncScope(work: () => void): void;
}

interface NodeProcess {
  getBuiltinModule?(name: string): { AsyncResource?: new (type: string, options: object) => AsyncContext } | undefined;
}

interface Zone {
  run<T>(work: () => T): T;
}

let capture: (() => AsyncContext | undefined) | undefined;

/** Gives nothing on platforms that have no such context. */
export function captureContext(): AsyncContext | undefined {
  const storage = (capture ??= findCapture())();
  const zone = currentZone();
  if (!zone) return storage;
  return { runInAsyncScope: (work) => (storage ? storage.runInAsyncScope(() => zone.run(work)) : zone.run(work)) };
}

/** Makes `listener` run in the current zone of zone.js, by which Angular knows to update its views. */
export function inCurrentZone(listener: () => void): () => void {
  const zone = currentZone();
  return zone ? () => zone.run(listener) : listener;
}

function currentZone(): Zone | undefined {
  return (globalThis as { Zone?: { current?: Zone } }).Zone?.current;
}

function findCapture(): () => AsyncContext | undefined {
  // Asked of the running platform, so that no bundler sees an import.
  const process = (globalThis as { process?: NodeProcess }).process;
  const AsyncResource = process?.getBuiltinModule?.('node:async_hooks')?.AsyncResource;
  const options = { requireManualDestroy: true };
  return AsyncResource ? () => new AsyncResource('Throttle', options) : () => undefined;
}
