import { type MonoTypeOperatorFunction, type Observable, Subject, Subscription, merge, take } from 'rxjs';
import { CancellationError, ClosedError } from '../future/errors.js';
import { Future } from '../future/future.js';
import { ONE_CALL } from '../limit/cost.js';
import type { LimitUse } from '../limit/limit-use.js';
import type { Limit } from '../limit/limit.js';
import { Dispatcher } from '../queue/dispatcher.js';
import { Fairness } from '../queue/fairness.js';
import { Gate } from '../queue/gate.js';
import type { Lane } from '../queue/lane.js';
import { IN_ORDER } from '../queue/order.js';
import { Registry } from '../queue/registry.js';
import type { Guard, HoldReason, Scope, ScopeRole } from '../queue/scope.js';
import { checkFlag } from '../support/checks.js';
import { Clock, timerAt } from '../support/clock.js';
import { Agenda } from './agenda.js';
import { type CallSettings, DEFAULT_SETTINGS } from './call-options.js';
import { Call, type CallServices } from './call.js';
import { Census } from './census.js';
import type { LimitEventDetails, Release, ThrottleEvent } from './events.js';
import { Impatience } from './impatience.js';
import type { Engine, ScopeOptions, Submission, SubmitOptions, Supervisor, Task } from './interface.js';
import { Monitor } from './monitor.js';
import { type ThrottleOptions, limitsOfScope } from './options.js';
import { Overflow } from './overflow.js';
import { releaseStream } from './release-stream.js';
import { Releaser } from './releaser.js';
import type { TaskRun } from './run.js';
import { Transit } from './slot.js';
import type { Stats } from './stats.js';
import type { Sharing, StoreHost, StoreLink } from './store.js';
import { takeStats } from './take-stats.js';
import { waitingCalls$ } from './waiting-calls.js';

export function createEngine(
  options: ThrottleOptions,
  limits: readonly Limit[],
  supervise?: (engine: Engine) => Supervisor,
): Engine {
  return new QueueEngine(options, limits, supervise);
}

/** Joins the queue, the clock and the release stream. */
class QueueEngine implements Engine {
  readonly clock: Clock;
  readonly release$: Observable<Release>;
  readonly events$: Observable<ThrottleEvent>;
  isClosed = false;
  private readonly services: CallServices;
  private readonly registry: Registry<Call>;
  /** No call passes this gate, but its hold stops them all. */
  private readonly pause: Gate;
  private readonly releaser: Releaser;
  private readonly overflow: Overflow;
  private readonly link: StoreLink | undefined;
  private readonly userScopes: ThrottleOptions['scopes'];
  private readonly submitted$ = new Subject<void>();
  private readonly finished$ = new Subject<void>();
  private readonly limitsChanged$ = new Subject<void>();
  private readonly closed$ = new Subject<void>();
  private readonly drains = new Set<Future<void>>();
  private readonly closeListeners = new Set<() => void>();
  /** The lane of calls without a scope, which is kept for good. */
  private plainLane: Lane<Call> | undefined;
  private afterCancellations = Subscription.EMPTY;

  constructor(
    options: ThrottleOptions,
    private limits: readonly Limit[],
    supervise: ((engine: Engine) => Supervisor) | undefined,
  ) {
    const clock = (this.clock = new Clock(options.scheduler));
    const monitor = new Monitor(clock, options.thresholds);
    const impatience = new Impatience();
    const dispatcher = new Dispatcher<Call>(
      { misfit: (call, error) => call.fail(error), parked: (gate) => impatience.check(gate) },
      checkFlag('fair', options.fair) ? new Fairness() : IN_ORDER,
    );
    const hasRoom = (): boolean => this.link?.hasRoom ?? true;
    ({ release$: this.release$, events$: this.events$ } = monitor);
    this.userScopes = options.scopes;
    this.registry = new Registry(clock);
    this.pause = new Gate(0, 'pause', 'pause', undefined, true, clock);
    this.services = {
      clock,
      monitor,
      dispatcher,
      agenda: new Agenda(),
      impatience,
      pause: this.pause,
      transit: new Transit(options.maxTransit ?? 0),
      census: new Census(),
      slots: { wake: (gate) => dispatcher.wake(gate), changed: (slot) => this.link?.slotChanged(slot) },
      supervisor: supervise?.(this),
      whenReported: () => this.link?.whenReported(),
      isClosed: () => this.isClosed,
      laneOf: (scopes) => this.registry.lane(scopes as Gate[]),
      notify: (news) => this.notify(news),
    };
    this.releaser = new Releaser(this.services, this.registry, this.pause, hasRoom);
    this.overflow = new Overflow(options.maxQueued ?? Infinity, this.services, hasRoom);
    this.link = options.store?.connect(this.storeHost());

    const { submitted$, finished$, limitsChanged$, closed$ } = this;
    const confirm = this.link?.confirm as MonoTypeOperatorFunction<TaskRun> | undefined;
    releaseStream({ submitted$, finished$, limitsChanged$, closed$ }, this.releaser, clock, confirm).subscribe((run) =>
      run.start(),
    );
  }

  get isIdle(): boolean {
    return this.services.census.isEmpty;
  }

  get lastId(): number {
    return this.services.monitor.totals.submitted;
  }

  get sharing(): Sharing | undefined {
    return this.link?.sharing;
  }

  scope(role: ScopeRole, name?: string, { limits = [], isLocal = false, within }: ScopeOptions = {}): Gate {
    const limitsOf = (): readonly Limit[] =>
      role === 'all' ? this.limits : role === 'scope' ? limitsOfScope(this.userScopes, name!) : limits;
    const prefix = within === undefined ? role : `${role} ${within}`;
    return this.registry.gate(name === undefined ? prefix : `${prefix}:${name}`, role, name, limitsOf, isLocal);
  }

  scopes(): Gate[] {
    return this.registry.gates();
  }

  submit<T>(task: Task, settings: CallSettings, { scopes, isDeferred }: SubmitOptions = {}): Submission<T> {
    const { services } = this;
    const lane = scopes ? services.laneOf(scopes) : this.usualLane(settings.scopes);
    const call = new Call(services, services.monitor.submitted(), task, settings, lane);
    call.enqueue(isDeferred ? Infinity : 0);
    if (this.screen(call)) {
      services.monitor.aboutCall('queued', call, {});
      this.admit(call);
    }
    if (call.isWaiting) call.keepContext();
    if (call.isWaiting && !isDeferred && waitingCalls$.observed) waitingCalls$.next(call);
    return {
      future: call.future as Future<T>,
      ready: (revision) => {
        if (call.state !== 'delayed') return;
        if (revision) call.revise(revision.settings, services.laneOf(revision.scopes));
        if (revision && !this.screen(call)) return;
        call.lineUp();
        this.admit(call);
      },
      abort: (error) => call.fail(error, true),
    };
  }

  reject<T>(error: unknown): Future<T> {
    const { monitor } = this.services;
    const future = new Future<T>(undefined);
    monitor.settled('failed', { id: monitor.submitted(), settings: DEFAULT_SETTINGS }, { error }, () =>
      future.reject(error),
    );
    return future;
  }

  regroup(scope: Scope, change: (scopes: readonly Scope[]) => readonly Scope[]): void {
    this.update([], () => {
      for (const from of this.registry.lanes(scope as Gate)) {
        const calls = [...from.callsOutOfLine(), ...from.callsInLine()];
        const to = calls.length > 0 ? this.services.laneOf(change(from.gates)) : from;
        if (to !== from) for (const call of calls) call.moveToLane(to);
      }
    });
  }

  failWaiting(scope: Scope, error: unknown): void {
    this.endWaiting(scope as Gate, (call) => call.fail(error));
  }

  hold(scope: Scope | undefined, forMs: number, reason: HoldReason, isNews = true): void {
    const gate = (scope as Gate | undefined) ?? this.pause;
    gate.hold(this.clock.now() + forMs, reason);
    if (isNews && !gate.isLocal) this.link?.held(gate);
    this.update([gate], () => this.report('paused', () => ({ forMs, scope: gate.name })));
  }

  lift(scope: Scope | undefined): void {
    const gate = (scope as Gate | undefined) ?? this.pause;
    this.update([gate], () => gate.lift());
  }

  setLimits(scope: Scope | undefined, limits: readonly Limit[]): void {
    this.services.transit.stampOverdue(this.clock.now());
    if (scope) return this.update([scope], () => (scope as Gate).setLimits(scope.given, limits));
    this.limits = limits;
    const roots = this.registry.gates().filter(({ role }) => role === 'all');
    this.update(roots, () => roots.forEach((root) => root.setLimits(limits, root.learned)));
  }

  reloadScope(key: string): void {
    const gate = this.registry.find(`scope:${key}`);
    if (!gate) return;
    const limits = limitsOfScope(this.userScopes, key);
    this.services.transit.stampOverdue(this.clock.now());
    this.update([gate], () => gate.setLimits(limits, gate.learned));
  }

  keepHistory(scope: Scope, part: string, ms: number): void {
    (scope as Gate).usage(part).ledger.keepAtLeast(ms);
  }

  addGuard(scope: Scope, guard: Guard): void {
    (scope as Gate).addGuard(guard);
  }

  removeGuard(scope: Scope, guard: Guard): void {
    (scope as Gate).removeGuard(guard);
  }

  update(scopes: readonly Scope[], change?: () => void): void {
    if (change) this.releaser.suspendedFor(change);
    for (const scope of scopes) {
      this.services.dispatcher.wake(scope as Gate);
      this.services.impatience.check(scope as Gate);
    }
    this.limitsChanged$.next();
  }

  setAlarm(time: number, ring: () => void): () => void {
    const { agenda } = this.services;
    const alarm = agenda.add(time, ring);
    this.update([]);
    return () => this.update([], () => agenda.remove(alarm));
  }

  report<Type extends keyof LimitEventDetails>(type: Type, details: () => LimitEventDetails[Type]): void {
    this.services.monitor.aboutLimits(type, details);
  }

  reportRise(use: LimitUse, before: number): void {
    this.services.monitor.reportRise(use, before);
  }

  stats(): Stats {
    const stats = takeStats(this.services, this.registry, this.pause);
    return this.sharing ? { ...stats, store: this.sharing.isShared ? 'shared' : 'fallback' } : stats;
  }

  clear(): number {
    const reason = new CancellationError('The call was cancelled by clear()');
    return this.endWaiting(undefined, (call) => call.future.abort(reason));
  }

  drain(): Future<void> {
    const drained: Future<void> = new Future<void>({ scheduler: this.clock, stop: () => this.drains.delete(drained) });
    if (this.isIdle) drained.resolve();
    else this.drains.add(drained);
    return drained;
  }

  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    const reason = new ClosedError();
    this.endWaiting(undefined, (call) => call.future.abort(reason));
    // A running call may still need slots, for its redirects.
    this.pause.lift();
    this.services.monitor.completeReleases();
    for (const listener of this.closeListeners) listener();
    this.notify('ended');
  }

  onClose(listener: () => void): () => void {
    if (this.isClosed) listener();
    else this.closeListeners.add(listener);
    return () => void this.closeListeners.delete(listener);
  }

  async flush(): Promise<void> {
    await this.link?.flush();
  }

  private usualLane(keys: readonly string[]): Lane<Call> {
    if (keys.length > 0) return this.registry.lane([...keys.map((key) => this.scope('scope', key)), this.scope('all')]);
    if (!this.plainLane) (this.plainLane = this.registry.lane([this.scope('all')])).retain();
    return this.plainLane;
  }

  /** Ends a call that can never start, and returns whether it may wait. */
  private screen(call: Call): boolean {
    const { amounts, signal } = call.settings;
    const misfit = amounts === ONE_CALL ? undefined : call.lane.gates.map((gate) => gate.misfit(amounts)).find(Boolean);
    if (this.isClosed) call.future.abort(new ClosedError());
    else if (signal?.aborted) call.future.abort(signal.reason);
    else if (misfit) call.fail(misfit);
    return call.isWaiting;
  }

  private admit(call: Call): void {
    this.overflow.check(call);
    this.submitted$.next();
  }

  /** Gives `end` each call that waits at `gate`, or anywhere, and returns how many there were. */
  private endWaiting(gate: Gate | undefined, end: (call: Call) => unknown): number {
    const calls = this.registry.lanes(gate).flatMap((lane) => [...lane.callsOutOfLine(), ...lane.callsInLine()]);
    const waiting = calls.filter(({ isWaiting }) => isWaiting);
    this.update([], () => waiting.forEach(end));
    return waiting.length;
  }

  private notify(news: 'queued' | 'corrected' | 'ended' | 'cancelled'): void {
    if (news === 'queued') return this.submitted$.next();
    if (news === 'corrected') return this.limitsChanged$.next();
    const { waiting, running } = this.services.census;
    if (news === 'cancelled' && waiting > 0) return this.releaseAfterCancellations();
    // Otherwise the stream has no call to start and no timer to stop, and the last call to end tidies up for all.
    if (waiting > 0 || running === 0 || this.releaser.hasTimer) this.finished$.next();
    if (!this.isIdle) return;
    this.afterCancellations.unsubscribe();
    this.link?.idle();
    if (this.isClosed) {
      this.closed$.next();
      this.services.monitor.completeEvents();
    }
    if (this.drains.size === 0) return;
    const drains = [...this.drains];
    this.drains.clear();
    for (const drained of drains) drained.resolve();
  }

  /**
   * Cancellations come in runs (`take`, a shared signal). Releasing after each would start the calls that are about
   * to be cancelled, so this waits for the run to end: a microtask, or no time at all on a virtual clock.
   */
  private releaseAfterCancellations(): void {
    if (!this.afterCancellations.closed) return;
    this.afterCancellations = merge(Promise.resolve(), timerAt(-Infinity, this.clock))
      .pipe(take(1))
      .subscribe({ complete: () => this.finished$.next() });
  }

  private storeHost(): StoreHost {
    const { clock, pause, registry } = this;
    const { transit, census } = this.services;
    return {
      clock,
      maxTransit: transit.maxMs,
      get isIdle() {
        return census.isEmpty;
      },
      get isPaused() {
        return clock.now() < pause.heldUntil();
      },
      scopes: () => registry.gates(),
      addGuard: (scope, guard) => this.addGuard(scope, guard),
      hold: (scope, forMs) => this.hold(scope, forMs, 'refusal', false),
      update: (scopes = [], change) => this.update(scopes, () => (change?.(), this.overflow.checkUndecided())),
      fellBack: (cause) => this.report('store', () => ({ state: cause === undefined ? 'shared' : 'fallback', cause })),
      stampOverdue: () => transit.stampOverdue(clock.now()),
      failWaiting: (error, since) =>
        void this.endWaiting(
          undefined,
          (call) => call.state !== 'delayed' && call.waitingSince <= since && call.fail(error),
        ),
    };
  }
}
