import type { Engine, RetryPolicy, Run, Scope } from '../engine/index.js';
import { CALLS } from '../limit/cost.js';
import type { Findings } from '../signals/read-signals.js';
import { holdOf } from '../signals/verdict.js';
import { readWorkingTime } from '../signals/working-time.js';
import { FlowControl } from './control/flow-control.js';
import { UrlScopes } from './control/url-scopes.js';
import { type Owners, namedAmong, ownersOf, suspectsOf } from './ownership/owners.js';
import { PathShapes } from './ownership/paths.js';
import { QuotaLearner } from './ownership/quota-learner.js';
import type { RouteAnswer } from './ownership/route-quotas.js';
import { requestPrior } from './control/priors.js';
import type { QuotaGuard } from './quota/guard.js';
import type { RetryState, Diagnosis } from './retry.js';
import { type Outcome, type Sample, type Target } from './sample.js';
import { Leeway } from './stamp/leeway.js';

/** What was learned is dropped after this long without a request, and learned again. */
const MEMORY_MS = 600_000;
/** Scopes that are made beyond this many in that time are kept only while they hold something. */
const MOST_REMEMBERED = 5000;

export interface LearnerOptions {
  readonly readsQuotas: boolean;
  readonly isAdaptive: boolean;
  /** Whether the server's quotas are known to be all its limits. */
  readonly tellsAll: boolean;
  /** Whether a slot may be stamped ahead of its response. */
  readonly hasLeeway: boolean;
}

/** What the learner is told of one attempt. */
export interface Watch {
  /** The headers of a success have come. Gives how much earlier its slot may be stamped. */
  succeeding(headers: Headers): number;
  /** The headers of a refusal have come. Its scope is held until `ended`, since the body may name the wait. */
  refusing(findings: Findings): void;
  /** Only the first call counts. */
  ended(outcome: Outcome, findings?: Findings): Diagnosis | undefined;
}

/** Learns from each response what it says of its route, its quotas and its origin, and holds requests to that. */
export class Learner {
  private readonly flow: FlowControl;
  private readonly quotas: QuotaLearner | undefined;
  private readonly shapes = new WeakMap<Scope, PathShapes>();
  private readonly urls: UrlScopes;
  private leeways = new WeakMap<Scope, Leeway>();
  private remembered = { count: 0, until: -Infinity };

  constructor(
    private readonly engine: Engine,
    private readonly options: LearnerOptions,
  ) {
    this.flow = new FlowControl(
      engine,
      (control, amounts, scopes) => requestPrior(control.scope, control, amounts, scopes, options.tellsAll),
      options.isAdaptive,
    );
    this.urls = new UrlScopes(engine, (scope) => this.remember(scope));
    if (options.readsQuotas) this.quotas = new QuotaLearner(engine, (scope) => this.remember(scope));
  }

  /** Adds a request's path, and the quotas that it spends, to the scopes that the user's options give it. */
  scopesOf(request: Target, given: readonly Scope[]): Scope[] {
    const origin = given.find(({ role }) => role === 'server');
    const named = namedAmong(given);
    const scopes = [...given];
    // An exempt route and an operation of a known API stand for themselves.
    if (origin && !this.options.tellsAll) {
      if (!this.shapes.has(origin)) this.shapes.set(origin, new PathShapes());
      const within = JSON.stringify([request.server, ...named.map(({ key }) => key)]);
      const name = `${request.method} ${this.shapes.get(origin)!.of(request.path)}`;
      const route = this.engine.scope('path', name, { within });
      const url = this.urls.find(request, route);
      scopes.unshift(...(url ? [route, url] : [route]));
    }
    for (const scope of scopes) {
      if (this.flow.has(scope) || !(scope.role === 'path' || scope === origin || named.includes(scope))) continue;
      this.flow.controlOf(scope);
      if (scope.given.length === 0) this.remember(scope);
    }
    return this.withQuotas(scopes);
  }

  /** The scopes of a call, with the quotas that it is now known or presumed to spend. */
  withQuotas(scopes: readonly Scope[]): Scope[] {
    return this.quotas?.withQuotas(scopes) ?? [...scopes];
  }

  watch(run: Run, target: Target, call: RetryState, policy: RetryPolicy, isEstimate: boolean): Watch {
    const { engine, flow } = this;
    const owners = ownersOf(run.scopes);
    const guards = this.quotas?.guardsOf(owners) ?? [];
    const before = new Map(guards.map((guard) => [guard, guard.allowance.lowest]));
    const isTest = guards.some(({ allowance }) => allowance.isTestedAt(engine.clock.realNow()));
    const departure = flow.depart(run, owners.route);
    let resume: (() => void) | undefined;
    let isOver = false;
    return {
      succeeding: (headers) => this.leewayFor(owners, guards, departure.sentAt, headers),
      refusing: (findings) => void (resume = flow.suspend(suspectsOf(owners, findings.scope))),
      ended: (outcome, findings) => {
        if (isOver) return undefined;
        isOver = true;
        let diagnosis: Diagnosis | undefined;
        let url: Scope | undefined;
        engine.update(run.scopes, () => {
          resume?.();
          const hasReadings = this.quotas !== undefined && Boolean(findings?.quotas.length);
          const sample = flow.land(run, departure, {
            outcome,
            waitMs: findings && holdOf(findings),
            isForRate: findings?.isForRate,
            hasReadings,
          });
          const spent = this.readQuotas(findings, {
            sample: { ...this.inRealTime(sample), isEstimate, isUndated: findings?.isUndated },
            owners,
            before,
          });
          if (outcome === 'served' && sample.waitMs)
            engine.hold(owners.named[0] ?? owners.widest, sample.waitMs, 'refusal');
          if (outcome === 'refused') this.leewayOf(owners).refused(sample.answeredAt);
          if (spent.length === 0 && !findings?.scope) url = this.urls.ended(run.id, target, owners.route, outcome);
          const suspects = this.suspectsFor(owners, findings, spent);
          diagnosis = flow.blame(run, sample, url ? [url, ...suspects] : suspects, call, policy);
        });
        const [narrowest, ...wider] = run.scopes;
        const scopes = url && engine.isLive(url) && !wider.includes(url) ? [narrowest!, url, ...wider] : undefined;
        return diagnosis && { ...diagnosis, wasTest: isTest, scopes };
      },
    };
  }

  forget(): void {
    const { engine } = this;
    engine.update(engine.scopes(), () => {
      this.flow.forget();
      this.leeways = new WeakMap();
      this.urls.forget();
      this.quotas?.forget();
      for (const scope of engine.scopes()) engine.lift(scope);
    });
  }

  private leewayFor(owners: Owners, guards: readonly QuotaGuard[], sentAt: number, headers: Headers): number {
    if (!this.options.hasLeeway) return 0;
    const answeredAt = this.engine.clock.now();
    const workMs = readWorkingTime(headers, answeredAt - sentAt);
    let windowMs = Infinity;
    for (const { allowance } of guards) windowMs = Math.min(windowMs, allowance.window.lengthMs);
    for (const { limits } of owners.all)
      for (const limit of limits) if (limit.kind !== 'concurrent') windowMs = Math.min(windowMs, limit.windowMs);
    return this.leewayOf(owners).served({ route: owners.route.name!, sentAt, answeredAt, workMs, windowMs });
  }

  private leewayOf({ widest }: Owners): Leeway {
    if (!this.leeways.has(widest)) this.leeways.set(widest, new Leeway(this.engine.sharing !== undefined));
    return this.leeways.get(widest)!;
  }

  /** Gives the quotas that explain a refusal. */
  private readQuotas(findings: Findings | undefined, answer: RouteAnswer): QuotaGuard[] {
    const { sample, owners } = answer;
    if (!this.quotas) return [];
    // Many servers leave their limit headers off errors, so only a fresh success shows that a route has no quota.
    if (findings && (sample.hasReadings || (sample.outcome === 'served' && !findings.isCopy))) {
      const spent = this.quotas.read(findings.quotas, answer);
      if (sample.waitMs) for (const { allowance } of spent) allowance.reopensAt(sample.answeredAt + sample.waitMs);
      return spent;
    }
    if (sample.outcome !== 'refused')
      for (const guard of this.quotas.guardsOf(owners)) guard.allowance.assumeSpent(sample);
    return [];
  }

  private suspectsFor(owners: Owners, findings: Findings | undefined, [quota]: readonly QuotaGuard[]): Scope[] {
    if (!quota || findings?.scope === 'global' || findings?.scope === 'resource')
      return suspectsOf(owners, findings?.scope);
    return findings?.scope === 'route' ? [quota.scope] : [quota.scope, owners.widest];
  }

  private inRealTime(sample: Sample): Sample {
    const { clock } = this.engine;
    const [sentAt, arrivedBy, answeredAt] = [sample.sentAt, sample.arrivedBy, sample.answeredAt].map((time) =>
      clock.toReal(time),
    );
    return { ...sample, sentAt: sentAt!, arrivedBy: arrivedBy!, answeredAt: answeredAt! };
  }

  /** Keeps a scope, and so what was learned of it, for a while after its last request. */
  private remember(scope: Scope): void {
    const now = this.engine.clock.now();
    if (now >= this.remembered.until) this.remembered = { count: 0, until: now + MEMORY_MS };
    if (this.remembered.count++ >= MOST_REMEMBERED) return;
    const idleAt = (): number => Math.max(now, scope.usage(CALLS).lastStartAt) + MEMORY_MS;
    this.engine.addGuard(scope, { reason: 'quota', readyAt: () => -Infinity, idleAt });
  }
}
