import { shownPath } from '../auth/secrets.js';
import { HttpError, RateLimitError } from '../errors.js';
import { toJsonText } from './json.js';
import type { Reply } from '../messages.js';

const LONGEST_EXCERPT = 200;

/** GraphQL servers refuse with a 200. */
export function isOk({ status, refusal }: Pick<Reply, 'status' | 'refusal'>): boolean {
  return status >= 200 && status < 300 && !refusal;
}

/** The parsed body of a success. */
export function resultOf(reply: Reply): unknown {
  if (!isOk(reply)) throw errorOf(reply);
  return reply.body;
}

/** The error for a reply that is no success. The sender has taken the credentials out of one with a failing status. */
export function errorOf(failed: Reply): HttpError {
  const reply = { ...failed, ...withoutCredentials(failed) };
  const { status, body, refusal } = reply;
  const said = excerpt(body);
  const message = `${describe(reply)} answered ${status}${said && `: ${said}`}`;
  if (!refusal) return new HttpError(message, reply);
  const wait = refusal.waitMs > 0 ? ` (rate limited for ${Math.ceil(refusal.waitMs)} ms)` : '';
  return new RateLimitError(message + wait, reply, refusal.waitMs);
}

function withoutCredentials({
  status,
  headers,
  body,
  text,
  request,
  redactor,
}: Reply): Pick<Reply, 'headers' | 'body'> {
  if (status < 300) return { headers: redactor().headers(headers), body: redactor().data(body) };
  // Only now, since signals are read in plain JSON, and callers that share a failure each get a body of their own.
  return { headers, body: text ? redactor().body(text, request.parseJson) : body };
}

/** Without the query, which may hold a key. */
export function describe({ request }: Pick<Reply, 'request'>): string {
  return `${request.method} ${request.isOwn ? '' : request.url.origin}${shownPath(request)}`;
}

export function excerpt(body: unknown): string {
  if (body === undefined) return '';
  if (ArrayBuffer.isView(body)) return `${body.byteLength} bytes`;
  const text = (typeof body === 'string' ? body : shallowJson(body))
    .slice(0, 4 * LONGEST_EXCERPT)
    .replace(/\s+/g, ' ')
    .trim();
  return text.length > LONGEST_EXCERPT ? `${text.slice(0, LONGEST_EXCERPT)}…` : text;
}

/** JSON can be parsed at depths at which it cannot be written. */
function shallowJson(body: unknown): string {
  try {
    return toJsonText(body);
  } catch {
    return 'deeply nested JSON';
  }
}
