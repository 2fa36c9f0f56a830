import { type MonoTypeOperatorFunction, identity } from 'rxjs';
import { CancellationError, ClosedError } from '../future/errors.js';
import { Drains } from '../future/drains.js';
import type { Future } from '../future/future.js';
import { ONE_CALL, isConcurrent } from '../limit/cost.js';
import { uncountedCost } from '../limit/uncounted.js';
import type { Limit } from '../limit/limit.js';
import { Dispatcher } from '../queue/dispatcher.js';
import { Gate } from '../queue/gate.js';
import type { Lane } from '../queue/lane.js';
import { IN_ORDER, type Order } from '../queue/order.js';
import { Registry } from '../queue/registry.js';
import { type HoldReason, type Scope, type ScopeRole, scopeKey } from '../queue/scope.js';
import type { Clock } from '../support/clock.js';
import { Agenda } from './agenda.js';
import type { CallOptions, CallSettings } from './call-options.js';
import { Call } from './call.js';
import { Census } from './census.js';
import type { Core } from './core.js';
import { type Hooks, combine } from './hooks.js';
import type { BasicEngine, Placement, ScopeOptions, Submission, Admittance, Task } from './interface.js';
import { News } from './news.js';
import { type ThrottleOptions, limitsOfScope } from './options.js';
import { releaseStream } from './release-stream.js';
import { Releaser } from './releaser.js';
import type { TaskRun } from './run.js';
import { Transit } from './slot.js';
import type { StoreLink } from './store.js';

/** Something that a handler does beside keeping its limits. */
export type Feature = Partial<Hooks<Call>>;

/** Sees each call that a pool's function makes, before the engine has counted or queued anything. */
export interface Screen {
  readonly defaults: CallOptions;
  /** @param submit - Queues the call. */
  submit(lane: Lane<Call>, settings: CallSettings, isBatch: boolean, submit: () => Call): Submission;
}

/** What a preset makes an engine of. */
export interface Blueprint extends Pick<ThrottleOptions, 'scopes' | 'maxTransit'> {
  readonly clock: Clock;
  readonly limits: readonly Limit[];
  /** Those of another engine, if the two serve one handler. */
  readonly drains?: Drains | undefined;
  /** By priority, then first come, first served, by default. */
  readonly order?: Order<Call> | undefined;
  /** These two let a feature count some calls under further limits. */
  readonly GateClass?: typeof Gate | undefined;
  readonly charged?: Core<Call>['charged'] | undefined;
  features(core: Core<Call>): (Feature | undefined)[];
  connectStore?(core: Core<Call>): StoreLink | undefined;
}

/** Joins the queue, the clock and the release stream. */
export class QueueEngine implements BasicEngine {
  readonly clock: Clock;
  readonly core: Core<Call>;
  readonly drains: Drains;
  isClosed = false;
  lastId = 0;
  screen: Screen | undefined;
  readonly #ownHooks: Hooks<Call>;
  readonly #attached = new Set<Feature>();
  #limits: readonly Limit[];
  readonly #releaser: Releaser;
  readonly #userScopes: ThrottleOptions['scopes'];
  readonly #closeListeners = new Set<() => void>();
  /** The lane of calls without a scope, which is kept for good. */
  #plainLane: Lane<Call> | undefined;

  constructor(blueprint: Blueprint) {
    const { clock, limits, scopes, maxTransit = 0, order = IN_ORDER, GateClass, features, connectStore } = blueprint;
    this.clock = clock;
    this.drains = blueprint.drains ?? new Drains(clock);
    this.drains.watch(this);
    this.#limits = limits;
    this.#userScopes = scopes;
    const census = new Census();
    const dispatcher = new Dispatcher<Call>(
      {
        misfit: (call, error) => call.fail(error),
        parked: (gate, call) => core.hooks.gateChanged(gate, call),
        woken: (gate) => core.hooks.woken(gate),
      },
      order,
    );
    const core: Core<Call> = (this.core = {
      engine: this,
      clock,
      registry: new Registry(clock, GateClass),
      dispatcher,
      agenda: new Agenda(),
      pause: new Gate(0, 'pause', 'pause', undefined, true, clock),
      transit: new Transit(maxTransit),
      census,
      news: new News(clock, census, {
        hasTimer: () => this.#releaser.hasTimer,
        hasNews: () => dispatcher.hasNews,
        idle: () => this.#becameIdle(),
      }),
      slots: { wake: (gate) => dispatcher.wake(gate), changed: (slot) => core.link?.slotChanged(slot) },
      charged: blueprint.charged ?? identity,
      hooks: undefined as never,
      link: undefined,
      endWaiting: (gate, end) => this.#endWaiting(gate, end),
    });
    this.#releaser = new Releaser(core);
    core.hooks = this.#ownHooks = combine(features(core).flatMap((feature) => feature ?? []));
    core.link = connectStore?.(core);

    const confirm = core.link?.confirm as MonoTypeOperatorFunction<TaskRun<Call>> | undefined;
    releaseStream(core.news, this.#releaser, clock, confirm).subscribe((run) => run.released());
  }

  get isIdle(): boolean {
    return this.core.census.isEmpty;
  }

  get defaults(): CallOptions | undefined {
    return this.screen?.defaults;
  }

  /** Adds a feature, until the function that it returns is called. */
  attach(feature: Feature): () => void {
    const attached = this.#attached;
    const rebuild = (): void => {
      this.core.hooks = attached.size > 0 ? combine([this.#ownHooks, ...attached]) : this.#ownHooks;
    };
    attached.add(feature);
    rebuild();
    return () => void (attached.delete(feature) && rebuild());
  }

  scope(role: ScopeRole, name?: string, { limits = [], isLocal = false, within }: ScopeOptions = {}): Gate {
    const limitsOf = (): readonly Limit[] =>
      role === 'all' || role === 'hop'
        ? this.#limitsOfRoot(role)
        : role === 'scope'
          ? limitsOfScope(this.#userScopes, name!)
          : limits;
    return this.core.registry.gate(scopeKey(role, name, within), role, name, limitsOf, isLocal);
  }

  submit<T>(task: Task, settings: CallSettings, { scopes, isDeferred, isBatch }: Admittance = {}): Submission<T> {
    const lane = scopes ? this.laneOf(scopes) : this.#usualLane(settings.scopes);
    if (!this.screen) return this.#submit(task, settings, lane, isDeferred) as Submission<T>;
    const submit = (): Call => this.#submit(task, settings, lane, isDeferred);
    return this.screen.submit(lane, settings, isBatch ?? false, submit) as Submission<T>;
  }

  #submit(task: Task, settings: CallSettings, lane: Lane<Call>, isDeferred = false): Call {
    const { core } = this;
    const call = new Call(core, ++this.lastId, task, settings, lane);
    // The timer that ends an attempt, and so begins the next, runs in some other call's context.
    if (settings.timeout < Infinity && typeof task === 'function') call.keepContext();
    call.enqueue(isDeferred ? Infinity : 0);
    if (this.#mayWait(call)) {
      core.hooks.accepted(call);
      this.#admit(call);
    }
    if (call.isWaiting) call.keepContext();
    if (call.isWaiting && !isDeferred) core.hooks.keptWaiting(call);
    return call;
  }

  ready(submission: Submission, revision?: Placement): void {
    const call = submission as Call;
    if (call.phase.name !== 'deferred') return;
    if (revision) call.revise(revision.settings, this.laneOf(revision.scopes));
    call.lineUp();
    if (!this.#mayWait(call)) return;
    this.#admit(call);
  }

  reject<T>(error: unknown): Future<T> {
    const future = this.drains.rejected<T>(error);
    this.core.hooks.rejected(++this.lastId, error);
    return future;
  }

  hold(scope: Scope | undefined, forMs: number, reason: HoldReason, isNews = true): void {
    const gate = (scope as Gate | undefined) ?? this.core.pause;
    gate.hold(this.clock.now() + forMs, reason);
    if (isNews && !gate.isLocal) this.core.link?.held(gate);
    this.update([gate], () => this.core.hooks.aboutLimits('paused', () => ({ forMs, scope: gate.name })));
  }

  lift(scope: Scope | undefined): void {
    const gate = (scope as Gate | undefined) ?? this.core.pause;
    this.update([gate], () => gate.lift());
  }

  setLimits(scope: Scope | undefined, limits: readonly Limit[]): void {
    this.core.transit.stampOverdue(this.clock.now());
    if (scope) return this.update([scope], () => (scope as Gate).setLimits(scope.given, limits));
    this.#limits = limits;
    const roots = this.core.registry.gates().filter(({ role }) => role === 'all' || role === 'hop');
    this.update(roots, () => roots.forEach((root) => root.setLimits(this.#limitsOfRoot(root.role), root.learned)));
  }

  reloadScope(key: string): void {
    const gate = this.core.registry.find(scopeKey('scope', key));
    if (!gate) return;
    const limits = limitsOfScope(this.#userScopes, key);
    this.core.transit.stampOverdue(this.clock.now());
    this.update([gate], () => gate.setLimits(limits, gate.learned));
  }

  update(scopes: readonly Scope[], change?: () => void): void {
    if (change) this.#releaser.suspendedFor(change);
    for (const scope of scopes) {
      this.core.dispatcher.wake(scope as Gate);
      this.core.hooks.gateChanged(scope as Gate);
    }
    this.core.news.limitsChanged$.next();
  }

  clear(): number {
    const reason = new CancellationError('The call was cancelled by clear()');
    return this.#endWaiting(undefined, (call) => call.future.abort(reason));
  }

  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    const reason = new ClosedError();
    this.#endWaiting(undefined, (call) => call.future.abort(reason));
    // A running call may still need slots, for its redirects.
    this.core.pause.lift();
    this.core.hooks.closing();
    for (const listener of this.#closeListeners) listener();
    this.core.news.callEnded();
  }

  onClose(listener: () => void): () => void {
    if (this.isClosed) listener();
    else this.#closeListeners.add(listener);
    return () => void this.#closeListeners.delete(listener);
  }

  async flush(): Promise<void> {
    await this.core.link?.flush();
  }

  protected laneOf(scopes: readonly Scope[]): Lane<Call> {
    return this.core.registry.lane(scopes as Gate[]);
  }

  /** The handler's rates are those of its API. A hop to another origin spends none, and only keeps to its caps in flight. */
  #limitsOfRoot(role: ScopeRole): readonly Limit[] {
    return role === 'hop' ? this.#limits.filter(isConcurrent) : this.#limits;
  }

  #usualLane(keys: readonly string[]): Lane<Call> {
    if (keys.length > 0) return this.laneOf([...keys.map((key) => this.scope('scope', key)), this.scope('all')]);
    if (!this.#plainLane) (this.#plainLane = this.laneOf([this.scope('all')])).retain();
    return this.#plainLane;
  }

  /** Ends a call that can never start, and returns whether it may wait. */
  #mayWait(call: Call): boolean {
    const { signal } = call.settings;
    const misfit = call.settings.amounts === ONE_CALL ? undefined : faultOfCost(call);
    if (this.isClosed) call.future.abort(new ClosedError());
    else if (signal?.aborted) call.future.abort(signal.reason);
    else if (misfit) call.fail(misfit);
    return call.isWaiting;
  }

  #admit(call: Call): void {
    const { name } = call.phase;
    if (name === 'queued' || name === 'blocked') this.core.hooks.linedUp(call);
    this.core.news.submitted$.next();
  }

  #endWaiting(gate: Gate | undefined, end: (call: Call) => unknown): number {
    const calls = this.core.registry.lanes(gate).flatMap((lane) => [...lane.callsOutOfLine(), ...lane.callsInLine()]);
    const waiting = calls.filter(({ isWaiting }) => isWaiting);
    this.update([], () => waiting.forEach(end));
    return waiting.length;
  }

  #becameIdle(): void {
    const { link, news, hooks } = this.core;
    link?.idle();
    if (this.isClosed) {
      news.closed$.next();
      hooks.closed();
    }
    this.drains.check();
  }
}

function faultOfCost({ lane: { gates }, settings, amounts, phase }: Call): Error | undefined {
  const misfit = gates.map((gate) => gate.misfit(amounts)).find(Boolean);
  // A deferred call may not have all of its cost yet.
  if (misfit || settings.isEstimate || phase.name === 'deferred') return misfit;
  return uncountedCost(
    settings.amounts,
    gates.flatMap(({ given }) => given),
  );
}
