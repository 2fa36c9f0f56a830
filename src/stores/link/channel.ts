import { type SchedulerLike, Subscription } from 'rxjs';
import { timerAt } from '../../support/clock.js';
import { StoreError } from '../../engine/index.js';
import { messageOf } from '../errors.js';
import type { StoreReply } from '../protocol.js';

/** Silence is counted in ticks, so that a process that was itself blocked does not blame the store. */
const TICKS = 10;
const FALTERING_TICKS = 2;
const FIRST_RETRY_MS = 25;
const LONGEST_RETRY_MS = 500;
/** How many requests may be on their way when the earlier ones only carry news. */
const MOST_UNANSWERED = 4;
/** For this many microtasks, news waits for what often follows it: the end of its call, and the caller's next call. */
const LULL_TURNS = 16;

/** A request that has been sent. Of `answered` and `dropped`, one is called, once. */
export interface SentRequest {
  readonly reply: Promise<StoreReply>;
  readonly hasAsks: boolean;
  answered(reply: StoreReply): void;
  /** It has failed, is overdue or gives way to another. The store may or may not apply it. */
  dropped(): void;
}

export interface Speaker {
  /** Whether anything waits or runs. If not, there is no timer. */
  readonly isBusy: boolean;
  /** From when it has something to send. */
  nextAt(): number;
  /** Whether that should not wait for the answer to mere news. */
  readonly isUrgent: boolean;
  /** Whether it has something to report, and no call to ask for. */
  readonly hasOnlyNews: boolean;
  send(now: number): SentRequest;
  /** The store has not answered for the timeout. It is called again on every tick. */
  overdue(cause: string | undefined, now: number): void;
  /** A request has failed, or is slow enough that nothing but a slot should wait for it. */
  faltered(): void;
  /** Trying again cannot help. */
  failedForGood(error: StoreError): void;
}

/** Decides when to talk to the store: one request at a time, again after a failure, and never for too long. */
export class Channel {
  private request: (SentRequest & { ticks: number }) | undefined;
  private unanswered = 0;
  /** Since the store last answered. */
  private failures = 0;
  private ticks = 0;
  private cause: string | undefined;
  private tickAt = Infinity;
  private retryAt = -Infinity;
  private wakeAt = Infinity;
  private timer = Subscription.EMPTY;
  private isScheduled = false;

  constructor(
    private readonly speaker: Speaker,
    private readonly scheduler: SchedulerLike,
    private readonly timeout: number,
  ) {}

  get isQuiet(): boolean {
    return !this.request;
  }

  get isFaltering(): boolean {
    return this.failures > 0 || this.ticks >= FALTERING_TICKS;
  }

  /** Waits a microtask, so that a burst goes in one request. */
  wake(): void {
    if (this.isScheduled) return;
    this.isScheduled = true;
    void this.stepSoon();
  }

  /** Drops the timer at once. */
  rest(): void {
    this.setTimer(Infinity);
  }

  private async stepSoon(): Promise<void> {
    await undefined;
    for (let turn = 0; turn < LULL_TURNS && this.speaker.hasOnlyNews; turn++) await undefined;
    this.isScheduled = false;
    this.step();
  }

  private step(): void {
    const { speaker } = this;
    const now = this.scheduler.now();
    if (now >= this.tickAt) this.tick(now);
    if (now >= this.retryAt && this.maySend() && speaker.nextAt() <= now) this.send(now);
    if (this.isFaltering) speaker.faltered();
    if (this.request || this.failures > 0) this.tickAt = Math.min(this.tickAt, now + this.timeout / TICKS);
    const sendAt = this.request ? Infinity : Math.max(this.retryAt, speaker.nextAt());
    this.setTimer(speaker.isBusy ? Math.min(this.tickAt, sendAt) : Infinity);
  }

  private maySend(): boolean {
    if (!this.request) return true;
    const isHealthy = this.failures === 0 && this.ticks === 0;
    return isHealthy && !this.request.hasAsks && this.speaker.isUrgent && this.unanswered < MOST_UNANSWERED;
  }

  private tick(now: number): void {
    // Silence before a long idle spell says nothing about the store now.
    const isAfterGap = now > this.tickAt + this.timeout;
    this.ticks = isAfterGap ? 1 : this.ticks + 1;
    this.tickAt = Infinity;
    // A fresh request can reach a new primary while the old one hangs on a dead connection.
    if (this.request && (isAfterGap || ++this.request.ticks >= TICKS)) this.fail(now);
    if (this.ticks >= TICKS) this.speaker.overdue(this.cause, now);
  }

  private send(now: number): void {
    this.request?.dropped();
    const request = (this.request = { ...this.speaker.send(now), ticks: 0 });
    this.unanswered++;
    const end = (outcome: () => void): void => {
      this.unanswered--;
      if (this.request === request) outcome();
      this.wake();
    };
    request.reply.then(
      (reply) => end(() => this.succeed(request, reply)),
      (error: unknown) => end(() => this.reject(error)),
    );
  }

  private succeed(request: SentRequest, reply: StoreReply): void {
    this.request = this.cause = undefined;
    this.failures = this.ticks = 0;
    this.tickAt = Infinity;
    this.retryAt = -Infinity;
    request.answered(reply);
  }

  private reject(error: unknown): void {
    this.cause = messageOf(error);
    this.fail(this.scheduler.now());
    if (!(error instanceof StoreError)) return;
    this.ticks = 0;
    this.speaker.failedForGood(error);
  }

  private fail(now: number): void {
    this.request?.dropped();
    this.request = undefined;
    this.retryAt = now + Math.min(FIRST_RETRY_MS * 2 ** this.failures++, LONGEST_RETRY_MS, this.timeout / 4);
  }

  private setTimer(time: number): void {
    if (time === this.wakeAt) return;
    this.wakeAt = time;
    this.timer.unsubscribe();
    this.timer = timerAt(time, this.scheduler).subscribe(() => {
      this.wakeAt = Infinity;
      this.step();
    });
  }
}
