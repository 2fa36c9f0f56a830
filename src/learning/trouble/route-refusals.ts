import type { Scope } from '../../engine/index.js';
import { CALLS } from '../../limit/cost.js';
import { type Exchange, ROUNDING_MS } from '../sample.js';

const FEWEST_TOGETHER = 3;
/** With more routes than this, each has too few calls to learn by itself. */
const FEW_ROUTES = 8;
/** Refusals are this close together, or within one wait, if they have one cause. */
const TOGETHER_MS = 5000;

interface Controller {
  readonly scope: Scope;
  readonly lastServed: Exchange | undefined;
}

/** Tells when the refusals of several routes are really their origin's. */
export class RouteRefusals<Route extends Controller> {
  private readonly latest = new Map<Route, { readonly exchange: Exchange; readonly waitMs: number }>();

  /**
   * Notes a refusal, and gives the routes that were refused for the same limit, if that has become likely: their waits
   * agree, and either no other route is busy, or each new one that tries is refused too.
   */
  add(route: Route, exchange: Exchange, waitMs = 0, origin: Controller, routeCount: number): Route[] {
    const { latest } = this;
    const { now } = exchange;
    for (const [other, it] of latest)
      if (now > it.exchange.now + Math.max(TOGETHER_MS, it.waitMs)) latest.delete(other);
    latest.set(route, { exchange, waitMs });

    const agreeing = [...latest].filter(([, it]) => {
      const apartMs = Math.min(Math.abs(it.waitMs - waitMs), Math.abs(it.exchange.now + it.waitMs - now - waitMs));
      return apartMs <= 2 * ROUNDING_MS;
    });
    if (agreeing.length < FEWEST_TOGETHER) return [];
    const firstAs = Math.min(...agreeing.map(([, it]) => it.exchange.answeredAs));
    const isInARow = exchange.sentAfter >= firstAs && (origin.lastServed?.sentAfter ?? 0) < firstAs;
    const areAllBusy = agreeing.reduce((sum, [it]) => sum + callsOf(it), 0) >= callsOf(origin);
    if (!isInARow && !areAllBusy && routeCount <= FEW_ROUTES) return [];
    latest.clear();
    return agreeing.map(([it]) => it);
  }
}

function callsOf({ scope }: Controller): number {
  const { calls, waitingCalls } = scope.usage(CALLS);
  return calls + waitingCalls;
}
