import { neverLeft } from '../../signals/network.js';
import { isObject, quote } from '../../support/checks.js';
import { isOk } from '../response/failure.js';
import { LONGEST_FAILURE_BYTES, LONGEST_PEEK_MS, peek, readWithin } from '../response/peek.js';
import { coverDownload, presented } from '../response/raw-response.js';
import { exposedHeader, redirectError } from './page.js';
import { followsRedirects, locationOf } from './redirects.js';
import { type Attempt, type AttemptResult, untilAborted } from '../attempt.js';
import type { Reply } from '../messages.js';
import { isPending } from '../request/body.js';
import { guardedUpload } from '../request/upload.js';
import { httpUrl } from '../request/url.js';
import { discard, readBytes } from '../../support/bodies.js';
import { toText } from '../response/body.js';
import type { Redactor } from '../auth/redactor.js';
import { redactorOf } from '../auth/secrets.js';
import type { Sender } from './transport.js';

type Transmission =
  | { readonly kind: 'responded'; readonly response: Response }
  | { readonly kind: 'unanswered' | 'invalid'; readonly error: unknown };

/** The last step: sends the request, and reads the body of a failure, which may say how long to wait. */
export async function send(attempt: Attempt, transport: Sender): Promise<AttemptResult> {
  const { run } = attempt;
  const controller = new AbortController();
  run.onAbort((reason) => controller.abort(reason));
  const transmitting = transmit(attempt, transport, controller.signal);
  const sent = await untilAborted(run, transmitting).catch((error: unknown) => {
    void transmitting.then((late) => late.kind === 'responded' && discard(late.response));
    return { kind: 'unanswered', error } as const;
  });
  if (sent.kind === 'responded') return { kind: 'answered', reply: await receive(attempt, sent.response, controller) };
  const error = redactorOf(attempt).error(sent.error);
  return sent.kind === 'invalid'
    ? { kind: 'invalid', error }
    : { kind: 'unanswered', error, isUnsent: wasNotSent(attempt, sent.error) };
}

async function transmit(attempt: Attempt, transport: Sender, signal: AbortSignal): Promise<Transmission> {
  const { request, outgoing } = attempt;
  const { method, validator } = request;
  let { body } = request;
  try {
    if (isPending(body)) body = await body;
  } catch (error) {
    return { kind: 'invalid', error };
  }
  const headers = { ...outgoing.ownHeaders, ...request.headers };
  if (validator && validator.url === request.url.href) headers['if-none-match'] = validator.etag;
  const init: RequestInit & { duplex?: 'half' } = { ...request.init, method, headers, body, signal };
  const exposed = exposedHeader(headers, request.init, outgoing.credential?.header);
  if (exposed || followsRedirects(attempt)) init.redirect = 'manual';
  if (body && !request.isReplayable) Object.assign(init, { duplex: 'half', body: guardedUpload(body) });

  try {
    const response = await transport.send(outgoing.url.href, init, request.source);
    const fault = faultOf(response);
    const error = fault
      ? new TypeError(`The fetch option must give a Response, but gave ${fault}`)
      : redirectError(response, exposed);
    return error ? { kind: 'invalid', error } : { kind: 'responded', response };
  } catch (error) {
    return { kind: isInvalidRequest(error, outgoing.url, init) ? 'invalid' : 'unanswered', error };
  }
}

async function receive(attempt: Attempt, received: Response, controller: AbortController): Promise<Reply> {
  const { request, outgoing, listener, run } = attempt;
  const isRaw = request.parse === 'stream';
  const wasRedirected = received.redirected;
  run.arrived(isOk(received) && !wasRedirected ? listener.succeeding(received.headers) : 0);

  const url = (wasRedirected && httpUrl(received.url, request.url)) || request.url;
  const location = followsRedirects(attempt) ? locationOf(received) : undefined;
  const response = isRaw && location === undefined ? presented(received, url, attempt) : received;
  const { status, headers } = response;
  const hasLeftOrigin = request.isUntrusted || url.origin !== request.url.origin;
  const redactor = (): Redactor => redactorOf(attempt);
  // prettier-ignore
  const head: Reply = { request, outgoing, url, hasLeftOrigin, wasRedirected, status, headers, response, location, body: undefined, redactor };

  if (location !== undefined) {
    discard(response);
    return { ...head, headers: redactor().headers(headers) };
  }
  const reply = isOk(response) || (isRaw && status < 400) ? head : await withFailureBody(attempt, head, response);
  if (isRaw && request.settings.signal) coverDownload(response, request.settings.signal, controller);
  return reply;
}

async function withFailureBody(attempt: Attempt, reply: Reply, response: Response): Promise<Reply> {
  const { request } = attempt;
  const redactor = reply.redactor();
  const isUrgent = attempt.listener.failing(reply);
  const copy = request.parse === 'stream' ? peek(response, LONGEST_FAILURE_BYTES, attempt) : undefined;
  const bytes = await (copy?.bytes ??
    readWithin(readBytes(response, LONGEST_FAILURE_BYTES), attempt, isUrgent ? LONGEST_PEEK_MS : Infinity));
  const text =
    bytes && redactor.text(toText(bytes.subarray(0, LONGEST_FAILURE_BYTES), reply.headers.get('content-type') ?? ''));
  const body = text ? redactor.body(text) : undefined;
  return { ...reply, response: copy?.response ?? response, headers: redactor.headers(reply.headers), text, body };
}

/** `fetch` gives a TypeError both for a bad argument and for a broken network. Only the first fails `new Request` too. */
function isInvalidRequest(error: unknown, url: URL, init: RequestInit): boolean {
  try {
    new Request(url, { ...init, body: undefined, signal: undefined });
    return false;
  } catch (invalid) {
    return isObject(error) && error.message === (invalid as Error).message;
  }
}

/** Mocks often give only the part of a Response that their author's code reads, or the same one twice. */
function faultOf(response: Response): string | undefined {
  if (!isObject(response) || typeof response.status !== 'number') return quote(response);
  const hasBody = response.body || typeof response.arrayBuffer === 'function';
  if (typeof response.headers?.forEach !== 'function' || !hasBody)
    return 'a part of one: use new Response() or Response.json()';
  return response.bodyUsed ? 'one that was read already: make a new one for each request' : undefined;
}

/** Where the platform follows redirects, the connection that failed may have been that of a later hop. */
function wasNotSent(attempt: Attempt, error: unknown): boolean {
  return neverLeft(error) && (followsRedirects(attempt) || (attempt.request.init.redirect ?? 'follow') !== 'follow');
}
