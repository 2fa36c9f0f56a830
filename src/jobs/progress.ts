import { type SchedulerLike, Subscription } from 'rxjs';
import { Clock, timerAt } from '../support/clock.js';
import type { PipelineProgress } from './pipeline-options.js';

const GAP_MS = 250;

interface Mark {
  readonly at: number;
  readonly done: number;
}

/** Counts a pipeline's items, and reports how far it is. */
export class Progress {
  private done = 0;
  private readonly total: number | undefined;
  private clock: SchedulerLike = new Clock();
  private isHandlersClock = false;
  private startedAt = this.clock.now();
  /** The pace is measured from the older mark, which lies between a quarter and a half of the time so far. */
  private marks: readonly [older: Mark, newer: Mark];
  private hasEnded = false;
  private timer = Subscription.EMPTY;

  constructor(
    source: unknown,
    private readonly report: (progress: PipelineProgress) => void,
  ) {
    const { length, size } = source as { length?: unknown; size?: unknown };
    this.total = [length, size].find((count): count is number => Number.isInteger(count));
    this.marks = this.firstMarks();
  }

  /** Time comes from the scheduler of the first handler that a stage is seen to call. */
  useClock(clock: SchedulerLike): void {
    if (this.isHandlersClock) return;
    this.startedAt += clock.now() - this.clock.now();
    [this.clock, this.isHandlersClock] = [clock, true];
    this.marks = this.firstMarks();
  }

  readonly itemDone = (): void => {
    this.done++;
    // After the gap, so that a burst of results counts whole.
    if (this.timer.closed && !this.hasEnded)
      this.timer = timerAt(this.clock.now() + GAP_MS, this.clock).subscribe(() => this.tell());
  };

  tell(): void {
    const { done, total, startedAt } = this;
    const now = this.clock.now();
    this.timer.unsubscribe();
    if (now - startedAt >= 2 * (this.marks[1].at - startedAt)) this.marks = [this.marks[1], { at: now, done }];
    const [from] = this.marks;
    const msEach = (now - from.at) / Math.max(1, done - from.done);
    this.report(
      total === undefined ? { done } : { done, total, etaMs: Math.round(Math.max(0, total - done) * msEach) },
    );
  }

  end(): void {
    this.hasEnded = true;
    this.timer.unsubscribe();
  }

  private firstMarks(): [Mark, Mark] {
    const mark = { at: this.startedAt, done: 0 };
    return [mark, mark];
  }
}
