import { type Observable, type SchedulerLike, Subject, type Subscription, filter, isObservable, takeUntil } from 'rxjs';
import { Future } from '../future/future.js';
import { isThenable } from '../support/thenable.js';
import { isObject } from '../support/checks.js';
import { Fifo } from '../support/collections/fifo.js';
import { cursorOf } from './cursors.js';
import type { Item } from './item-signals.js';
import type { StageContext } from './pipeline-options.js';
import { Lookahead, type LookaheadHost } from './lookahead.js';
import { type Cursor, DONE } from './results.js';

/** An iterable that a stage returned, part read. */
interface Feed {
  readonly cursor: Cursor<unknown>;
  readonly item: Item;
  /** Tells the item that the iterable has ended. */
  readonly end: () => void;
  /** Set while its next item has yet to come. */
  endWait?: () => void;
  /** Whether it has spoken since it was last read. */
  hasNews?: boolean;
}

export type StageFunction = (input: unknown, context: StageContext) => unknown;

export interface StageHost extends LookaheadHost {
  itemOf(input: unknown, stage: object): Item;
  /** A result of that item has been added to the stage's. */
  produced(item: Item): void;
  /** Returns whether the rest of that input's work should go on. */
  failed(error: unknown, input: unknown): boolean;
}

/** One stage of one run of a pipeline: it turns what the stage's function returns into results. */
export class StageRun {
  readonly results = new Fifo<unknown>();
  private readonly lookahead: Lookahead;
  private readonly feeds = new Set<Feed>();
  private readonly readyFeeds = new Fifo<Feed>();
  /** A synchronous iterable, which may make a call for each item. It is read out before another input is taken. */
  private list: Feed | undefined;
  private readonly subscriptions = new Set<Subscription>();
  /** The promises and Futures among the work under way. */
  private calls = 0;
  /** Items whose iterables and Observables are read no further. */
  private readonly givenUp = new WeakSet<Item>();
  private readonly givenUp$ = new Subject<Item>();
  private stopped = false;

  constructor(private readonly host: StageHost) {
    this.lookahead = new Lookahead(host);
  }

  get isIdle(): boolean {
    return this.lookahead.active + this.feeds.size + this.results.size === 0;
  }

  get hasRunningCall(): boolean {
    return this.calls > this.lookahead.waiting;
  }

  /** Takes one step if there is room for it, and returns whether it did. Work that is begun goes before new inputs. */
  step(inputs: Fifo<unknown> | undefined, work: StageFunction): boolean {
    if (this.stopped || !this.lookahead.wantsMore(this.results.size)) return false;
    if (this.readyFeeds.size > 0) this.read(this.readyFeeds.shift());
    else if (this.lookahead.hasQueuedEnough) return false;
    else if (this.list) this.read(this.list);
    else if (inputs?.size) this.run(work, inputs.shift());
    else return false;
    return true;
  }

  run(work: StageFunction, input: unknown): void {
    const item = this.host.itemOf(input, this);
    const end = item.begin();
    try {
      const returned = this.lookahead.watching(() => work(input, item.context));
      if (!isObject(returned) || isThenable(returned) || ArrayBuffer.isView(returned)) this.keep(returned, item);
      // These calls have been made already, so they are watched, and cancelled, from now on.
      else if (Array.isArray(returned) && returned.some(isThenable))
        for (const value of returned) this.keep(value, item);
      else if (Symbol.asyncIterator in returned || Symbol.iterator in returned) this.open(returned as never, item);
      else if (isObservable(returned)) this.follow(returned, item);
      else this.keep(returned, item);
    } catch (error) {
      this.fail(error, item);
    }
    end();
  }

  stop(): void {
    this.stopped = true;
    for (const subscription of this.subscriptions) quietly(() => subscription.unsubscribe());
    for (const { cursor } of this.feeds) cursor.close();
    this.feeds.clear();
  }

  private open(iterable: Iterable<unknown> | AsyncIterable<unknown>, item: Item): void {
    const feed: Feed = { cursor: cursorOf(iterable, () => this.wake(feed)), item, end: item.begin() };
    if (this.stopped) return feed.cursor.close();
    this.feeds.add(feed);
    if (Symbol.asyncIterator in iterable) this.readyFeeds.push(feed);
    else this.list = feed;
  }

  private read(feed: Feed): void {
    // Out of `feeds` meanwhile, since a generator that stops the pipeline cannot be closed while it runs.
    this.feeds.delete(feed);
    feed.hasNews = false;
    try {
      const isGivenUp = this.givenUp.has(feed.item);
      if (isGivenUp) feed.cursor.close();
      const next = isGivenUp ? DONE : this.lookahead.watching(() => feed.cursor.take());
      if (!next?.done) {
        if (this.stopped) feed.cursor.close();
        else this.feeds.add(feed);
        if (!next && !feed.hasNews) feed.endWait = this.lookahead.begin();
        else if (feed !== this.list) this.readyFeeds.push(feed);
        if (next) this.keep(next.value, feed.item);
        return;
      }
    } catch (error) {
      this.fail(error, feed.item);
    }
    feed.end();
    if (feed === this.list) this.list = undefined;
  }

  private wake(feed: Feed): void {
    feed.hasNews = true;
    if (!feed.endWait) return;
    feed.endWait();
    feed.endWait = undefined;
    if (this.results.size === 0) this.lookahead.ranDry();
    this.readyFeeds.push(feed);
    this.host.changed();
  }

  private follow(results$: Observable<unknown>, item: Item): void {
    const untilGivenUp = takeUntil(this.givenUp$.pipe(filter((other) => other === item)));
    this.watch(untilGivenUp(results$), item, (result) => {
      this.keep(result, item);
      this.host.changed();
    });
  }

  /** Takes one call, or one plain value. */
  private keep(result: unknown, item: Item): void {
    if (!isThenable(result)) return void (this.stopped || this.push(result, item));
    const arrived = (value: unknown): void => {
      if (this.stopped) return;
      if (this.results.size === 0) this.lookahead.ranDry();
      this.push(value, item);
    };
    if (result instanceof Future && result.scheduler) this.host.sawClock(result.scheduler as SchedulerLike);
    if (isObservable(result)) return this.watch(result, item, arrived);
    const end = this.begin(item, true);
    const finish = (): void => {
      end();
      this.host.changed();
    };
    Promise.resolve(result).then(
      (value) => {
        arrived(value);
        finish();
      },
      (error: unknown) => {
        this.fail(error, item);
        finish();
      },
    );
  }

  private push(result: unknown, item: Item): void {
    this.results.push(result);
    this.host.produced(item);
  }

  private watch(source: Observable<unknown>, item: Item, next: (value: unknown) => void): void {
    let end: (() => void) | undefined = undefined;
    const finish = (): void => {
      end?.();
      this.host.changed();
    };
    const error = (error: unknown): void => {
      this.fail(error, item);
      finish();
    };
    const subscription = this.lookahead.watching(() => source.subscribe({ next, error, complete: finish }));
    if (this.stopped) subscription.unsubscribe();
    if (subscription.closed) return;
    end = this.begin(item, isThenable(source));
    this.subscriptions.add(subscription);
    subscription.add(() => this.subscriptions.delete(subscription));
  }

  private begin(item: Item, isCall: boolean): () => void {
    const ends = [this.lookahead.begin(), item.begin()];
    if (isCall) this.calls++;
    return () => {
      if (isCall) this.calls--;
      for (const end of ends) end();
    };
  }

  private fail(error: unknown, item: Item): void {
    if (this.stopped || this.host.failed(error, item.input)) return;
    this.givenUp.add(item);
    this.givenUp$.next(item);
  }
}

/** The job has its outcome, and a teardown that throws must not keep the other calls going. */
function quietly(teardown: () => void): void {
  try {
    teardown();
  } catch {
    // Nobody is left to tell.
  }
}
