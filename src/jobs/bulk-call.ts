import type { Engine, Run, Submission } from '../engine/index.js';
import { Future } from '../future/future.js';
import { setSharedPriority } from '../future/shared-priority.js';
import { type Amounts, CALLS, canFit } from '../limit/cost.js';
import type { Limit } from '../limit/limit.js';
import { quote } from '../support/checks.js';
import { timerAt } from '../support/clock.js';
import type { List } from '../support/collections/list.js';
import { inOrderOfKeys } from './records.js';
import { BatchKeys, type KeyEntry, plus } from './batch-keys.js';

/** Turns of the microtask queue. Keys from an async loop or generator come a few turns apart. */
const LULL_TURNS = 16;

/** Says which of the keys that have an `Error` in their place go again, and after how long. */
export interface KeyJudge {
  judge(run: Run, keys: FailedKey[], hasServed: boolean): { wasRefused: boolean; delayMs: number | undefined }[];
}

interface FailedKey {
  readonly error: unknown;
  readonly identity: object;
}

/** What a bulk call is given, to take its keys as late as it can. */
export interface Gathering<Key> {
  /** Takes the deferred call, to let it line up once the first keys are in. */
  hold(submission: Submission): void;
  /** Closes the batch to further keys, and gives those that it has. */
  seal(run: Run): Key[];
  /** Whether keys have left since `seal`, so that another attempt has to be made anew. */
  readonly hasShrunk: boolean;
  /** The latest attempt may have been applied, so the next must be the same, and is charged as such. */
  fix(): void;
  /** The keys that have an `Error` in their place, if the values are one for each key. */
  failuresIn(values: unknown): FailedKey[];
  /** If some keys are to go again, settles the others, and gives the delay after which the call has to be retried. */
  sortOut(values: unknown, run: Run, judge?: KeyJudge): number | undefined;
}

/** Makes one bulk call, whose result is one value per key. */
export type Launch<Key> = (gathering: Gathering<Key>) => Future<unknown>;

/** What all batches of one loader have in common. */
export interface BatchKind<Key, Value> {
  readonly engine: Engine;
  readonly maxSize: number;
  readonly priority: number;
  /** Whether equal keys are sent once. */
  readonly mergesKeys: boolean;
  /** The batches that wait or run, in the order in which they were made. */
  readonly unfinished: List<BulkCall<Key, Value>>;
  readonly judge: KeyJudge | undefined;
  readonly launch: Launch<Key>;
}

interface Entry<Key, Value> extends KeyEntry<Key, Value> {
  batch: BulkCall<Key, Value>;
}

/** One bulk call, and the Futures of its keys. Keys that are retried stay with the call, and so keep its place and priority. */
export class BulkCall<Key, Value> implements Gathering<Key> {
  previous: BulkCall<Key, Value> | undefined;
  next: BulkCall<Key, Value> | undefined;
  private readonly keys: BatchKeys<Key, Entry<Key, Value>>;
  private readonly bulk: Future<unknown>;
  private submission: Submission | undefined;
  /** What the call costs without its keys. */
  private base: Amounts = new Map();
  private limits: readonly Limit[] | undefined;
  private isGathering = true;
  private quietTurns = 0;
  /** The keys of the latest attempt and what it was charged, unless the batch is open to further keys. */
  private sent: { readonly entries: Entry<Key, Value>[]; readonly amounts: Amounts } | undefined;
  /** Whether further attempts repeat the latest, with the keys that have been cancelled since. */
  private isFixed = false;
  /** Whether an earlier batch has taken keys from this one. */
  private isShort = false;

  constructor(private readonly kind: BatchKind<Key, Value>) {
    this.keys = new BatchKeys(kind.mergesKeys);
    // It has its place in the queue at once, but a free slot must not send the first key of a loop alone.
    this.bulk = kind.launch(this);
    kind.unfinished.append(this);
    const { clock } = kind.engine;
    const timer = timerAt(clock.now(), clock).subscribe(() => this.release());
    void this.lull().then(() => {
      timer.unsubscribe();
      this.release();
    });
    this.bulk
      .subscribe({ next: (values) => this.deliver(values), error: () => this.failAll() })
      .add(() => kind.unfinished.remove(this));
  }

  get hasShrunk(): boolean {
    return !this.isFixed && this.keys.size < this.sent!.entries.length;
  }

  takes(key: Key, amounts: Amounts | undefined): boolean {
    if (this.sent || this.bulk.isDone()) return false;
    if (this.keys.get(key)) return true;
    return this.keys.size < this.kind.maxSize && (!amounts || this.hasRoomFor(amounts));
  }

  add(key: Key, amounts: Amounts | undefined): Future<Value> {
    const entry = this.keys.get(key) ?? this.join({ key, amounts, futures: new Set(), batch: this });
    const { futures } = entry;
    const { scheduler, unheard } = this.kind.engine.drains;
    const stop = (interrupt: boolean): void => {
      if (futures.delete(future) && futures.size === 0) entry.batch.remove(entry, interrupt);
    };
    const setPriority = (priority: number): boolean => {
      const { bulk, keys, kind } = entry.batch;
      return setSharedPriority(bulk, future, priority, Math.max(keys.size, futures.size), kind.priority);
    };
    const future: Future<Value> = new Future<Value>({ scheduler, unheard, stop, setPriority });
    futures.add(future);
    this.quietTurns = 0;
    if (this.bulk.isDone()) this.failAll();
    else if (this.keys.size >= this.kind.maxSize) this.release();
    return future;
  }

  hold(submission: Submission): void {
    this.submission = submission;
    this.base = submission.settings.amounts;
  }

  seal({ amounts }: Run): Key[] {
    this.sent = { entries: this.keys.entries(), amounts };
    if (this.next?.isShort) this.next.fillUp();
    return this.sent.entries.map(({ key }) => key);
  }

  fix(): void {
    this.isFixed = true;
    this.charge();
  }

  failuresIn(values: unknown): (FailedKey & { identity: Entry<Key, Value> })[] {
    const { entries } = this.sent!;
    if (!Array.isArray(values) || values.length !== entries.length) return [];
    return entries.flatMap((identity, index) => (isError(values[index]) ? { error: values[index], identity } : []));
  }

  sortOut(values: unknown, run: Run, judge = this.kind.judge): number | undefined {
    if (!judge) return undefined;
    const { entries, amounts } = this.sent!;
    const failed = this.failuresIn(values);
    const rulings = judge.judge(run, failed, failed.length < entries.length);
    const refused = failed.filter((_, index) => rulings[index]!.wasRefused).map(({ identity }) => identity);
    // A task that has set its cost knows better.
    if (run.amounts === amounts) refund(run, refused);

    const again = new Set(
      failed.flatMap(({ identity }, index) => (rulings[index]!.delayMs === undefined ? [] : identity)),
    );
    if (this.kind.engine.isClosed || ![...again].some(({ futures }) => futures.size > 0)) return undefined;
    const delayMs = rulings.reduce((longest, it) => Math.max(longest, it.delayMs ?? 0), 0);
    for (const entry of entries) if (!again.has(entry)) this.keys.delete(entry);
    // Other keys join them, unless they would have to sit out a backoff that is not theirs.
    if (delayMs === 0) this.sent = undefined;
    this.isFixed = false;
    this.charge();
    this.fillUp();
    const ordered = inOrderOf(entries, values);
    entries.forEach((entry, index) => again.has(entry) || settle(entry, ordered[index]));
    return delayMs;
  }

  private hasRoomFor(amounts: Amounts): boolean {
    const { lane, phase } = this.submission!;
    // A slot that a store is being asked about has its cost already.
    if (phase.name === 'reserved') return false;
    const now = this.kind.engine.clock.now();
    this.limits ??= lane.gates.flatMap((scope) =>
      scope.role === 'quota' ? scope.uses(now).flatMap(({ limit }) => limit ?? []) : scope.limits,
    );
    const cost = plus(this.keys.costOnTopOf(this.base), amounts);
    return this.limits.every((limit) => canFit(cost, limit));
  }

  private join(entry: Entry<Key, Value>): Entry<Key, Value> {
    entry.batch = this;
    this.keys.add(entry);
    if (entry.amounts) this.charge();
    return entry;
  }

  private remove(entry: Entry<Key, Value>, interrupt: boolean): void {
    this.keys.delete(entry);
    if (this.keys.size === 0) this.bulk.cancel(interrupt);
    else if (entry.amounts) this.charge();
  }

  private charge(): void {
    if (!this.bulk.isDone())
      this.submission!.setAmounts(this.isFixed ? this.sent!.amounts : this.keys.costOnTopOf(this.base));
  }

  /** Takes the first keys of the next batch that waits. That one fills up in its turn, when this one leaves. */
  private fillUp(): void {
    const { next } = this;
    const [own, other] = [this, next].map((batch) => batch?.submission);
    if (
      !next ||
      next.sent ||
      next.bulk.isDone() ||
      other?.phase.name === 'reserved' ||
      other?.settings.priority !== own?.settings.priority
    )
      return;
    for (const entry of next.keys.entries()) {
      if (this.keys.get(entry.key) || !this.takes(entry.key, entry.amounts)) return;
      this.join(entry);
      next.isShort = true;
      next.remove(entry, true);
    }
  }

  /** Resolves once keys have stopped coming. A timer alone would never fire on a clock that a test holds still. */
  private async lull(): Promise<void> {
    while (this.isGathering && this.quietTurns++ < LULL_TURNS) await undefined;
  }

  private release(): void {
    this.isGathering = false;
    if (this.submission) this.kind.engine.ready(this.submission);
  }

  private deliver(values: unknown): void {
    const { entries } = this.sent!;
    if (!Array.isArray(values) || values.length !== entries.length) {
      const came = Array.isArray(values) ? `has length ${values.length}` : `is ${quote(values)}`;
      return this.failAll(
        new TypeError(
          `A bulk call must give an array of ${entries.length} values, one per key, but its result ${came}`,
        ),
      );
    }
    const ordered = inOrderOf(entries, values);
    entries.forEach((entry, index) => settle(entry, ordered[index]));
  }

  /** @param error - That of the bulk call by default. */
  private failAll(error?: Error): void {
    for (const future of this.keys.entries().flatMap(({ futures }) => [...futures])) {
      if (error) future.reject(error);
      else future.rejectLike(this.bulk);
    }
  }
}

function inOrderOf(entries: readonly KeyEntry<unknown, unknown>[], values: unknown): unknown[] {
  return inOrderOfKeys(
    values as unknown[],
    entries.map(({ key }) => key),
  );
}

function settle<Value>({ futures }: KeyEntry<unknown, Value>, value: unknown): void {
  for (const future of futures) {
    if (isError(value)) future.reject(value);
    else future.resolve(value as Value);
  }
}

/** Gives back the named parts of the keys' costs. */
function refund(run: Run, entries: readonly KeyEntry<unknown, unknown>[]): void {
  const left = entries.reduce((rest, { amounts }) => (amounts ? plus(rest, amounts, -1) : rest), run.amounts);
  if (left !== run.amounts) run.setCost({ ...Object.fromEntries(left), [CALLS]: run.amounts.get(CALLS)! });
}

/** `instanceof` alone misses errors from another realm. */
function isError(value: unknown): boolean {
  return value instanceof Error || Object.prototype.toString.call(value) === '[object Error]';
}
