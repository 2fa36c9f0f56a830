import {
  CALL_OPTIONS,
  type CallOptions,
  type Engine,
  type Job,
  type TaskContext,
  toSettings,
} from '../engine/index.js';
import type { Future } from '../future/future.js';
import { CALLS, type Cost, toAmounts } from '../limit/cost.js';
import { checkBound, checkFlag, checkFunction } from '../support/checks.js';
import { List } from '../support/collections/list.js';
import { type BatchKind, BulkCall, type KeyJudge, type Launch } from './bulk-call.js';

/** Options of `throttle.batch()`. The call options apply to each bulk call. */
export interface BatchOptions<Key = unknown> extends Omit<CallOptions, 'replace'> {
  /** The most keys in one bulk call. No bound by default. */
  maxSize?: number;
  /** Says that the batch only reads, so that a key which is asked for twice is sent once. By default each is sent. */
  idempotent?: boolean;
  /**
   * What one key costs. A batch costs the sum of its keys on top of `cost`, and closes before it would outgrow a limit.
   *
   * @example
   * ```ts
   * costOf: () => ({ units: 19 })
   * ```
   */
  costOf?(key: Key): Cost;
}

/** @param judge - Set if the throttle has `retry`. */
export function batchOnThrottle<Key, Value>(
  engine: Engine,
  loadMany: (keys: Key[], context: TaskContext) => unknown,
  options: BatchOptions<Key> = {},
  judge?: KeyJudge,
): (key: Key) => Future<Value> {
  checkFunction('loadMany', loadMany);
  const settings = toSettings(options, [
    ...CALL_OPTIONS.filter((name) => name !== 'replace'),
    'maxSize',
    'costOf',
    'idempotent',
  ]);
  return batcher<Key, Value>(engine, options, judge, (gathering) => {
    const job: Job = {
      run: (run) => loadMany(gathering.seal(run), run),
      succeeded: (values, run) => {
        const delayMs = gathering.sortOut(values, run);
        if (delayMs !== undefined) run.retry(delayMs);
      },
    };
    const submission = engine.submit(job, settings, { isDeferred: true, isBatch: true });
    gathering.hold(submission);
    return submission.future;
  });
}

export function batcher<Key, Value>(
  engine: Engine,
  { maxSize = Infinity, priority = 0, costOf, idempotent }: BatchOptions<Key>,
  judge: KeyJudge | undefined,
  launch: Launch<Key>,
): (key: Key) => Future<Value> {
  if (costOf !== undefined) checkFunction('costOf', costOf);
  const kind: BatchKind<Key, Value> = {
    engine,
    maxSize: checkBound('maxSize', maxSize ?? Infinity, 1),
    priority,
    mergesKeys: checkFlag('idempotent', idempotent),
    unfinished: new List(),
    judge,
    launch,
  };
  const nothing = new Map([[CALLS, 0]]);
  return (key) => {
    try {
      const amounts = costOf && toAmounts(costOf(key), nothing);
      const newest = kind.unfinished.last;
      return (newest?.takes(key, amounts) ? newest : new BulkCall(kind)).add(key, amounts);
    } catch (error) {
      return engine.reject(error);
    }
  };
}
