import { markActed } from '../../support/acted.js';
import { isSecretName } from '../auth/secrets.js';

/** Pages, their workers and Electron's windows. They add cookies unseen, and show a script nothing of a redirect. */
export function isInPage(): boolean {
  const { process, Deno, location } = globalThis as {
    process?: { type?: string; versions?: { node?: string } };
    Deno?: unknown;
    location?: unknown;
  };
  const isServer = (process?.versions?.node && process.type !== 'renderer' && process.type !== 'worker') || Deno;
  return !isServer && location !== undefined;
}

/**
 * The header with a secret that a browser would carry to wherever a redirect leads, unless the call has its own `redirect`.
 *
 * @param authHeader - Holds a secret whatever its name.
 */
export function exposedHeader(
  headers: object,
  { redirect, mode }: RequestInit,
  authHeader?: string,
): string | undefined {
  if (redirect !== undefined || mode === 'no-cors' || !isInPage()) return undefined;
  const isPassedOn = (name: string): boolean => name !== 'authorization' && name !== 'cookie';
  return Object.keys(headers).find((name) => isPassedOn(name) && (name === authHeader || isSecretName(name)));
}

/** The error for a redirect that was held back because of `header`, if the response is one. */
export function redirectError(response: Response, header: string | undefined): TypeError | undefined {
  if (!header || response.type !== 'opaqueredirect') return undefined;
  const error = new TypeError(
    `The server answered with a redirect, to which the browser would send the header "${header}" even on another origin. Ask for the final URL, or allow that with redirect: 'follow'`,
  );
  markActed(error);
  return error;
}
