import type { Engine, Scope } from '../engine/index.js';
import type { Attempt } from '../http/attempt.js';
import type { HttpRequest, Reply } from '../http/messages.js';
import type { Verdict } from '../signals/read-signals.js';
import { Controllers } from './controllers.js';
import type { Exchange, Sending } from './sample.js';
import { Notes } from './ownership/notes.js';
import { type Owners, namedAmong, ownersOf } from './ownership/owners.js';
import { PathShapes } from './ownership/paths.js';
import type { QuotaGuard } from './quota/guard.js';
import { Quotas, isQuota } from './ownership/quotas.js';
import { Refusals } from './trouble/refusals.js';
import { type Evidence, Route } from './ownership/route.js';

/** In flight before an operation's first answer, where limits are given but a narrower one is still to be learned. */
const FIRST_BURST = 20;

export interface LearnerOptions {
  readonly readsQuotas: boolean;
  readonly isAdaptive: boolean;
  /** Whether the server's quotas are known to be all its limits. */
  readonly tellsAll: boolean;
}

/** What the learner is told of one attempt. Only the first call of `answered` or `lost` counts. */
export interface Watch {
  /** The headers of a refusal have come. */
  refusing(verdict: Verdict): void;
  answered(reply: Reply, verdict: Verdict): void;
  lost(): void;
}

/** Learns from each response what it says of its route, its quotas and its origin, and holds calls to that. */
export class Learner {
  private readonly controllers: Controllers;
  private readonly quotas: Quotas;
  private readonly refusals: Refusals;
  private readonly notes: Notes | undefined;
  private routes = new WeakMap<Scope, Route>();
  private readonly origins = new WeakMap<Scope, { readonly paths: PathShapes; routes: number }>();
  private answers = 0;

  constructor(
    private readonly engine: Engine,
    private readonly options: LearnerOptions,
  ) {
    this.controllers = new Controllers(engine, options);
    this.quotas = new Quotas(engine, (scope) => this.controllers.remember(scope));
    this.refusals = new Refusals(engine, this.controllers, (origin) => this.origins.get(origin)?.routes ?? 0);
    if (!engine.sharing || !options.readsQuotas) return;
    const notes = (this.notes = new Notes(engine.sharing, this.quotas));
    engine.sharing.listen((note, scope, scopes) => {
      const owners = ownersOf(scopes);
      const isNews = notes.hear(note, scope, this.routeOf(owners), owners);
      if (isNews) this.regroup(scope);
      return isNews;
    });
  }

  /** Adds a request's route, and the quotas that the route spends, to the scopes that the user's options give it. */
  scopesOf({ server, method, path }: HttpRequest, scopes: readonly Scope[]): Scope[] {
    const { controllers, origins } = this;
    const origin = scopes.find(({ role }) => role === 'server');
    // An exempt route and an operation of a known API stand for themselves.
    if (!origin) return (controllers.of(scopes[0]!, this.options.tellsAll ? 1 : Infinity), this.withQuotas(scopes));
    controllers.of(origin, 1);
    if (this.options.tellsAll) return (controllers.of(scopes[0]!, 1, FIRST_BURST), this.withQuotas(scopes));

    const named = namedAmong(scopes);
    // A rate that is given for wider scopes does not tell how fast one may start that has its own still to learn.
    for (const scope of named) if (scope.given.length === 0) controllers.of(scope, Infinity, 1);
    if (!origins.has(origin)) origins.set(origin, { paths: new PathShapes(), routes: 0 });
    const known = origins.get(origin)!;
    const within = JSON.stringify([server, ...named.map(({ key }) => key)]);
    const route = this.engine.scope('path', `${method} ${known.paths.of(path)}`, { within });
    if (!controllers.find(route)) known.routes++;
    controllers.of(route, 1);
    return this.withQuotas([route, ...scopes]);
  }

  watch(attempt: Attempt): Watch {
    const { run } = attempt;
    const owners = ownersOf(run.scopes);
    const before = new Map(this.guardsOf(owners).map((guard) => [guard, guard.lowest]));
    const sending: Sending = { amounts: run.amounts, sentAt: run.startedAt, sentAfter: this.answers, isRefused: false };
    for (const scope of run.scopes) this.controllers.find(scope)?.sent(sending);
    let bodyHasCome: (() => void) | undefined;
    let isOver = false;
    const end = (learn: (exchange: Exchange) => void): void => {
      if (isOver) return;
      isOver = true;
      const now = this.engine.clock.now();
      const exchange = Object.assign(sending, { now, stampedAt: run.stampedAt ?? now, answeredAs: ++this.answers });
      this.engine.update(run.scopes, () => (bodyHasCome?.(), learn(exchange)));
    };
    return {
      refusing: (verdict) =>
        void (bodyHasCome = this.controllers.of(this.refusals.scopeOf(owners, verdict)).awaitBody()),
      answered: (reply, verdict) =>
        end((exchange) => this.learn(attempt, reply, verdict, { exchange, owners, before })),
      lost: () => end((exchange) => this.guardsOf(owners).forEach((guard) => guard.assumeSpent(exchange))),
    };
  }

  forget(): void {
    const { engine } = this;
    this.quotas.forget();
    this.routes = new WeakMap();
    engine.update(engine.scopes(), () => {
      for (const scope of engine.scopes()) {
        this.controllers.find(scope)?.forget();
        if (scope.learned.length > 0) engine.setLimits(scope, []);
        engine.lift(scope);
        if (isQuota(scope)) this.regroup(scope);
      }
    });
  }

  private learn(attempt: Attempt, reply: Reply, verdict: Verdict, evidence: Evidence): void {
    const { exchange, owners } = evidence;
    const { refused, retryAfterMs, resetMs } = verdict;
    const quotas = this.options.readsQuotas ? verdict.quotas : [];
    const isSuccess = reply.status < 400 && !refused;
    exchange.isRefused = refused;
    // Many servers leave their limit headers off errors, so only a success shows that a route has no quota.
    const spent = quotas.length > 0 || isSuccess ? this.readQuotas(quotas, evidence) : [];
    if (refused) {
      attempt.run.report('refused', { status: reply.status, retryAfterMs: retryAfterMs ?? resetMs });
      reply.refusal = this.refusals.act(attempt, verdict, exchange, owners, spent);
      return;
    }
    if (quotas.length === 0 && !isSuccess) for (const guard of this.guardsOf(owners)) guard.assumeSpent(exchange);
    for (const scope of owners.all) this.controllers.find(scope)?.served(exchange, isSuccess, quotas.length > 0);
    if (retryAfterMs) this.engine.hold(owners.named[0] ?? owners.widest, retryAfterMs, 'refusal');
  }

  /** Gives the quotas that explain a refusal. */
  private readQuotas(quotas: Verdict['quotas'], evidence: Evidence): QuotaGuard[] {
    const { exchange, owners } = evidence;
    const route = this.routeOf(owners);
    const guards = route.read(quotas, evidence, (scope) => this.regroup(scope));
    const isNews = guards.some((guard) => guard && !guard.lowest);
    const spent = guards.flatMap((guard, index) => {
      const isSpent = exchange.isRefused && guard?.explains(quotas[index]!, exchange.amounts);
      if (isSpent) guard!.noteRefusal(exchange);
      guard?.read(quotas[index]!, exchange, route, owners.all);
      return isSpent ? guard! : [];
    });
    this.notes?.post(route, owners);
    if (!isNews) return spent;
    this.engine.report('learned', () => {
      const uses = this.withQuotas(owners.all).flatMap((scope) => scope.uses(exchange.now));
      return { limits: uses.filter(({ learned }) => learned) };
    });
    return spent;
  }

  private withQuotas(scopes: readonly Scope[]): Scope[] {
    const others = scopes.filter((scope) => !isQuota(scope));
    return [others[0]!, ...this.guardsOf(ownersOf(others)).map(({ scope }) => scope), ...others.slice(1)];
  }

  private regroup(scope: Scope): void {
    this.engine.regroup(scope, (scopes) => this.withQuotas(scopes));
  }

  private guardsOf(owners: Owners): QuotaGuard[] {
    return this.routeOf(owners).guards(owners);
  }

  private routeOf({ route }: Owners): Route {
    if (!this.routes.has(route)) this.routes.set(route, new Route(this.quotas));
    return this.routes.get(route)!;
  }
}
