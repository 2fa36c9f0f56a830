import { Future } from '../future/future.js';
import type { UnheardFailures } from '../future/unheard.js';
import type { Work } from '../future/work.js';
import type { Amounts } from '../limit/cost.js';
import type { Lane, Waiter } from '../queue/lane.js';
import { follow, unfollow } from '../support/abort-signals.js';
import { type AsyncContext, captureContext } from '../support/async-context.js';
import type { Clock } from '../support/clock.js';
import type { Alarm } from './agenda.js';
import type { CallSettings } from './call-options.js';
import type { Core } from './core.js';
import type { Job, Origin, Task } from './interface.js';
import { BLOCKED, DEFERRED, ENDED, FINISHING, NEW, type Phase, QUEUED } from './phase.js';
import { type RunOwner, TaskRun } from './run.js';
import { Slot } from './slot.js';
import { ranTooLong, waitedTooLong } from './timeouts.js';

/** Takes one call from phase to phase, and keeps the queue and its Future in step. */
export class Call implements Work, Waiter<Call>, RunOwner<Call> {
  heapIndex = -1;
  previous: Call | undefined;
  next: Call | undefined;
  readonly future: Future<unknown> = new Future(this);
  origin: Origin = this;
  phase: Phase<TaskRun<Call>> = NEW;
  waitingSince = 0;
  place: number;
  /** Puts it ahead of every priority. Only for a call that is not in line. */
  goesFirst = false;
  /** Its cost, with the parts that the nouns of its limits count. */
  private cost: Amounts;
  context: AsyncContext | undefined;
  /** The end of `maxWait` or of `timeout`, whichever applies. */
  private deadline: Alarm | undefined;

  constructor(
    readonly core: Core<Call>,
    readonly id: number,
    private readonly task: Task,
    public settings: CallSettings,
    public lane: Lane<Call>,
  ) {
    this.place = id;
    this.cost = this.withNouns(settings.amounts);
    lane.enter(this);
    if (settings.signal) follow(settings.signal, this.future);
  }

  get scheduler(): Clock {
    return this.core.clock;
  }

  get unheard(): UnheardFailures {
    return this.core.engine.drains.unheard;
  }

  get name(): string | undefined {
    return this.job?.name ?? this.settings.label;
  }

  get job(): Job | undefined {
    return typeof this.task === 'function' ? undefined : this.task;
  }

  get priority(): number {
    return this.goesFirst ? Infinity : Math.min(this.settings.priority, Number.MAX_VALUE);
  }

  get amounts(): Amounts {
    return this.core.charged(this.cost, this.settings.priority);
  }

  get tenant(): string | undefined {
    return this.settings.tenant;
  }

  get isWaiting(): boolean {
    return this.phase.name !== 'running' && this.phase !== FINISHING && this.phase !== ENDED;
  }

  /** The attempt that is reserved or running. */
  get run(): TaskRun<Call> | undefined {
    const { phase } = this;
    return phase.name === 'running' || phase.name === 'reserved' ? phase.run : undefined;
  }

  get backoffEndsAt(): number | undefined {
    return this.phase.name === 'backoff' ? this.phase.alarm.at : undefined;
  }

  /** Joins the queue, at its `place`. A delay of `Infinity` lasts until `lineUp()`. */
  enqueue(delayMs: number): void {
    const now = (this.waitingSince = this.core.clock.now());
    this.watchMaxWait();
    if (delayMs <= 0) this.lineUp();
    else if (delayMs === Infinity) this.moveTo(DEFERRED);
    else this.backOff(now + delayMs);
  }

  requeue(delayMs: number): void {
    this.enqueue(delayMs);
    this.keepContext();
    this.core.news.submitted$.next();
  }

  lineUp(): void {
    this.core.dispatcher.add(this, this.lane);
    this.moveTo(QUEUED);
  }

  /** Takes a call that is in line out of it, until `unblock()`. */
  block(): void {
    this.stepOut();
    this.lane.announce(this, 1);
    this.moveTo(BLOCKED);
  }

  unblock(): void {
    this.stepOut();
    this.lineUp();
  }

  postpone(time: number): void {
    if (this.phase !== QUEUED && (this.backoffEndsAt ?? time) >= time) return;
    this.stepOut();
    this.backOff(time);
    this.core.news.submitted$.next();
  }

  setPriority(priority: number): boolean {
    if (!this.isWaiting) return false;
    this.rearrange(() => (this.settings = { ...this.settings, priority }));
    if (this.phase === QUEUED) this.core.news.submitted$.next();
    return true;
  }

  setAmounts(amounts: Amounts): void {
    this.rearrange(() => (this.settings = { ...this.settings, amounts }));
  }

  takePlace(place: number): void {
    this.rearrange(() => (this.place = place));
  }

  moveToLane(lane: Lane<Call>): void {
    if (lane === this.lane) return;
    this.rearrange(() => {
      this.lane.exit(this);
      this.lane = lane;
      lane.enter(this);
    });
    this.run?.slot.join(lane);
  }

  /** Only for a call that is not in line. */
  revise(settings: CallSettings, lane: Lane<Call>): void {
    if (this.settings.signal) unfollow(this.settings.signal, this.future);
    if (settings.signal) follow(settings.signal, this.future);
    this.settings = settings;
    this.moveToLane(lane);
    this.cost = this.withNouns(settings.amounts);
    this.watchMaxWait();
  }

  withNouns(amounts: Amounts): Amounts {
    for (const gate of this.lane.gates) {
      if (gate.nouns.length === 0) continue;
      amounts = gate.withNouns(amounts);
      this.core.dispatcher.wake(gate);
    }
    return amounts;
  }

  /** Its task and its events will run in the async context of the first such moment. */
  keepContext(): void {
    this.context ??= captureContext();
  }

  /** Sets a slot aside for a call that the dispatcher has let go. */
  reserve(): TaskRun<Call> {
    this.core.dispatcher.take(this, this.lane);
    const run = new TaskRun<Call>(this, new Slot(this.lane, this.amounts, this.core.slots));
    this.moveTo({ name: 'reserved', run });
    return run;
  }

  putBack(): void {
    this.run!.slot.giveBack();
    this.lineUp();
    this.core.dispatcher.settle(this, this.lane, false);
    // The store has now said that there is no room.
    if (this.settings.maxWait === 0) this.watchMaxWait();
  }

  start(run: TaskRun<Call>): void {
    const { clock, dispatcher, transit, hooks } = this.core;
    const { timeout } = this.settings;
    const now = clock.now();
    this.moveTo({ name: 'running', run });
    dispatcher.settle(this, this.lane, true);
    this.setDeadline(now + timeout, this.timeOutAttempt);
    transit.start(run.slot, now);
    hooks.started(run, this, run.slot);
    // An observer may have cancelled it.
    if (this.future.isDone()) this.fail(undefined);
    else if (this.context) this.context.runInAsyncScope(run.execute.bind(run, this.task));
    else run.execute(this.task);
  }

  /** Unless its response has arrived, the request may still be on its way, so the slot keeps the full `maxTransit`. */
  endAttempt(): number {
    const { slot } = this.run!;
    const ranMs = this.core.clock.now() - slot.startedAt!;
    this.moveTo(FINISHING);
    slot.finish();
    this.core.hooks.attemptEnded(ranMs);
    return ranMs;
  }

  /** Resolves the Future, whether or not the attempt is over. */
  resolve(value: unknown, ranMs: number): void {
    if (this.future.isDone()) return;
    this.core.hooks.settling('done');
    this.future.resolve(value);
    this.core.hooks.settled(this, 'done', ranMs);
  }

  succeed(value: unknown, ranMs: number): void {
    if (this.phase === ENDED) return;
    this.end();
    this.resolve(value, ranMs);
    this.core.news.callEnded();
  }

  /** Rejects the call, wherever it is. `isAskedFor` is as in `Future.reject`. */
  fail(error: unknown, interrupt = false, isAskedFor = false): void {
    if (this.phase === ENDED) return;
    const { core, future, run } = this;
    this.end();
    const isNews = !future.isDone();
    if (isNews) core.hooks.settling('failed');
    this.job?.failing?.(error);
    future.reject(error, isAskedFor);
    if (interrupt) run?.abort(error);
    if (isNews) core.hooks.settled(this, 'failed', 0);
    core.news.callEnded();
  }

  stop(interrupt: boolean): void {
    if (this.phase === ENDED) return;
    const { core, future, run } = this;
    const runsOn = !this.isWaiting && !interrupt;
    if (!runsOn) this.end();
    core.hooks.settling('cancelled');
    if (!runsOn) run?.abort(future.reason);
    core.hooks.settled(this, 'cancelled', 0);
    if (!runsOn) core.news.callCancelled();
  }

  /** Rejects the call for its `maxWait`. */
  giveUp(what = 'waited in the queue for'): void {
    if (this.phase.name === 'reserved') {
      // A `maxWait` of 0 asks whether there is room now, which only the store can say.
      if (this.settings.maxWait === 0) return;
      // Another try would go behind all that wait now, but not behind this call's own slot.
      this.putBack();
    }
    this.fail(waitedTooLong(this, what));
  }

  /** Replaces the deadline. `Infinity` is none. */
  setDeadline(time: number, ring?: (this: Call) => void): void {
    const { agenda } = this.core;
    agenda.remove(this.deadline);
    this.deadline = time === Infinity ? undefined : agenda.add(time, ring!.bind(this));
  }

  private moveTo(phase: Phase<TaskRun<Call>>): void {
    this.core.census.move(this.phase.name, phase.name);
    this.phase = phase;
    this.core.hooks.moved(this);
  }

  private backOff(until: number): void {
    this.moveTo({ name: 'backoff', alarm: this.core.agenda.add(until, () => this.lineUp()) });
  }

  /** Makes a change that decides where the call stands in line. */
  private rearrange(change: () => void): void {
    const { dispatcher, hooks } = this.core;
    if (this.phase === QUEUED || this.phase === BLOCKED) this.stepOut();
    change();
    this.cost = this.withNouns(this.settings.amounts);
    if (this.phase === QUEUED) dispatcher.add(this, this.lane);
    else if (this.phase === BLOCKED) this.lane.announce(this, 1);
    hooks.moved(this);
  }

  /** Gives up whatever the present phase holds. */
  private stepOut(): void {
    const { phase, core } = this;
    if (phase.name === 'queued') core.dispatcher.remove(this, this.lane);
    else if (phase.name === 'blocked') this.lane.announce(this, -1);
    else if (phase.name === 'backoff') core.agenda.remove(phase.alarm);
    else if (phase.name === 'running') this.endAttempt();
    else if (phase.name === 'reserved') {
      phase.run.slot.giveBack();
      core.dispatcher.settle(this, this.lane, false);
    }
  }

  private end(): void {
    this.stepOut();
    this.moveTo(ENDED);
    this.setDeadline(Infinity);
    if (this.settings.signal) unfollow(this.settings.signal, this.future);
    this.lane.exit(this);
    this.job?.ended?.();
  }

  private watchMaxWait(): void {
    this.setDeadline(this.waitingSince + this.settings.maxWait, this.giveUp);
  }

  private timeOutAttempt(): void {
    this.run!.timeOut(ranTooLong(this));
  }
}
