import { markActed } from '../support/acted.js';
import { causesOf } from '../support/causes.js';
import { cancelCleanUp, whenCollected } from '../support/collector.js';

/** How many errors an `AggregateError` holds. */
const MOST_ERRORS = 100;

/** The error of a Future that nobody has awaited or subscribed to. */
interface Failure {
  readonly error: unknown;
  /** Its place among its owner's failures. */
  readonly order: number;
  readonly owner: UnheardFailures;
  readonly onCollected: () => void;
}

const byFuture = /* @__PURE__ */ new WeakMap<object, Failure>();
/** The owners that have something to report before the process ends. */
const owners = /* @__PURE__ */ new Set<UnheardFailures>();

/** Someone has asked for the outcome of a Future that has failed, so nobody else needs to be told. */
export function markHeard(future: object): void {
  const failure = byFuture.get(future);
  failure?.owner.remove(failure);
}

/**
 * One handler's failures that nobody has heard of. Each is reported once: by `drain()`, or else as an unhandled rejection
 * when it is too late to hear it, because its Future was collected or the process is ending.
 */
export class UnheardFailures {
  readonly #failures = new Set<Failure>();
  /** Those whose Futures were collected while a `drain()` was waiting, and how many more there were. */
  #saved: Failure[] = [];
  #unsaved = 0;
  #added = 0;

  /** @param isDraining - Whether a `drain()` is waiting. An unhandled rejection would end the job that it waits for. */
  constructor(private readonly isDraining: () => boolean) {}

  get isEmpty(): boolean {
    return this.#failures.size === 0;
  }

  add(future: object, error: unknown): void {
    releaseFrames(error);
    const failure: Failure = { error, order: this.#added++, owner: this, onCollected: () => this.#collected(failure) };
    byFuture.set(future, failure);
    this.#failures.add(failure);
    if (owners.size === 0) watchProcess('on');
    owners.add(this);
    whenCollected(future, failure.onCollected);
  }

  remove(failure: Failure): void {
    cancelCleanUp(failure.onCollected);
    this.#failures.delete(failure);
    if (this.isEmpty && owners.delete(this) && owners.size === 0) watchProcess('off');
  }

  /** All as one error, if there are any. They count as reported. */
  takeAggregate(): AggregateError | undefined {
    const count = this.#failures.size + this.#unsaved;
    return count > 0 ? aggregateOf(this.take(), count) : undefined;
  }

  take(): unknown[] {
    const failures = [...this.#failures];
    [this.#saved, this.#unsaved] = [[], 0];
    for (const failure of failures) this.remove(failure);
    return failures.map(({ error }) => error);
  }

  /** Raises those that were saved for a `drain()` which has been cancelled. */
  raiseSaved(): void {
    this.#unsaved = 0;
    for (const failure of this.#saved.splice(0)) this.#collected(failure);
  }

  #collected(failure: Failure): void {
    if (!this.isDraining()) {
      this.remove(failure);
      return raise(failure.error);
    }
    if (this.#saved.push(failure) <= MOST_ERRORS) return;
    // Futures are collected in any order, and it is the first failures that are kept.
    this.remove(this.#saved.sort((a, b) => a.order - b.order).pop()!);
    this.#unsaved++;
  }
}

/** @param count - How many calls have failed. */
export function aggregateOf(errors: readonly unknown[], count = errors.length): AggregateError {
  const first = causesOf(errors[0])[0]?.message ?? errors[0];
  const what =
    count === 1 ? 'A call has failed, and nobody awaited it' : `${count} calls have failed, and nobody awaited them`;
  const error = new AggregateError(
    errors.slice(0, MOST_ERRORS),
    typeof first === 'string' ? `${what}: ${first}` : what,
  );
  // Other calls may have succeeded, so a task that lets this through must not go again for a refusal among these.
  markActed(error);
  return error;
}

/** Until a stack is first read, V8 keeps the objects of its frames, through which an error would keep its Future alive. */
function releaseFrames(error: unknown): void {
  try {
    for (const cause of causesOf(error)) void cause.stack;
  } catch {
    // A getter that throws must not hide the error that it belongs to.
  }
}

function watchProcess(method: 'on' | 'off'): void {
  globalThis.process?.[method]?.('beforeExit', raiseAll);
  globalThis.process?.[method]?.('exit', printAll);
}

function raise(error: unknown): void {
  void Promise.reject(error);
}

function raiseAll(): void {
  for (const owner of owners) owner.take().forEach(raise);
}

/** After `process.exit()` no rejection is looked at any more. */
function printAll(): void {
  for (const owner of owners) console.error(owner.takeAggregate());
}
