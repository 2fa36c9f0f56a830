import type { Future } from '../future/future.js';
import { checkSecret } from '../http/auth/token.js';
import { CompiledEndpoint } from '../http/endpoints/define-api.js';
import { HttpError } from '../http/errors.js';
import { describe, errorOf, isOk } from '../http/response/failure.js';
import { RequestPath } from '../http/request-path.js';
import type { RequestBuilder } from '../http/request/builder.js';
import { toHeaderRecord } from '../http/request/headers.js';
import type { QueryValue } from '../http/request/options.js';
import type { HttpRequest, Reply } from '../http/messages.js';
import { type Base, toBase } from '../http/request/url.js';
import { checkKeys, invalid, isObject } from '../support/checks.js';
import type { Limit } from '../limit/limit.js';
import { CALL_OPTIONS } from '../engine/index.js';
import { DataDragonClient } from './data-dragon.js';
import type { RiotEndpoint, Route } from './endpoint.js';
import { ENDPOINTS, type OperationId } from './generated/endpoints.js';
import type { RiotCallOptions, RiotOptions } from './options.js';
import { resolveRoute, tidyMatchId } from './routing.js';
import { Shard, type ShardLike } from './shard.js';
import { riotSignals } from './signals.js';

const RIOT_CALL_OPTIONS = [...CALL_OPTIONS, 'shard', 'route', 'retry', 'cache', 'headers'];

const CAUSES: Partial<Record<number, string>> = {
  401: 'the API key or access token is missing, mistyped or expired (a development key lasts 24 hours)',
  403: 'the key has expired (a development key lasts 24 hours), has no access to this API or is banned for exceeding its limits, or the endpoint is retired',
};

const RESTRICTED_MODE = 'the match is of a restricted mode, such as Brawl or ARAM: Mayhem. Otherwise ';
/** What a 404 means where it is no mistake of the caller's. */
const ABSENCES: Partial<Record<OperationId, string>> = {
  'champion-mastery-v4.getChampionMasteryByPUUID':
    'The player has never played this champion, or one of them is unknown',
};
/** As epoch seconds this is in the year 5138, and as milliseconds in 1973. */
const LATEST_EPOCH_SECONDS = 1e11;

/** One call of an operation. */
export interface OperationCall {
  readonly values?: readonly unknown[];
  readonly options?: RiotCallOptions | undefined;
  /** What a 404 gives, or the start of its error's message. Without it, the operation decides. */
  readonly missing?: null | string;
  /** Makes the result from the body, or from the `null` of a 404. */
  readonly map?: (body: never) => unknown;
}

/** Turns calls of Riot's operations into requests, for both handlers. */
export class RiotClient {
  readonly shard: Shard;
  readonly path: RequestPath;
  readonly dataDragon: DataDragonClient;
  readonly #isThrottled: boolean;
  readonly #baseUrl: string;
  readonly #bases = new Map<Route, Base>();
  readonly #compiled = new Map<OperationId, CompiledEndpoint>();

  /** @param limits - Absent for the unthrottled handler. */
  constructor(shard: ShardLike, token: string, options: RiotOptions, limits?: readonly Limit[]) {
    const { baseUrl = 'https://{route}.api.riotgames.com' } = options;
    if (typeof baseUrl !== 'string') throw invalid('baseUrl', 'a string, with {route} where the route goes', baseUrl);
    this.shard = Shard.parse(shard);
    this.#baseUrl = baseUrl;
    const auth = { apiKey: checkSecret('The token', token), header: 'X-Riot-Token' };
    // Each request brings the base of its route; this one has it checked now.
    const http = { ...options, baseUrl: this.#baseOf('americas').href, auth, signals: [riotSignals] };
    this.#isThrottled = limits !== undefined;
    this.path = new RequestPath(http, limits ?? [], this.#isThrottled ? 'quotas' : 'nothing');
    this.dataDragon = new DataDragonClient(options, this.#isThrottled, this.path.engine.drains);
  }

  /** @param call - Makes the call's description. If it throws, that is the call's error. */
  send<T>(id: OperationId, call: () => OperationCall): Future<T> {
    return this.path.call((builder) => this.#request(builder, id, call()));
  }

  endpoint(id: OperationId): CompiledEndpoint {
    if (!this.#compiled.has(id)) this.#compiled.set(id, new CompiledEndpoint(id, ENDPOINTS[id]));
    return this.#compiled.get(id)!;
  }

  #request(builder: RequestBuilder, id: OperationId, call: OperationCall): HttpRequest {
    const row: RiotEndpoint = ENDPOINTS[id];
    const endpoint = this.endpoint(id);
    const { options = {}, missing = row.nullOn404 ? null : ABSENCES[id], map = (body) => body } = call;
    const { names } = endpoint.template;
    const values = (call.values ?? []).map((value, index) => (names[index] === 'matchId' ? tidyMatchId(value) : value));
    const extras = [...(row.query ?? []), ...(row.body ? ['body'] : []), ...(row.accessToken ? ['accessToken'] : [])];
    checkKeys(`the options of ${id}`, options, [...extras, ...RIOT_CALL_OPTIONS]);

    const { shard, route: ownRoute, body, accessToken, ...rest } = options as RiotCallOptions & Record<string, unknown>;
    const query = takeQuery(id, row, rest);
    if (row.body === 'required' && body == null) throw invalid(`The body of ${id}`, 'given', body);
    const headers = toHeaderRecord(options.headers);
    if (row.accessToken)
      headers.authorization = `Bearer ${checkSecret('accessToken', accessToken).replace(/^bearer +/i, '')}`;
    // With nothing to hold it back, a retry would follow a refusal at once.
    if (!this.#isThrottled) rest.retry = false;

    const matchId = values[names.indexOf('matchId')];
    const route = resolveRoute(id, row, this.shard, { shard, route: ownRoute, matchId });
    const httpOptions = { ...rest, query, headers, json: body, auth: !row.accessToken, parse: 'json' } as const;
    return {
      ...endpoint.request(builder, values, httpOptions, this.#baseOf(route)),
      server: route,
      root: route,
      // A player's access token is outside the key's application limit.
      routes: [{ role: 'endpoint', name: `${route} ${id}`, limits: [], exempt: row.accessToken }],
      finish: (reply) => map(bodyOf(reply, id, missing) as never),
    };
  }

  #baseOf(route: Route): Base {
    if (!this.#bases.has(route)) this.#bases.set(route, toBase(this.#baseUrl.replaceAll('{route}', route)));
    return this.#bases.get(route)!;
  }
}

/** Moves the operation's query keys out of `options`. */
function takeQuery(id: string, row: RiotEndpoint, options: Record<string, unknown>): Record<string, QueryValue> {
  const query: Record<string, QueryValue> = {};
  for (const key of row.query ?? []) {
    const value = options[key] as QueryValue;
    if (value == null && row.requiredQuery?.includes(key)) throw invalid(`The option ${key} of ${id}`, 'given', value);
    query[key] = key.endsWith('Time') && value != null ? toEpochSeconds(key, value) : value;
    delete options[key];
  }
  return query;
}

/** Riot answers a time in milliseconds with an empty list. */
function toEpochSeconds(key: string, value: NonNullable<QueryValue>): QueryValue {
  if (typeof value === 'string' && !/^\s*[\d.]+\s*$/.test(value)) return value;
  const time = Number(value);
  if (!Number.isFinite(time)) throw invalid(key, 'a Date, or epoch seconds or milliseconds', time);
  return Math.floor(isObject(value) || time >= LATEST_EPOCH_SECONDS ? time / 1000 : time);
}

function bodyOf(reply: Reply, id: OperationId, missing: OperationCall['missing']): unknown {
  const { status, body } = reply;
  if (isOk(reply)) {
    if (body != null || missing === undefined) return body;
    if (missing === null) return null;
    throw new HttpError(`${describe(reply)} answered ${status} without data`, reply);
  }
  if (status === 404 && missing === null) return null;
  const error = errorOf(reply);
  if (status === 404 && missing) throw new HttpError(`${missing}: ${error.message}`, reply);
  const mode = status === 403 && /^(match-v5|lol-rso-match-v1)\.get(Match|Timeline)$/.test(id) ? RESTRICTED_MODE : '';
  throw CAUSES[status] ? new HttpError(`${error.message}. Likely, ${mode}${CAUSES[status]}`, reply) : error;
}
