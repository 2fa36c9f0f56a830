import { checkDuration, checkFunction, checkKeys, invalid, isObject } from '../../support/checks.js';
import type { Engine, RetryPolicy, Scope } from '../../engine/index.js';
import { type Grant, oauth2Login } from './oauth2.js';
import type { ApiKeyAuth, Auth, BearerAuth, LoginAuth, OAuth2Auth } from './options.js';
import { TokenKeeper } from './token-keeper.js';
import { checkSecret } from './token.js';
import type { Transport } from '../options.js';
import type { Attempt, Interceptor } from '../attempt.js';
import { isFromElsewhere } from '../messages.js';
import { type HeaderRecord, checkHeaderName } from '../request/headers.js';
import { type Base, toUrl, withParameter } from '../request/url.js';
import { canBeSentAgain } from '../retry/finish-or-retry.js';
import { discard } from '../../support/bodies.js';

const KEYS = {
  apiKey: ['header', 'query'],
  bearer: [],
  login: ['header', 'renewBefore'],
  tokenUrl: ['clientId', 'clientSecret', 'clientAuth', 'refreshToken', 'onRefreshToken', 'params', 'renewBefore'],
};

export interface Authenticator {
  /** Attaches the credential, now that the slot has fired. */
  readonly intercept: Interceptor;
  /** The key or token that a request would carry now. */
  readonly current: () => string | undefined;
  readonly keeper?: TokenKeeper;
}

export interface AuthSetting {
  readonly engine: Engine;
  readonly base: Base | undefined;
  /** The handler's own. */
  readonly headers: HeaderRecord;
  readonly transport: Transport;
  readonly timeout: number;
  readonly retry: RetryPolicy;
}

/** Where a tenant's credential has come from. */
export interface AuthSource {
  /** Outlives the authenticator. */
  readonly grant: Grant;
  /** Calls the user's function again. */
  readonly ask?: () => Auth | PromiseLike<Auth>;
}

/** @param scope - What the calls with this credential pass. The caller has the `keeper` guard it. */
export function authenticator(
  auth: Auth,
  setting: AuthSetting,
  scope: Scope,
  source: AuthSource = { grant: {} },
): Authenticator {
  checkKind(auth);
  const header = auth.header === undefined ? undefined : checkHeaderName(auth.header as string);

  if ('apiKey' in auth) {
    const key = checkSecret('auth.apiKey', auth.apiKey);
    return { current: () => key, intercept: withApiKey(key, header, (auth as ApiKeyAuth).query) };
  }
  if ('bearer' in auth) {
    const token = checkSecret('auth.bearer', auth.bearer);
    return { current: () => token, intercept: (attempt, next) => next(withCredential(attempt, token)) };
  }
  const renewed = auth as LoginAuth | OAuth2Auth;
  const renewBefore = checkDuration('auth.renewBefore', renewed.renewBefore ?? 60_000);
  const keeper = new TokenKeeper(
    setting.engine,
    scope,
    upToDateLoginOf(renewed, setting, source),
    renewBefore,
    setting.timeout,
    setting.retry,
  );
  return { keeper, current: () => keeper.token, intercept: withRenewedToken(keeper, header) };
}

function checkKind(auth: Auth): asserts auth is Auth & Record<string, unknown> {
  const kind = isObject(auth) && (Object.keys(KEYS) as (keyof typeof KEYS)[]).find((key) => key in auth);
  if (!kind) throw new TypeError('auth must be an object with one of apiKey, bearer, login or tokenUrl');
  checkKeys('auth', auth, [kind, ...KEYS[kind]]);
}

/** Another process may have spent the refresh token since the user's function gave it, so each later refresh asks again. */
function upToDateLoginOf(
  auth: LoginAuth | OAuth2Auth,
  setting: AuthSetting,
  { grant, ask }: AuthSource,
): LoginAuth['login'] {
  const login = loginOf(auth, setting, grant);
  if (!ask || grant.current === undefined || 'login' in auth) return login;
  let logins = 0;
  return async (context) => {
    if (logins++ === 0) return login(context);
    const latest = await ask();
    context.signal.throwIfAborted();
    checkKind(latest);
    if ('apiKey' in latest) throw new TypeError('auth gave an apiKey in place of a refresh token');
    return 'bearer' in latest ? (latest as BearerAuth).bearer : loginOf(latest, setting, grant)(context);
  };
}

function loginOf(
  auth: LoginAuth | OAuth2Auth,
  { base, headers, transport }: AuthSetting,
  grant: Grant,
): LoginAuth['login'] {
  if ('login' in auth) return checkFunction('auth.login', auth.login);
  const { tokenUrl } = auth;
  if (!tokenUrl || (typeof tokenUrl !== 'string' && !(tokenUrl instanceof URL)))
    throw invalid('auth.tokenUrl', 'a URL, or a path below baseUrl', tokenUrl);
  const url = toUrl(base, tokenUrl);
  return oauth2Login(auth, url, transport, url.origin === base?.origin ? headers : {}, grant);
}

function withApiKey(key: string, header: string | undefined, query: string | undefined): Interceptor {
  if (query === undefined) return (attempt, next) => next(withCredential(attempt, key, header ?? 'x-api-key'));
  if (typeof query !== 'string' || query === '') throw invalid('auth.query', "a parameter's name", query);
  if (header !== undefined) throw new TypeError('auth takes header or query, not both');
  return (attempt, next) => {
    const { request, outgoing } = attempt;
    const { url } = outgoing;
    if (request.usesAuth) {
      const credential = { secret: key, parameter: query };
      return next({ ...attempt, outgoing: { ...outgoing, url: withParameter(url, query, key), credential } });
    }
    // A link that the server gave may repeat our key and lead elsewhere.
    const leaksKey = (!request.isOwn || request.isUntrusted) && url.searchParams.get(query) === key;
    return next(
      leaksKey ? { ...attempt, outgoing: { ...outgoing, url: withParameter(url, query, undefined) } } : attempt,
    );
  };
}

function withRenewedToken(keeper: TokenKeeper, header: string | undefined): Interceptor {
  return async (attempt, next) => {
    const { request, history, run } = attempt;
    const { generation } = keeper;
    const result = await next(withCredential(attempt, keeper.token, header));
    const { reply } = result;
    if (!reply?.outgoing.credential || isFromElsewhere(reply)) return result;
    if (reply.status !== 401) keeper.accepted(generation);
    if (reply.status !== 401 || history.hasRenewedToken) return result;
    try {
      if (!keeper.unauthorized(generation, run.id) || !canBeSentAgain(request, reply)) return result;
    } catch (error) {
      discard(reply.response);
      return { kind: 'invalid', error };
    }
    history.hasRenewedToken = true;
    return { kind: 'tokenRejected', reply };
  };
}

/** A call can do without the credential, or bring its own. */
function withCredential(attempt: Attempt, secret: string, header?: string): Attempt {
  const { request, outgoing } = attempt;
  if (!request.usesAuth || Object.hasOwn(request.headers, header ?? 'authorization')) return attempt;
  const value = header ? secret : `Bearer ${secret.replace(/^bearer +/i, '')}`;
  const ownHeaders = { ...outgoing.ownHeaders, [header ?? 'authorization']: value };
  return { ...attempt, outgoing: { url: outgoing.url, ownHeaders, credential: { secret, header } } };
}
