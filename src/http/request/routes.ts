import { checkFlag, checkKeys, invalid, isObject, quote } from '../../support/checks.js';
import { type Limit, checkLimits } from '../../limit/limit.js';
import type { HttpOptions, RouteOptions } from '../options.js';

/** Requests that the server counts together. */
export interface Route {
  /** With `name`, it tells this route's gate from every other. */
  readonly role: 'route' | 'endpoint';
  readonly name: string;
  readonly limits: readonly Limit[];
  readonly exempt?: boolean;
}

export type Matcher = (method: string, path: string) => boolean;

/** `:name` starts a segment, so that `{model}:generate` keeps its colon. */
export const PARAMETER = /(?<=\/):(\w+)|\{([^{}/]+)\}/g;

const PATTERN = /^(?:(GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS|ALL|ANY|\*)(?:\s+|(?=\/)))?([^\s?#]+)$/i;

/** Case and a last slash are ignored, as many servers ignore them: matching too much only costs speed. */
export function toMatcher(pattern: string): Matcher {
  const [, verb = '*', given] = (typeof pattern === 'string' && PATTERN.exec(pattern.trim())) || [];
  if (given === undefined || given.includes('://')) {
    throw invalid('A route', 'an optional method and a path without a query, such as "GET /users/:id"', pattern);
  }
  const path = `/${given}`.replace(/^\/+/, '/').replace(/\/$/, '');
  const isOpen = /\/\*+$/.test(path);
  const fixed = path.replace(/\/\*+$/, '').replace(PARAMETER, '*');
  const literals = fixed.split(/\*+/).map((text) => text.replace(/[^ -~]+/gu, encodeURI).replace(/[^\w/%]/g, '\\$&'));
  const paths = new RegExp(`^${literals.join('[^/]*')}${isOpen ? '(?:/|$)' : '/?$'}`, 'i');
  const method = /^(\*|all|any)$/i.test(verb) ? undefined : verb.toUpperCase();
  return (asked, askedPath) => (method === undefined || method === asked) && paths.test(askedPath);
}

/** The `routes` option, checked. */
export class RouteTable {
  private readonly rows: { route: Route; matches: Matcher }[];

  constructor(routes: HttpOptions['routes'] = {}) {
    if (!isObject(routes) || Symbol.iterator in routes) throw invalid('routes', 'a record of patterns', routes);
    this.rows = Object.entries(routes).map(([name, value]) => {
      const options = (
        Array.isArray(value) || !isObject(value) || 'count' in value ? { limits: value } : value
      ) as RouteOptions;
      checkKeys(`route ${quote(name)}`, options, ['limits', 'exempt']);
      const limits = checkLimits(`the limits of route ${quote(name)}`, options.limits ?? []);
      const exempt = checkFlag(`exempt of route ${quote(name)}`, options.exempt);
      return { route: { role: 'route', name, limits, exempt }, matches: toMatcher(name) };
    });
  }

  /** @param wholePath - Tried as well, for patterns that were copied with the base URL's path. */
  matching(method: string, path: string, wholePath: string): Route[] {
    const rows = this.rows.filter(
      ({ matches }) => matches(method, path) || (wholePath !== path && matches(method, wholePath)),
    );
    const exempt = rows.filter(({ route }) => route.exempt);
    return (exempt.length > 0 ? exempt : rows).map(({ route }) => route);
  }
}
