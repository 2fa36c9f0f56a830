import type { Engine, Scope, ScopeOptions } from '../../engine/index.js';
import { type Outcome, type Target, isTurnedAway } from '../sample.js';
import { HotUrls } from './hot-urls.js';

/** Gives a URL that has a limit of its own a scope of its own, so that its refusals do not hold its route. */
export class UrlScopes {
  /** Of the routes that have had a refusal. */
  private byRoute = new WeakMap<Scope, HotUrls>();

  /** @param remember - Is given each new scope. */
  constructor(
    private readonly engine: Engine,
    private readonly remember: (scope: Scope) => void,
  ) {}

  find(target: Target, route: Scope): Scope | undefined {
    return this.byRoute.has(route) ? this.engine.findScope(...nameOf(target, route)) : undefined;
  }

  /** Gives the URL's scope if the attempt was turned away and the URL has one, or has now earned one. */
  ended(callId: number, target: Target, route: Scope, outcome: Outcome): Scope | undefined {
    if (outcome === 'served') this.byRoute.get(route)?.served(target.url);
    if (!isTurnedAway(outcome) || route.role !== 'path') return undefined;
    const known = this.find(target, route);
    if (known) return known;
    const hotUrls = this.byRoute.get(route) ?? new HotUrls();
    this.byRoute.set(route, hotUrls);
    hotUrls.refused(target.url, callId);
    if (!hotUrls.isHot(target.url)) return undefined;
    const scope = this.engine.scope(...nameOf(target, route));
    this.remember(scope);
    return scope;
  }

  forget(): void {
    this.byRoute = new WeakMap();
  }
}

/** The scope stays out of stores, since a query may hold a secret. */
function nameOf({ method, path, url }: Target, route: Scope): ['path', string, ScopeOptions] {
  return ['path', `${method} ${path}`, { within: JSON.stringify([route.key, url]), isLocal: true }];
}
