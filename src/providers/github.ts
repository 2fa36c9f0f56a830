import type { Provider } from '../http/options.js';
import { Limit } from '../limit/limit.js';
import type { SignalSource, Signals } from '../signals/types.js';
import { holdsOnlyQueries } from './graphql.js';
import { at, listAt, textAt } from './json.js';

const MINUTE = 60_000;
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
  signals: [secondaryRefusal, withoutOverview],
};

/** GitHub asks for its `Retry-After`, or else the reset of a spent quota, or else a minute. */
function secondaryRefusal({ status, headers, body }: SignalSource): Signals | undefined {
  const [data, errors] = [at(body, 'data'), listAt(body, 'errors')];
  // An error below a field, or one whose null has risen to the root, comes after a mutation has run.
  const hasRun = errors.some((error) => listAt(error, 'path').length > (data ? 1 : 0));
  const isWholeFailure = status >= 400 || (!hasRun && Object.values(data ?? {}).every((field) => field === null));
  const parts = [...(status >= 400 ? [body] : []), ...errors];
  const isSecondary = parts.some(
    (part) => SECONDARY.test(textAt(part, 'message') ?? '') || at(part, 'code') === 'abuse',
  );
  if (!isWholeFailure || !isSecondary) return undefined;
  const namesWait = headers.has('retry-after') || headers.get('x-ratelimit-remaining') === '0';
  return { refused: true, scope: 'global', retryAfterMs: namesWait ? undefined : MINUTE };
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
