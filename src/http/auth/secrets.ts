import type { HttpRequest, Outgoing } from '../messages.js';
import { summaryOf } from '../request/summary.js';
import { Redactor } from './redactor.js';

const SECRET_NAME =
  /(^|[-_.])(auth|authorization|(api|access|app|client|secret)?(key|token|secret)|password|assertion|cookie|sig|signature)$/i;

const LONGEST_LOGIN = 65_536;
/** Many letters and digits in a row, as no word, date or version has. */
const TOKEN = /(?=[a-z]*\d)(?=\d*[a-z])[a-z\d]{16}/i;

/** The segments of a base URL's path that may be credentials, as Telegram's and a webhook's are. */
export function secretsInPath(path: string): string[] {
  return path.split('/').filter((segment) => TOKEN.test(segment));
}

/** A request's path as errors, events and stats may show it. */
export function shownPath({ path, secrets }: Pick<HttpRequest, 'path' | 'secrets'>): string {
  return secrets.length > 0 ? new Redactor(secrets).text(path) : path;
}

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
  return new Redactor([
    outgoing.credential?.secret,
    request.currentCredential?.(),
    ...request.secrets,
    ...secretsAmong([...pairs, ...fieldsOf(request)]),
  ]);
}

/** The fields of a login's body. One that is called a key is more often a record's. */
function fieldsOf(request: HttpRequest): [string, string][] {
  if (typeof request.body === 'string' && request.body.length > LONGEST_LOGIN) return [];
  const { json, form } = summaryOf(request);
  const fields = form && Symbol.iterator in form ? [...(form as URLSearchParams)] : Object.entries(json ?? {});
  return fields.filter(([name, value]) => typeof value === 'string' && /password|secret|token|assertion/i.test(name));
}
