import type { SchedulerLike } from 'rxjs';
import { type WaitingCall, waitingCalls$ } from '../engine/index.js';

/** Enough waiting calls to fill every slot, and few enough that later stages do not queue behind a long line. */
const LOOKAHEAD = 8;
const FIRST_WINDOW = 128;
const WIDEST_WINDOW = 1000;

export interface LookaheadHost {
  /** A window of the user's choice, which never changes. */
  readonly concurrency: number | undefined;
  /** How many results have left the pipeline. */
  taken(): number;
  /** Something has started or finished. */
  changed(): void;
  /** The stage has made a call on a handler with that clock. */
  sawClock(clock: SchedulerLike): void;
}

/** Decides how far ahead one stage works: little at first, and more only when that is what holds the job back. */
export class Lookahead {
  /** Calls and reads under way. */
  active = 0;
  /** The stage's calls that are still in a queue. */
  waiting = 0;
  /** How many results the stage tries to have in stock. */
  private stock = LOOKAHEAD;
  /** Whether a full stock has held the stage back since it last ran dry. */
  private hasRested = false;
  private isRefilling = false;
  private lastLane: object | undefined;
  /** Calls held by one scope or route then say nothing of whether the next input's call could start. */
  private usesSeveralLanes = false;

  constructor(private readonly host: LookaheadHost) {}

  /** Whether a stage that holds that many untaken `results` should get more. */
  wantsMore(results: number): boolean {
    this.hasRested ||= results >= this.stock;
    const { window } = this;
    const room = window - this.active - results;
    // Topping up after each result that a slow consumer takes would send the keys of a batch one by one.
    this.isRefilling = results < this.stock && room > 0 && (this.isRefilling || results === 0 || room >= window / 2);
    return this.isRefilling;
  }

  /** Whether the throttle has enough of the stage's calls to fill every slot that it frees. */
  get hasQueuedEnough(): boolean {
    return this.waiting >= LOOKAHEAD && !this.usesSeveralLanes;
  }

  /** A result has come when none was in stock, so the stage began its work too late. */
  ranDry(): void {
    this.stock = Math.min(this.hasRested ? 2 * this.stock : this.stock + 1, this.host.concurrency ?? WIDEST_WINDOW);
    this.hasRested = false;
  }

  /** Counts one piece of work, until the function that it returns is called. */
  begin(): () => void {
    this.active++;
    return () => void this.active--;
  }

  /** Runs the user's code, and counts the calls that it makes and that have to wait, whatever hides their Futures. */
  watching<T>(work: () => T): T {
    const subscription = waitingCalls$.subscribe(this.noteWaiting);
    try {
      return work();
    } finally {
      subscription.unsubscribe();
    }
  }

  private readonly noteWaiting = (call: WaitingCall): void => {
    this.usesSeveralLanes ||= this.waiting > 0 && call.lane !== this.lastLane;
    this.lastLane = call.lane;
    this.host.sawClock(call.clock);
    this.waiting++;
    call.onWaitOver(() => {
      this.waiting--;
      this.host.changed();
    });
  };

  /** Early stages run dry while later ones fill up, which shows no demand, so growth goes by `taken` at first. */
  private get window(): number {
    const { host, stock } = this;
    return host.concurrency ?? Math.min(WIDEST_WINDOW, Math.max(stock, FIRST_WINDOW + Math.min(stock, host.taken())));
  }
}
