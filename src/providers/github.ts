import type { Provider } from '../http/options.js';
import { Limit } from '../limit/limit.js';
import type { SignalSource, Signals } from '../signals/types.js';
import { holdsOnlyQueries } from './graphql.js';
import { at, listAt, textAt } from './json.js';

const MINUTE = 60_000;
/** Below the default of `maxRetryAfter`, above which a call would reject. */
const LONGEST_WAIT_MS = 8 * MINUTE;
/** POSTs that create nothing. */
const NO_CONTENT = /^\/markdown|\/access_tokens$/;
const SECONDARY = /secondary rate limit|abuse detection|^was submitted too quickly/i;

/** GitHub's REST and GraphQL APIs: the secondary limits, which no header reports. */
export const github: Provider = {
  callOptions({ method, url, json }) {
    // GitHub Enterprise Server has its APIs below /api.
    const path = url.pathname.replace(/^\/api(\/v3)?(?=\/)/, '');
    const isGraphql = path === '/graphql';
    const writes = isGraphql
      ? /^\s*mutation\b/m.test(textAt(json, 'query') ?? '')
      : !/^(GET|HEAD|OPTIONS)$/.test(method);
    const creates = writes && (method === 'POST' || path.includes('/contents/')) && !NO_CONTENT.test(path);
    const endpoint = isGraphql ? 'graphql' : `endpoint ${method} ${endpointOf(path)}`;
    const scope = [`github quota ${resourceOf(path)}`, `github ${endpoint}`, 'github'];
    const cost = { secondaryPoints: writes ? 5 : 1, ...(creates && { content: 1 }) };
    return { scope, cost, ...(isGraphql && holdsOnlyQueries(textAt(json, 'query')) && { idempotent: true }) };
  },
  scopes(key) {
    if (key === 'github graphql') return [new Limit(2000, MINUTE).of('secondaryPoints')];
    if (key.startsWith('github endpoint ')) return [new Limit(900, MINUTE).of('secondaryPoints')];
    if (key !== 'github') return undefined;
    return [Limit.concurrent(100), new Limit(80, MINUTE).of('content'), new Limit(500, 60 * MINUTE).of('content')];
  },
  signals: [secondaryRefusal, spentPoints, withoutOverview],
};

/** GitHub asks for its `Retry-After`, or else the reset of a spent quota, or else a minute, and for longer waits while refusals go on. */
function secondaryRefusal({ status, headers, body, refusingMs = 0 }: SignalSource): Signals | undefined {
  const [data, errors] = [at(body, 'data'), listAt(body, 'errors')];
  // An error below a field, or one whose null has risen to the root, comes after a mutation has run.
  const hasRun = errors.some((error) => listAt(error, 'path').length > (data ? 1 : 0));
  const isWholeFailure = status >= 400 || (!hasRun && Object.values(data ?? {}).every((field) => field === null));
  const parts = [...(status >= 400 ? [body] : []), ...errors];
  const isSecondary = parts.some(
    (part) => SECONDARY.test(textAt(part, 'message') ?? '') || at(part, 'code') === 'abuse',
  );
  if (!isWholeFailure || !isSecondary) return undefined;
  const namedMs = 1000 * Number(headers.get('retry-after'));
  if (!namedMs && headers.get('x-ratelimit-remaining') === '0') return { refused: true, scope: 'global' };
  const waitMs = namedMs || MINUTE;
  // All earlier waits added to the first doubles it each time.
  const grownMs = refusingMs < waitMs ? waitMs : Math.min(LONGEST_WAIT_MS, waitMs + refusingMs);
  return { refused: true, scope: 'global', retryAfterMs: Math.max(waitMs, grownMs) };
}

/** GraphQL refuses a query that costs more than the few points that are left, and does so until the reset. */
function spentPoints({ body, quotas = [] }: SignalSource): Signals | undefined {
  if (!listAt(body, 'errors').some((error) => /^RATE_LIMIT(ED)?$/.test(textAt(error, 'type') ?? ''))) return undefined;
  const low = quotas.filter(({ limit = 0, remaining = Infinity }) => remaining <= limit / 10);
  return { quotas: low.map((quota) => ({ ...quota, remaining: 0 })) };
}

/** The answer of `/rate_limit` reports a quota that it does not spend. */
function withoutOverview({ body, quotas = [] }: SignalSource): Signals | undefined {
  return at(body, 'resources', 'core') ? { quotas: quotas.map(({ name }) => ({ name, limit: 0 })) } : undefined;
}

/** Which of the primary quotas a request spends. Their sizes depend on the token, and are learned. */
function resourceOf(path: string): string {
  return /^\/(search\/code|search|graphql|rate_limit)\b/.exec(path)?.[1] ?? 'core';
}

/** Coarser than GitHub's own endpoints, which is the safe side: a path does not show which segments are names. */
function endpointOf(path: string): string {
  const [, first = '', , , below = ''] = path.split('/');
  return first === 'repos' ? `repos/${below}` : first;
}
