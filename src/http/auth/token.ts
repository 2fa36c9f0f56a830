import { isObject } from '../../support/checks.js';
import { checkHeaderValue } from '../request/headers.js';
import type { LoginResult } from './options.js';

export interface Token {
  readonly value: string;
  readonly lifeMs: number;
}

/** A credential from the options. No message shows it. */
export function checkSecret(name: string, secret: unknown): string {
  if (typeof secret === 'string' && secret.trim() !== '') return checkHeaderValue(name, secret.trim());
  const came = typeof secret === 'string' ? 'empty' : secret == null ? String(secret) : `of type ${typeof secret}`;
  throw new TypeError(`${name} must be a string that is not empty, but is ${came}`);
}

export function readToken(result: string | LoginResult, epochNow: number): Token {
  const fields: LoginResult = isObject(result) ? result : { token: result as string };
  const found = fields.token ?? fields.accessToken ?? fields.access_token;
  const value = checkSecret('The token (a string, or token, accessToken or access_token in an object)', found);
  const stated = String(fields.expires_in ?? fields.expiresIn ?? '').trim();
  const seconds = stated === '' ? NaN : Number(stated);
  return { value, lifeMs: Number.isNaN(seconds) ? lifeOfJwt(value, epochNow) : Math.max(0, seconds * 1000) };
}

function lifeOfJwt(token: string, epochNow: number): number {
  try {
    const { exp, iat } = JSON.parse(atob(token.split('.')[1]!.replaceAll('-', '+').replaceAll('_', '/'))) as Record<
      string,
      number
    >;
    // Our clock may be off. A token just issued has not expired, and has no more than its whole life left.
    return Math.min(...[exp! * 1000 - epochNow, (exp! - iat!) * 1000].filter((ms) => ms > 0));
  } catch {
    return Infinity;
  }
}
