import { ClosedError, TimeoutError } from '../future/errors.js';
import { Future } from '../future/future.js';
import { type Work, nameOf } from '../future/work.js';
import type { Amounts } from '../limit/cost.js';
import type { Dispatcher } from '../queue/dispatcher.js';
import type { Gate } from '../queue/gate.js';
import type { Lane, Waiter } from '../queue/lane.js';
import type { Scope } from '../queue/scope.js';
import { follow, unfollow } from '../support/abort-signals.js';
import { type AsyncContext, captureContext } from '../support/async-context.js';
import type { Clock } from '../support/clock.js';
import type { Agenda, Alarm } from './agenda.js';
import type { CallSettings } from './call-options.js';
import type { CallState, Census } from './census.js';
import type { CallEventDetails } from './events.js';
import type { Impatience, ImpatientCall } from './impatience.js';
import type { Job, Placement, Supervisor, Task } from './interface.js';
import { type KnownWait, knownWaitAt } from './known-wait.js';
import type { Monitor } from './monitor.js';
import { type RunOwner, TaskRun } from './run.js';
import { Slot, type SlotListener, type Transit } from './slot.js';
import type { WaitingCall } from './waiting-calls.js';

const WAITED = 'waited in the queue for its maxWait';
const WOULD_WAIT = 'would wait in the queue for more than its maxWait';

/** What every call of one engine works with. */
export interface CallServices {
  readonly clock: Clock;
  readonly dispatcher: Dispatcher<Call>;
  readonly agenda: Agenda;
  readonly impatience: Impatience;
  /** No call passes this gate, but its hold stops them all. */
  readonly pause: Gate;
  readonly transit: Transit;
  readonly census: Census;
  readonly monitor: Monitor;
  readonly slots: SlotListener;
  readonly supervisor: Supervisor | undefined;
  /** As in `StoreLink`. */
  whenReported(): Promise<void> | undefined;
  isClosed(): boolean;
  laneOf(scopes: readonly Scope[]): Lane<Call>;
  /** A call has done something that may let it or another start. */
  notify(news: 'queued' | 'corrected' | 'ended' | 'cancelled'): void;
}

/** The life of one call, from the queue to its outcome. */
export class Call implements Work, Waiter<Call>, RunOwner, WaitingCall, ImpatientCall {
  heapIndex = -1;
  previous: Call | undefined;
  next: Call | undefined;
  readonly future: Future<unknown> = new Future(this);
  state: CallState = 'new';
  waitingSince = 0;
  private context: AsyncContext | undefined;
  private run: TaskRun | undefined;
  /** The end of `maxWait` or of `timeout`, whichever applies. */
  private deadline: Alarm | undefined;
  private backoff: Alarm | undefined;
  private waitListener: (() => void) | undefined;

  constructor(
    private readonly services: CallServices,
    readonly id: number,
    private readonly task: Task,
    public settings: CallSettings,
    public lane: Lane<Call>,
  ) {
    lane.enter(this);
    if (settings.signal) follow(settings.signal, this.future);
  }

  get scheduler(): Clock {
    return this.services.clock;
  }

  get name(): string | undefined {
    return this.job?.name ?? this.settings.label;
  }

  get priority(): number {
    return this.settings.priority;
  }

  get amounts(): Amounts {
    return this.settings.amounts;
  }

  get tenant(): string | undefined {
    return this.settings.tenant;
  }

  get isReserved(): boolean {
    return this.state === 'reserved';
  }

  get isWaiting(): boolean {
    return this.state !== 'running' && this.state !== 'ended';
  }

  get backoffEndsAt(): number | undefined {
    return this.backoff?.at;
  }

  private get job(): Job | undefined {
    return typeof this.task === 'function' ? undefined : this.task;
  }

  owns(run: object): boolean {
    return this.run === run;
  }

  onWaitOver(listener: () => void): void {
    const earlier = this.waitListener;
    this.waitListener = earlier ? () => (earlier(), listener()) : listener;
  }

  /** Joins the queue, at the place that its `id` gives it. A delay of `Infinity` lasts until `lineUp()`. */
  enqueue(delayMs: number): void {
    const { clock, agenda } = this.services;
    const now = (this.waitingSince = clock.now());
    this.setDeadline(this.settings.maxWait, now, WAITED);
    if (delayMs <= 0) return this.lineUp();
    this.moveTo('delayed');
    if (delayMs === Infinity) return;
    this.backoff = agenda.add(now + delayMs, () => this.lineUp());
    this.watchWait();
  }

  lineUp(): void {
    this.backoff = undefined;
    this.moveTo('queued');
    this.services.dispatcher.add(this, this.lane);
    this.watchWait();
  }

  setPriority(priority: number): boolean {
    const { dispatcher } = this.services;
    if (!this.isWaiting) return false;
    const isInLine = this.state === 'queued';
    if (isInLine) dispatcher.remove(this, this.lane);
    this.settings = { ...this.settings, priority };
    if (isInLine) {
      dispatcher.add(this, this.lane);
      this.services.notify('queued');
    }
    return true;
  }

  giveUpIfLate(): boolean {
    const { maxWait } = this.settings;
    const callsAhead = this.lane.isLast(this) ? this.lane.length - 1 : 0;
    if (this.isReserved || this.knownWait(callsAhead).until <= this.waitingSince + maxWait) return false;
    // On the agenda, since the queue may be in the middle of a decision.
    this.services.agenda.remove(this.deadline);
    this.deadline = this.services.agenda.add(-Infinity, () => this.timeOut(maxWait, WOULD_WAIT));
    return true;
  }

  postpone(time: number): void {
    const { agenda, dispatcher } = this.services;
    if (this.state !== 'queued' && (this.state !== 'delayed' || this.backoff!.at >= time)) return;
    if (this.state === 'queued') dispatcher.remove(this, this.lane);
    agenda.remove(this.backoff);
    this.moveTo('delayed');
    this.backoff = agenda.add(time, () => this.lineUp());
    this.watchWait();
    this.services.notify('queued');
  }

  /** Only for a call that has not lined up yet. */
  revise(settings: CallSettings, lane: Lane<Call>): void {
    if (this.settings.signal) unfollow(this.settings.signal, this.future);
    if (settings.signal) follow(settings.signal, this.future);
    this.settings = settings;
    this.moveToLane(lane);
    this.setDeadline(settings.maxWait, this.waitingSince, WAITED);
  }

  /** Its task will run in the async context of this moment. */
  keepContext(): void {
    this.context = captureContext();
  }

  /** Sets a slot aside for a call that the dispatcher has let go. */
  reserve(): TaskRun {
    this.services.dispatcher.take(this, this.lane);
    this.moveTo('reserved');
    return (this.run = new TaskRun(this, new Slot(this.lane, this.amounts, this.services.slots)));
  }

  putBack(): void {
    this.run!.slot.giveBack();
    this.run = undefined;
    this.lineUp();
    this.services.dispatcher.settle(this, this.lane, false);
    // The store has now said that there is no room.
    if (this.settings.maxWait === 0) this.setDeadline(0, this.waitingSince, WAITED);
  }

  start(): void {
    const { clock, transit, monitor } = this.services;
    const run = this.run!;
    const now = clock.now();
    this.moveTo('running');
    this.services.dispatcher.settle(this, this.lane, true);
    this.setDeadline(this.settings.timeout, now, 'ran for its timeout');
    transit.start(run.slot, now);
    this.services.supervisor?.started(run);
    monitor.started(this, run.slot, now - this.waitingSince);
    this.endWait();
    // An observer may have cancelled it.
    if (this.future.isDone()) this.fail(undefined);
    else if (this.context) this.context.runInAsyncScope(run.execute.bind(run, this.task));
    else run.execute(this.task);
  }

  arrived(leewayMs = 0): void {
    const { slot } = this.run!;
    if (slot.stampedAt === undefined) this.services.transit.arrive(slot, this.services.clock.now(), leewayMs);
  }

  correct(amounts: Amounts): void {
    const { clock, transit } = this.services;
    const now = clock.now();
    transit.stampOverdue(now);
    this.run!.slot.correct(amounts, now);
    this.services.notify('corrected');
  }

  report<Type extends 'refused' | 'retry'>(type: Type, details: CallEventDetails[Type]): void {
    this.services.monitor.aboutCall(type, this, details);
  }

  deliver(value: unknown): void {
    this.setDeadline(Infinity, 0, '');
    this.resolve(value, this.services.clock.now() - this.run!.startedAt);
  }

  leave(isLeft: (scope: Scope) => boolean): void {
    this.run!.slot.leave(isLeft);
    this.services.notify('corrected');
  }

  succeed(value: unknown): void {
    this.services.supervisor?.succeeded(this.run!);
    this.arrived();
    const ranMs = this.endRun();
    const reported = this.awaitStore();
    if (reported) void reported.then(() => this.complete(value, ranMs));
    else this.complete(value, ranMs);
  }

  attemptFailed(error: unknown): void {
    if (this.isReserved) return this.fail(error);
    const run = this.run!;
    this.services.supervisor?.failed(run, error);
    if (!this.owns(run)) return;
    this.endRun();
    const reported = this.awaitStore();
    if (reported) void reported.then(() => this.fail(error));
    else this.fail(error);
  }

  retry(delayMs: number): void {
    if (this.future.isDone()) return this.fail(undefined);
    if (this.services.isClosed()) return void this.future.abort(new ClosedError());
    this.services.monitor.retried();
    this.endRun();
    this.requeue(delayMs);
  }

  continueIn({ scopes, settings }: Placement, delayMs: number): void {
    if (this.future.isDone()) return this.fail(undefined);
    if (delayMs > 0 && this.services.isClosed()) return void this.future.abort(new ClosedError());
    const lane = this.services.laneOf(scopes);
    this.endRun();
    this.settings = { ...this.settings, scopes: settings.scopes, amounts: settings.amounts };
    this.moveToLane(lane);
    this.requeue(delayMs);
  }

  moveToLane(lane: Lane<Call>): void {
    const { dispatcher } = this.services;
    if (lane === this.lane) return;
    if (this.state === 'queued') dispatcher.remove(this, this.lane);
    this.lane.exit(this);
    (this.lane = lane).enter(this);
    if (this.state === 'queued') dispatcher.add(this, lane);
    this.run?.slot.join(lane);
    if (this.state === 'queued' || this.backoff) this.watchWait();
  }

  /** Rejects the call, wherever it is. */
  fail(error: unknown, interrupt = false): void {
    if (this.state === 'ended') return;
    const { future, run } = this;
    const reject = (): void => {
      future.reject(error);
      if (interrupt) run?.abort(error);
    };
    this.withdraw();
    if (future.isDone()) reject();
    else this.services.monitor.settled('failed', this, { error }, reject);
    this.endWait();
    this.services.notify('ended');
  }

  stop(interrupt: boolean): void {
    if (this.state === 'ended') return;
    const { future, run } = this;
    const runsOn = this.state === 'running' && !interrupt;
    if (!runsOn) this.withdraw();
    // Reading the reason makes its error, which costs more than the cancelling.
    const details = this.services.monitor.isWatched ? { reason: future.reason } : { reason: undefined };
    this.services.monitor.settled('cancelled', this, details, () => runsOn || run?.abort(future.reason));
    this.endWait();
    if (!runsOn) this.services.notify('cancelled');
  }

  /** A process may exit as soon as its call has settled, so what protects others has to reach the store first. */
  private awaitStore(): Promise<void> | undefined {
    const reported = this.services.whenReported();
    if (!reported) return undefined;
    this.setDeadline(Infinity, 0, '');
    this.services.notify('corrected');
    return reported;
  }

  private complete(value: unknown, ranMs: number): void {
    if (this.state === 'ended') return;
    this.end();
    this.resolve(value, ranMs);
    this.services.notify('ended');
  }

  private resolve(value: unknown, ranMs: number): void {
    if (!this.future.isDone()) this.services.monitor.settled('done', this, { ranMs }, () => this.future.resolve(value));
  }

  private moveTo(state: CallState): void {
    if (this.settings.failFast) this.services.impatience.forget(this);
    this.services.census.move(this.state, state);
    this.state = state;
  }

  /** With `failFast`, the call gives up as soon as its wait is known to be too long, now or on later news. */
  private watchWait(): void {
    const { failFast, maxWait } = this.settings;
    if (!failFast || maxWait === Infinity || this.giveUpIfLate()) return;
    this.services.impatience.watch(this, [...this.lane.gates, this.services.pause], this.waitingSince + maxWait);
  }

  private knownWait(callsAhead: number): KnownWait {
    const { clock, pause } = this.services;
    const { until, gate } = knownWaitAt([...this.lane.gates, pause], this.amounts, clock.now(), callsAhead);
    return { until: Math.max(until, this.backoffEndsAt ?? until), gate };
  }

  private requeue(delayMs: number): void {
    this.enqueue(delayMs);
    this.keepContext();
    this.services.notify('queued');
  }

  private withdraw(): void {
    if (this.state === 'running' && this.run) this.endRun();
    if (this.state === 'reserved') {
      this.run!.slot.giveBack();
      this.services.dispatcher.settle(this, this.lane, false);
    }
    if (this.state === 'queued') this.services.dispatcher.remove(this, this.lane);
    this.services.agenda.remove(this.backoff);
    this.end();
  }

  /** Unless its response has arrived, the request may still be on its way, so the slot keeps the full `maxTransit`. */
  private endRun(): number {
    const { slot } = this.run!;
    const ranMs = this.services.clock.now() - slot.startedAt!;
    slot.finish();
    this.services.monitor.ran(ranMs);
    this.run = undefined;
    return ranMs;
  }

  private end(): void {
    this.moveTo('ended');
    this.run = undefined;
    this.setDeadline(Infinity, 0, '');
    if (this.settings.signal) unfollow(this.settings.signal, this.future);
    this.lane.exit(this);
    this.job?.ended?.();
  }

  private endWait(): void {
    const listener = this.waitListener;
    this.waitListener = undefined;
    listener?.();
  }

  /** Replaces the deadline. `Infinity` is none. */
  private setDeadline(ms: number, from: number, what: string): void {
    this.services.agenda.remove(this.deadline);
    this.deadline =
      ms === Infinity ? undefined : this.services.agenda.add(from + ms, this.timeOut.bind(this, ms, what));
  }

  private timeOut(ms: number, what: string): void {
    // A `maxWait` of 0 asks whether there is room now, which only the store can say.
    if (ms === 0 && this.isReserved) return;
    const cause = this.job?.cause;
    const message = `${nameOf(this)} ${what} of ${ms} ms`;
    const options = cause === undefined ? {} : { cause };
    if (this.state === 'running') return this.run!.timeOut(new TimeoutError(message, options));
    // Another try would go behind all that wait now, but not behind this call's own slot.
    if (this.isReserved) this.putBack();
    const { until, gate } = this.knownWait(this.lane.length - Number(this.state === 'queued'));
    const retryAfterMs = Math.ceil(Math.max(0, until - this.services.clock.now()));
    // Paths are the handler's own subdivision of a tenant's calls.
    const scope = gate?.role === 'path' ? (this.tenant ?? gate.name) : gate?.name;
    this.fail(new TimeoutError(message, { ...options, retryAfterMs, scope }));
  }
}
