import { Future } from '../future/future.js';
import { setSharedPriority } from '../future/shared-priority.js';
import { timerAt } from '../support/clock.js';
import { checkBound, checkFunction, quote } from '../support/checks.js';
import {
  CALL_OPTIONS,
  type CallOptions,
  type Engine,
  type Submission,
  type TaskContext,
  toSettings,
} from '../engine/index.js';

/** Options of `throttle.batch()`. The call options apply to each bulk call. */
export interface BatchOptions extends Omit<CallOptions, 'replace'> {
  /** The most keys in one bulk call. No bound by default. */
  maxSize?: number;
}

/** Turns of the microtask queue. Keys from an async loop or generator come a few turns apart. */
const LULL_TURNS = 16;

/** What a bulk call is given, to take its keys as late as it can. */
export interface Gathering<Key> {
  /** Takes the deferred call, to let it line up once the first keys are in. */
  hold(call: Submission<unknown>): void;
  /** Closes the batch to further keys, and gives those that it has. */
  seal(): Key[];
}

/** Makes one bulk call, whose result is one value per key. */
type Launch<Key> = (gathering: Gathering<Key>) => Future<unknown>;

export function batchOnThrottle<Key, Value>(
  engine: Engine,
  loadMany: (keys: Key[], context: TaskContext) => unknown,
  options: BatchOptions = {},
): (key: Key) => Future<Value> {
  checkFunction('loadMany', loadMany);
  const settings = toSettings(options, [...CALL_OPTIONS.filter((name) => name !== 'replace'), 'maxSize']);
  return batcher<Key, Value>(engine, options, ({ hold, seal }) => {
    const task = (context: TaskContext): unknown => loadMany(seal(), context);
    const call = engine.submit(task, settings, { isDeferred: true });
    hold(call);
    return call.future;
  });
}

export function batcher<Key, Value>(
  engine: Engine,
  { maxSize: size, priority = 0 }: Pick<BatchOptions, 'maxSize' | 'priority'>,
  launch: Launch<Key>,
): (key: Key) => Future<Value> {
  const maxSize = checkBound('maxSize', size ?? Infinity, 1);
  let newest: Batch<Key, Value> | undefined;
  return (key) => {
    try {
      if (!newest?.takes(key)) newest = new Batch(engine, maxSize, priority, launch);
      return newest.add(key);
    } catch (error) {
      return engine.reject(error);
    }
  };
}

/** One bulk call, and the Futures of its keys. */
class Batch<Key, Value> {
  private readonly waiters = new Map<Key, Set<Future<Value>>>();
  private readonly bulk: Future<unknown>;
  private held: Submission<unknown> | undefined;
  private quietTurns = 0;
  private sent: Key[] | undefined;

  constructor(
    private readonly engine: Engine,
    private readonly maxSize: number,
    private readonly priority: number,
    launch: Launch<Key>,
  ) {
    // It has its place in the queue at once, but a free slot must not send the first key of a loop alone.
    this.bulk = launch({ hold: (call) => (this.held = call), seal: () => [...(this.sent = [...this.waiters.keys()])] });
    const { clock } = engine;
    const timer = timerAt(clock.now(), clock).subscribe(() => this.release());
    void this.lull().then(() => {
      timer.unsubscribe();
      this.release();
    });
    this.bulk.subscribe({ next: (values) => this.deliver(values), error: (error) => this.failAll(error) });
  }

  takes(key: Key): boolean {
    return !this.sent && !this.bulk.isDone() && (this.waiters.size < this.maxSize || this.waiters.has(key));
  }

  add(key: Key): Future<Value> {
    const { bulk } = this;
    this.quietTurns = 0;
    const stop = (interrupt: boolean): void => {
      if (!twins.delete(future) || twins.size > 0) return;
      this.waiters.delete(key);
      if (this.waiters.size === 0) bulk.cancel(interrupt);
    };
    const setPriority = (priority: number): boolean =>
      setSharedPriority(bulk, future, priority, Math.max(this.waiters.size, twins.size), this.priority);
    const future: Future<Value> = new Future<Value>({ scheduler: this.engine.clock, stop, setPriority });
    const twins = this.waiters.get(key) ?? new Set();
    this.waiters.set(key, twins.add(future));
    if (bulk.isDone()) this.failAll(bulk.reason);
    else if (this.waiters.size >= this.maxSize) this.release();
    return future;
  }

  /** Resolves once keys have stopped coming. A timer alone would never fire on a clock that a test holds still. */
  private async lull(): Promise<void> {
    while (this.held && this.quietTurns++ < LULL_TURNS) await undefined;
  }

  private release(): void {
    const call = this.held;
    this.held = undefined;
    call?.ready();
  }

  private deliver(values: unknown): void {
    const keys = this.sent!;
    if (!Array.isArray(values) || values.length !== keys.length) {
      const came = Array.isArray(values) ? `has length ${values.length}` : `is ${quote(values)}`;
      return this.failAll(
        new TypeError(`A bulk call must give an array of ${keys.length} values, one per key, but its result ${came}`),
      );
    }
    keys.forEach((key, index) => {
      const value: unknown = values[index];
      for (const future of this.waiters.get(key) ?? []) {
        if (isError(value)) future.reject(value);
        else future.resolve(value as Value);
      }
    });
  }

  private failAll(error: unknown): void {
    for (const future of [...this.waiters.values()].flatMap((twins) => [...twins])) {
      if (this.bulk.isCancelled()) future.abort(error);
      else future.reject(error);
    }
  }
}

/** `instanceof` alone misses errors from another realm. */
function isError(value: unknown): boolean {
  return value instanceof Error || Object.prototype.toString.call(value) === '[object Error]';
}
