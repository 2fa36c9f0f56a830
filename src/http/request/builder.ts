import { checkDuration, checkFlag, checkFunction, checkKeys, invalid } from '../../support/checks.js';
import {
  type CallOptions,
  joinScopes,
  toScopeKeys,
  toSettings,
  withDefaults,
  type RetryPolicy,
  toRetryPolicy,
} from '../../engine/index.js';
import { secretsInPath, shownPath } from '../auth/secrets.js';
import { resultOf } from '../response/failure.js';
import { toJsonText } from '../response/json.js';
import type { HttpOptions } from '../options.js';
import { isIdempotent, isSafeToRepeat } from '../retry/methods.js';
import { responseOf } from '../response/raw-response.js';
import { checkHoldUntil } from '../response/watch-body.js';
import { RouteTable } from './routes.js';
import { isForm, isPending, isStream, snapshot } from './body.js';
import { hasCallOptions, joinCallOptions } from './call-options.js';
import { type FetchOptions, readFetchArguments } from './fetch-arguments.js';
import { sequenceOf } from './sequence.js';
import { summaryOf } from './summary.js';
import { type HeaderRecord, checkHeaderValue, toHeaderRecord, without } from './headers.js';
import { type HttpCallOptions, REQUEST_OPTIONS, type RequestOptions } from './options.js';
import type { Client, HttpRequest, Reply } from '../messages.js';
import { type Base, pathBelow, toBase, toFetchUrl, toResourceUrl } from './url.js';

const DEFAULT_TIMEOUT_MS = 60_000;
const PARSE_MODES: readonly string[] = ['json', 'text', 'bytes'];

type Content = Pick<
  HttpRequest,
  'method' | 'url' | 'headers' | 'body' | 'init' | 'source' | 'parse' | 'parseJson' | 'usesCache' | 'finish'
>;

/** Checks a call's arguments and joins them with the handler's options. */
export class RequestBuilder {
  readonly base: Base | undefined;
  readonly timeout: number;
  /** Those that the user has given. */
  readonly given: Pick<HttpOptions, 'timeout' | 'holdUntil'>;
  /** The header that `auth` names for its credential, if it names one. */
  readonly authHeader: string | undefined;
  readonly #headers: HeaderRecord;
  readonly #secrets: readonly string[];
  readonly #routes: RouteTable;
  readonly retry: RetryPolicy;
  readonly #options: HttpOptions;

  /** @param defaults - As in `Engine`. */
  constructor(
    options: HttpOptions,
    private readonly defaults: () => CallOptions | undefined,
  ) {
    this.base = options.baseUrl === undefined ? undefined : toBase(options.baseUrl);
    this.#secrets = secretsInPath(this.base?.path ?? '');
    this.#headers = toHeaderRecord(options.headers);
    this.#routes = new RouteTable(options.routes);
    this.retry = toRetryPolicy(options.retry);
    this.timeout = checkDuration('timeout', options.timeout ?? options.provider?.timeout ?? DEFAULT_TIMEOUT_MS);
    this.given = this.#options = { ...options };
    const { header } = (options.auth ?? {}) as { header?: unknown };
    this.authHeader = typeof header === 'string' ? header.toLowerCase() : undefined;
    checkFlag('idempotencyKey', options.idempotencyKey);
    if (options.actualCost !== undefined) checkFunction('actualCost', options.actualCost);
    if (options.statusOfEvent !== undefined) checkFunction('statusOfEvent', options.statusOfEvent);
    if (options.parseJson !== undefined) checkFunction('parseJson', options.parseJson);
    for (const callOptions of [options.callOptions, options.provider?.callOptions])
      if (callOptions !== undefined) checkFunction('callOptions', callOptions);
    checkHoldUntil(options.holdUntil);
    if (!this.base && (options.auth || Object.keys(this.#headers).length > 0)) {
      throw new TypeError('auth and headers are sent only to the origin of baseUrl, so baseUrl must be given');
    }
  }

  /** A request whose result is its parsed body. */
  parsed(method: string, target: string | URL, options: RequestOptions = {}, base = this.base): HttpRequest {
    checkKeys("the call's options", options, REQUEST_OPTIONS);
    const { json, parse, parseJson = this.#options.parseJson, credentials, redirect } = options;
    if (json !== undefined && options.body != null) throw new TypeError('A request takes json or body, not both');
    if (parse !== undefined && !PARSE_MODES.includes(parse)) throw invalid('parse', 'json, text or bytes', parse);

    const headers = toHeaderRecord(options.headers);
    if (json !== undefined) headers['content-type'] ??= this.#headers['content-type'] ?? 'application/json';
    const content: Content = {
      method,
      url: toResourceUrl(base, method, target, options.query),
      headers,
      body: json === undefined ? snapshot(options.body) : toJsonText(json),
      init: { ...(credentials && { credentials }), ...(redirect && { redirect }) },
      parse: parse ?? 'auto',
      parseJson: parseJson === undefined ? undefined : checkFunction('parseJson', parseJson),
      usesCache: options.cache !== false,
      finish: resultOf,
    };
    return this.#build(content, options, base);
  }

  /** A request whose result is the response, as from `fetch`. */
  raw(input: string | URL | Request, given?: FetchOptions | null): HttpRequest {
    const { url, call, ...rest } = readFetchArguments(input, given, this.defaults() !== undefined);
    const content: Content = {
      ...rest,
      url: toFetchUrl(this.base, url),
      parse: 'stream',
      parseJson: this.#options.parseJson,
      usesCache: false,
      finish: responseOf,
    };
    return this.#build(content, call, this.base);
  }

  /** A request that another client sends, with its own credential. The handler adds nothing to it. */
  foreign(
    request: Pick<HttpRequest, 'method' | 'url' | 'headers' | 'body'>,
    client: Client,
    call: HttpCallOptions,
  ): HttpRequest {
    const finish = (reply: Reply): unknown => reply.outcome!();
    const content: Content = { ...request, init: {}, parse: 'auto', parseJson: undefined, usesCache: false, finish };
    const asForeign = (built: HttpRequest): HttpRequest => {
      // A provider that gives each write a key counts on that when it says to retry one.
      const lacksKey = this.#options.idempotencyKey && !isSafeToRepeat(built);
      const withBody = built.withBody && (() => built.withBody!().then(asForeign));
      return { ...built, client, withBody, ownHeaders: {}, idempotent: lacksKey ? false : built.idempotent };
    };
    return asForeign(this.#build(content, { ...call, auth: false, idempotencyKey: false }, this.base));
  }

  #build(content: Content, given: HttpCallOptions, base: Base | undefined, defaults = this.defaults()): HttpRequest {
    // A pool's scope is added last, or it would displace that of `callOptions`.
    const own = defaults ? withDefaults(given, { ...defaults, scope: undefined }) : given;
    const addedScope = defaults?.scope;
    const { method, url, headers, body } = content;
    const options = this.#options;
    if (body !== undefined && (method === 'GET' || method === 'HEAD'))
      throw new TypeError(`A ${method} request cannot have a body`);
    const isOwn = url.origin === base?.origin;
    const path = pathBelow(base, url);
    const ownHeaders = isOwn ? this.ownHeaders(body) : {};
    const asks = hasCallOptions(options);
    const [chosen, chosenScope] =
      asks && !isPending(body)
        ? joinCallOptions(own, summaryOf({ ...content, ownHeaders }), options)
        : [own, own.scope];
    const call = addedScope === undefined ? chosen : { ...chosen, scope: joinScopes(chosen.scope, addedScope) };
    const usersScope = chosenScope ?? addedScope;
    const { idempotencyKey = options.idempotencyKey && (isOwn || !base), actualCost = options.actualCost } = call;
    if (typeof idempotencyKey === 'string')
      headers['idempotency-key'] = checkHeaderValue('idempotencyKey', idempotencyKey);
    else if (idempotencyKey && !isIdempotent(method)) headers['idempotency-key'] ??= crypto.randomUUID();

    const secrets = withSecrets(this.#secrets, call.secrets);
    const isCallersDeadline = content.parse === 'stream' && own.signal && options.timeout === undefined;
    // A provider's scopes are not tenants.
    const tenant = usersScope === undefined ? undefined : toScopeKeys(usersScope)[0];
    const withBody =
      asks && isPending(body)
        ? async () => this.#build({ ...content, body: await body }, given, base, defaults)
        : undefined;
    const owner = [tenant, call.auth !== false, this.authHeader && headers[this.authHeader]];
    // Without the base URL, it is the same on each member of a pool.
    const resource = isOwn ? path + url.search : url.href;
    const sequence = withBody ? call.sequence : sequenceOf({ method, url: resource, headers, owner }, call.sequence);
    const settings = {
      ...toSettings(sequence === call.sequence ? call : { ...call, sequence }, REQUEST_OPTIONS),
      tenant,
      isEstimate: call.cost !== undefined && own.cost === undefined,
      timeout: call.timeout ?? (isCallersDeadline ? Infinity : this.timeout),
      label: call.label ?? `${method} ${shownPath({ path, secrets })}`,
    };
    return {
      method,
      url,
      path,
      secrets,
      isOwn,
      headers,
      ownHeaders,
      body,
      isReplayable: !isStream(body),
      idempotent: call.idempotent === undefined ? undefined : checkFlag('idempotent', call.idempotent),
      init: content.init,
      source: content.source,
      redirects: [],
      polledMs: 0,
      firstOrigin: url.origin,
      own: { scope: own.scope, cost: own.cost, sequence: own.sequence },
      addedScope,
      isUntrusted: false,
      parse: content.parse,
      parseJson: content.parseJson,
      settings,
      withBody,
      holdUntil: options.holdUntil,
      retry: call.retry === undefined ? this.retry : toRetryPolicy(call.retry, this.retry),
      usesAuth: isOwn && call.auth !== false,
      usesCache: content.usesCache && method === 'GET' && call.idempotent !== false && settings.sequence === undefined,
      actualCost: actualCost && checkFunction('actualCost', actualCost),
      statusOfEvent: options.statusOfEvent,
      routes: isOwn || !base ? this.#routes.matching(method, path, url.pathname) : [],
      server: url.origin,
      finish: content.finish,
    };
  }

  /** The request that a redirect makes of `from`, with the routes and the server of its new URL. */
  redirected(from: HttpRequest, to: Pick<HttpRequest, 'method' | 'url'>): HttpRequest {
    const { base } = this;
    const { method, url } = to;
    const isSameOrigin = url.origin === from.url.origin;
    const path = pathBelow(base, url);
    // An endpoint's limits come with the call, and no pattern would find them again.
    const endpoints =
      isSameOrigin && method === from.method ? from.routes.filter(({ role }) => role === 'endpoint') : [];
    const isListed = !base || url.origin === base.origin;
    return {
      ...from,
      ...to,
      path,
      isOwn: isSameOrigin ? from.isOwn : url.origin === base?.origin,
      source: undefined,
      idempotent: method === from.method ? from.idempotent : undefined,
      routes: [...endpoints, ...(isListed ? this.#routes.matching(method, path, url.pathname) : [])],
      server: isSameOrigin ? from.server : url.origin,
    };
  }

  /** A hop with the scopes and the cost that `callOptions` give it. The tenant stays, and so the credential does too. */
  reconsidered(hop: HttpRequest): HttpRequest {
    if (!hasCallOptions(this.#options)) return hop;
    // A provider knows only its own API.
    const options = hop.url.origin === hop.firstOrigin ? this.#options : { ...this.#options, provider: undefined };
    const [{ scope, cost, secrets }] = joinCallOptions(hop.own, summaryOf(hop), options);
    const { scopes, amounts } = toSettings({ scope: joinScopes(scope, hop.addedScope), cost });
    const isEstimate = cost !== undefined && hop.own.cost === undefined;
    return {
      ...hop,
      secrets: withSecrets(hop.secrets, secrets),
      settings: { ...hop.settings, scopes, amounts, isEstimate },
    };
  }

  /** The handler's headers. A form names its own type, and cannot be read without the boundary in it. */
  ownHeaders(body?: Content['body']): HeaderRecord {
    return isForm(body) ? without(this.#headers, (name) => name === 'content-type') : this.#headers;
  }
}

function withSecrets(known: readonly string[], added: HttpCallOptions['secrets']): readonly string[] {
  if (added === undefined) return known;
  if (!Array.isArray(added) || added.some((it) => typeof it !== 'string'))
    throw new TypeError('secrets must be an array of strings');
  return [...known, ...added];
}
