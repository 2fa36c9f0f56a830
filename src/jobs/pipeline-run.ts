import { CancellationError } from '../future/errors.js';
import { isThenable } from '../support/thenable.js';
import { follow, unfollow } from '../support/abort-signals.js';
import { causesOf } from '../support/causes.js';
import { Fifo } from '../support/collections/fifo.js';
import { ItemSignals } from './item-signals.js';
import type { PipelineFailure, PipelineOptions, PipelineProgress } from './pipeline-options.js';
import { Progress } from './progress.js';
import { type Cursor, DONE, serially } from './results.js';
import { type StageFunction, StageRun } from './stage.js';

/** One run of a pipeline. The source is read by a stage of its own, before the first. */
export class PipelineRun<T> implements Cursor<T> {
  private readonly stages: StageRun[];
  private readonly works: StageFunction[];
  private readonly signals = new ItemSignals();
  private state: 'new' | 'running' | 'ended' = 'new';
  private failure: { error: unknown } | undefined;
  /** Set once a stage has met a closed handler. No result can pass that stage, but those beyond it are seen through. */
  private closing: { readonly error: unknown; readonly index: number } | undefined;
  private taken = 0;
  /** In the middle of a step, the stages can look idle although one has an input in hand. */
  private isAdvancing = false;
  /** Reports to `onError` that have yet to settle, and so may still stop the pipeline. */
  private reports = 0;
  private readonly progress: Progress | undefined;
  /** With `onProgress`, for each result of each stage: what to call when it has been dealt with. */
  private readonly receipts: Fifo<() => void>[];

  constructor(
    source: unknown,
    functions: readonly StageFunction[],
    private readonly options: PipelineOptions,
    private readonly notify: () => void,
  ) {
    this.works = [() => source, ...functions];
    this.progress = options.onProgress && new Progress(source, (progress) => this.tell(progress));
    this.receipts = this.progress ? this.works.map(() => new Fifo()) : [];
    this.stages = this.works.map(
      (_, index) =>
        new StageRun({
          concurrency: options.concurrency,
          taken: () => this.taken,
          itemOf: (input, stage) => this.signals.itemOf(input, stage, this.receipts[index - 1]?.shift()),
          produced: (item) => this.receipts[index]?.push(index === 0 ? this.progress!.itemDone : item.begin()),
          sawClock: (clock) => this.progress?.useClock(clock),
          changed: () => {
            this.advance();
            notify();
          },
          failed: (error, input) => this.failed(error, input, index),
        }),
    );
  }

  take(): IteratorResult<T, undefined> | undefined {
    if (this.state === 'new') this.start();
    this.advance();
    const { results } = this.stages.at(-1)!;
    // What was fetched before a failure is still delivered, unless the user has asked to stop.
    if (this.options.signal?.aborted) throw (this.failure ?? { error: this.options.signal.reason }).error;
    if (results.size > 0) {
      this.taken++;
      this.receipts.at(-1)?.shift()();
      return { value: results.shift() as T };
    }
    if (this.failure) throw this.failure.error;
    if (this.isAdvancing || this.reports > 0 || !this.isFinished) return undefined;
    // The items' signals stay as they are, since a result such as a Response may still be read through one.
    this.end();
    this.progress?.tell();
    if (this.failure) throw (this.failure as { error: unknown }).error;
    if (this.closing) throw this.closing.error;
    return DONE;
  }

  close(): void {
    if (this.state === 'ended') return;
    this.end();
    this.signals.abort(new CancellationError('The pipeline has stopped'));
  }

  abort(error: unknown): void {
    this.failure ??= { error };
    this.close();
    this.notify();
  }

  private get isFinished(): boolean {
    const first = this.closing?.index ?? 0;
    return this.stages.every((stage, index) => (index < first ? !stage.hasRunningCall : stage.isIdle));
  }

  private start(): void {
    this.state = 'running';
    const { signal } = this.options;
    if (signal?.aborted) return this.abort(signal.reason);
    if (signal) follow(signal, this);
    this.stages[0]!.run(this.works[0]!, undefined);
  }

  private end(): void {
    this.state = 'ended';
    this.progress?.end();
    if (this.options.signal) unfollow(this.options.signal, this);
    for (const stage of this.stages) stage.stop();
  }

  /** Later stages go first, since their calls turn work already done into results. */
  private readonly advance = serially(() => {
    const { stages, works } = this;
    this.isAdvancing = true;
    for (let index = stages.length - 1; index >= (this.closing?.index ?? 0);) {
      const inputs = index === this.closing?.index ? undefined : stages[index - 1]?.results;
      if (stages[index]!.step(inputs, works[index]!)) index = Math.min(index + 1, stages.length - 1);
      else index--;
    }
    this.isAdvancing = false;
  });

  private failed(error: unknown, input: unknown, index: number): boolean {
    const onError = index > 0 ? this.options.onError : undefined;
    // After close() every call would fail, so going on would only use up the source. An SDK wraps the error in its own.
    if (isClosedError(error) || (!onError && causesOf(error).some(isClosedError))) {
      this.closing = { error: this.closing?.error ?? error, index: Math.max(index, this.closing?.index ?? 0) };
      return false;
    }
    if (onError) this.report(onError, { error, input, stage: index - 1 });
    else if (!this.closing) this.abort(error);
    return true;
  }

  private tell(progress: PipelineProgress): void {
    try {
      this.options.onProgress!(progress);
    } catch (error) {
      this.abort(error);
    }
  }

  private report(onError: (failure: PipelineFailure) => unknown, failure: PipelineFailure): void {
    try {
      const report = onError(failure);
      if (!isThenable(report)) return;
      this.reports++;
      report.then(
        () => {
          this.reports--;
          this.notify();
        },
        (thrown: unknown) => this.abort(thrown),
      );
    } catch (thrown) {
      this.abort(thrown);
    }
  }
}

function isClosedError(error: unknown): boolean {
  return (error as Error | undefined)?.name === 'ClosedError';
}
