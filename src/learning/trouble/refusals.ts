import { type Engine, RECENTLY_SERVED_MS, type Scope, backoff } from '../../engine/index.js';
import { CALLS } from '../../limit/cost.js';
import type { Attempt } from '../../http/attempt.js';
import type { Refusal } from '../../http/messages.js';
import type { Verdict } from '../../signals/read-signals.js';
import type { Congestion } from '../pace/congestion.js';
import type { Controllers } from '../controllers.js';
import type { Exchange } from '../sample.js';
import { type Owners, hasGivenRate } from '../ownership/owners.js';
import type { QuotaGuard } from '../quota/guard.js';
import { RouteRefusals } from './route-refusals.js';

/** Decides what a refusal holds, and for how long. */
export class Refusals {
  private readonly byOrigin = new WeakMap<Scope, RouteRefusals<Congestion>>();

  /** @param routeCountOf - How many routes an origin has. */
  constructor(
    private readonly engine: Engine,
    private readonly controllers: Controllers,
    private readonly routeCountOf: (origin: Scope) => number,
  ) {}

  /** The scope of a refusal that no quota explains: the narrowest, unless there is reason to think it wider. */
  scopeOf({ route, named, widest, all }: Owners, { scope: reach }: Verdict): Scope {
    if (reach === 'global') return widest;
    if (named[0] || reach === 'route') return named[0] ?? route;
    const origin = this.controllers.of(widest);
    return !origin.lastServed || origin.isRecovering || origin.hasPace || hasGivenRate(all) ? widest : route;
  }

  /** @param spent - The quotas that had no room for the call. */
  act(
    { request, run, history }: Attempt,
    verdict: Verdict,
    exchange: Exchange,
    owners: Owners,
    spent: readonly QuotaGuard[],
  ): Refusal {
    const statedMs = verdict.retryAfterMs ?? verdict.resetMs;
    const holdMs = statedMs && Math.min(statedMs, verdict.longestHoldMs ?? Infinity);
    const served = this.controllers.of(owners.widest).lastServed;
    const isBlameless = served !== undefined && exchange.now - served.now <= RECENTLY_SERVED_MS;
    const isStated = statedMs !== undefined;
    history.refusals++;

    // It is larger than a quota, or others were served while it stood aside: the fault is its own, and so is the wait.
    const isTooLarge = verdict.quotas.some(({ limit = Infinity, of = CALLS }) => (run.amounts.get(of) ?? 0) > limit);
    if (isTooLarge || (isBlameless && served.sentAfter >= (history.stoodAsideAs ?? Infinity))) {
      const delayMs = Math.max(holdMs ?? 0, backoff(request.retry, history.refusals));
      return { waitMs: statedMs ?? delayMs, isStated, isBlameless: !isTooLarge, delayMs };
    }

    const [quota] = spent;
    const scope =
      quota && verdict.scope !== 'global'
        ? quota.scope
        : this.widen(this.scopeOf(owners, verdict), owners, exchange, verdict);
    const isTimed = quota && (holdMs !== undefined || quota.idleAt() > exchange.now);
    const waitMs =
      (isTimed ? holdMs : this.controllers.of(scope).refused(exchange, holdMs, request.retry, owners.all)) ?? 0;
    if (holdMs) for (const guard of spent) guard.reopensIn(holdMs);
    if (waitMs > 0) this.engine.hold(scope, waitMs, 'refusal');

    // A call that keeps being refused lets another try first, in case it is one that can never fit.
    const standsAside = isBlameless && !request.retry.countsRefusals && history.refusals >= (isStated ? 2 : 3);
    if (standsAside) history.stoodAsideAs = exchange.answeredAs;
    return { waitMs: statedMs ?? waitMs, isStated, isBlameless, delayMs: standsAside ? waitMs + 1 : 0 };
  }

  /** The origin in place of a route, if several routes are being refused for one cause. */
  private widen(scope: Scope, { route, named, widest }: Owners, exchange: Exchange, verdict: Verdict): Scope {
    if (scope !== route || scope === widest || named.length > 0 || verdict.scope) return scope;
    const { controllers, byOrigin } = this;
    if (!byOrigin.has(widest)) byOrigin.set(widest, new RouteRefusals());
    const together = byOrigin
      .get(widest)!
      .add(controllers.of(route), exchange, verdict.retryAfterMs, controllers.of(widest), this.routeCountOf(widest));
    for (const controller of together) controller.acquit();
    return together.length > 0 ? widest : route;
  }
}
