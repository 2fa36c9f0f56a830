import type { HttpRequest, Outgoing } from '../messages.js';
import { Redactor } from './redactor.js';

const SECRET_NAME =
  /(^|[-_.])(auth|authorization|(api|access|app|client|secret)?(key|token|secret)|password|assertion|cookie|sig|signature)$/i;

export function isSecretName(name: string): boolean {
  return SECRET_NAME.test(name) && !/^(idempotency|(next.?)?page)/i.test(name);
}

/** The values of the headers, parameters or fields whose names suggest a credential. */
export function secretsAmong(pairs: readonly (readonly [string, string])[]): string[] {
  return pairs.filter(([name]) => isSecretName(name)).map(([, value]) => String(value));
}

/** Knows what the authenticator attached, and the headers and parameters whose names suggest a credential. */
export function redactorOf({ request, outgoing }: { request: HttpRequest; outgoing: Outgoing }): Redactor {
  const pairs = [
    ...Object.entries(request.headers),
    ...Object.entries(request.ownHeaders),
    ...request.url.searchParams,
  ];
  return new Redactor([outgoing.credential?.secret, request.currentCredential?.(), ...secretsAmong(pairs)]);
}
