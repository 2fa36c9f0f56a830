import { ClosedError, TimeoutError } from '../../future/errors.js';
import { checkFunction, invalid, isObject, quote } from '../../support/checks.js';
import { HttpError } from '../errors.js';
import { excerpt, isOk } from '../response/failure.js';
import type { Transport } from '../options.js';
import type { HeaderRecord } from '../request/headers.js';
import { readBytes } from '../../support/bodies.js';
import { jsonOrText, toText } from '../response/body.js';
import { Redactor } from './redactor.js';
import { secretsAmong } from './secrets.js';
import { isTransient } from '../retry/transient.js';
import { passing } from './login-failure.js';
import type { LoginAuth, LoginResult, OAuth2Auth } from './options.js';
import { checkSecret } from './token.js';

const LONGEST_ANSWER_BYTES = 2 ** 20;
const MOST_SPENT = 8;
/** Tokens that have to be signed for. Any other type, such as Slack's `bot`, is a bearer token by another name. */
const OTHER_SCHEME = /^(?:dpop|mac|pop|hawk|httpsig)$/i;

/** What has become of a refresh token. */
export interface Grant {
  /** The refresh token that the user has: given, or saved by `onRefreshToken`. */
  known?: string | undefined;
  /** The refresh token that the server expects. */
  current?: string | undefined;
  /** The latest that the server has replaced. The user's function may still give one, from a constant or a slow replica. */
  spent?: readonly string[];
  /** A refresh token that was refused once is dead, and servers may take its reuse for theft. */
  finalError?: Error | undefined;
  /** Called when any field above has changed. */
  readonly changed?: () => void;
}

/**
 * A login function that asks an OAuth 2 token endpoint.
 *
 * @param ownHeaders - The handler's headers, if the endpoint is on its origin.
 */
export function oauth2Login(
  options: OAuth2Auth,
  tokenUrl: URL,
  transport: Transport,
  ownHeaders: HeaderRecord,
  grant: Grant,
): LoginAuth['login'] {
  const { clientAuth = 'basic', onRefreshToken, params = {} } = options;
  const given = (name: 'clientId' | 'clientSecret' | 'refreshToken', isNeeded: boolean): string | undefined =>
    isNeeded || options[name] !== undefined ? checkSecret(`auth.${name}`, options[name]) : undefined;
  const known = given('refreshToken', 'refreshToken' in options && !options.clientSecret);
  const update = (change: Grant): void => Object.assign(grant, change).changed?.();
  const spend = (token: string): string[] => [...new Set([token, ...(grant.spent ?? [])])].slice(0, MOST_SPENT);
  if (known !== undefined && grant.spent?.includes(known)) update({ spent: spend(known) });
  else if (known !== grant.known) update({ known, current: known, finalError: undefined });
  const clientSecret = given('clientSecret', known === undefined);
  const clientId = given('clientId', clientSecret !== undefined);
  if (clientAuth !== 'basic' && clientAuth !== 'body') throw invalid('auth.clientAuth', 'basic or body', clientAuth);
  if (onRefreshToken !== undefined) checkFunction('auth.onRefreshToken', onRefreshToken);
  if (!isObject(params) || Symbol.iterator in params)
    throw new TypeError('auth.params must be a record of form fields');
  const fields = Object.entries(params).filter(([, value]) => value !== undefined);
  const otherSecrets = secretsAmong([...fields, ...Object.entries(ownHeaders), ...tokenUrl.searchParams]);

  const basic =
    clientSecret && clientAuth === 'basic'
      ? btoa(`${encodeURIComponent(clientId!)}:${encodeURIComponent(clientSecret)}`)
      : undefined;

  return async ({ signal }) => {
    const { current: refreshToken, finalError } = grant;
    if (finalError) throw finalError;
    signal.addEventListener('abort', () => signal.reason instanceof TimeoutError && passing(signal.reason));
    const redactor = new Redactor([clientSecret, refreshToken, basic, ...otherSecrets]);
    const form = new URLSearchParams({
      ...(refreshToken
        ? { grant_type: 'refresh_token', refresh_token: refreshToken }
        : { grant_type: 'client_credentials' }),
      ...(!basic && clientId && { client_id: clientId }),
      ...(!basic && clientSecret && { client_secret: clientSecret }),
      ...Object.fromEntries(fields),
    });
    const headers = {
      ...ownHeaders,
      accept: 'application/json',
      'content-type': 'application/x-www-form-urlencoded',
      ...(basic && { authorization: `Basic ${basic}` }),
    };

    let response: Response;
    let text: string;
    try {
      // A redirect would carry the secrets elsewhere.
      response = await transport(tokenUrl.href, {
        method: 'POST',
        headers,
        body: `${form}`,
        redirect: 'manual',
        signal: refreshToken ? outlivingClose(signal) : signal,
      });
      text = toText(await readBytes(response, LONGEST_ANSWER_BYTES).bytes, '');
    } catch (error) {
      const failure = redactor.error(error);
      throw isTransient(failure) ? passing(failure) : failure;
    }

    const answer = jsonOrText(text);
    if (!isOk(response) || (isObject(answer) && answer.error)) {
      const body = redactor.body(text);
      const summary = { status: response.status, headers: redactor.headers(response.headers), body };
      const error = new HttpError(`The token endpoint answered ${response.status}: ${excerpt(body)}`, summary);
      if (refreshToken && isObject(body) && body.error === 'invalid_grant') update({ finalError: error });
      throw error;
    }
    if (!isObject(answer)) throw new TypeError('The token endpoint did not answer with a JSON object');

    const rotated = answer.refresh_token;
    if (refreshToken && typeof rotated === 'string' && rotated && rotated !== refreshToken) {
      update({ current: rotated, spent: spend(refreshToken) });
      await onRefreshToken?.(rotated);
      if (onRefreshToken) update({ known: rotated });
    }
    const { token_type: type } = answer;
    if (OTHER_SCHEME.test(String(type).trim())) {
      throw new TypeError(
        `The token endpoint gave a token_type of ${quote(type)}, and only a bearer token can be sent`,
      );
    }
    return { ...answer, token: answer.access_token ?? answer.token } as LoginResult;
  };
}

/** The server may have replaced the refresh token already, and only its answer holds the new one. */
function outlivingClose(signal: AbortSignal): AbortSignal {
  const controller = new AbortController();
  signal.addEventListener('abort', () => signal.reason instanceof ClosedError || controller.abort(signal.reason));
  return controller.signal;
}
