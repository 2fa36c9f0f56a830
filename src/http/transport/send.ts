import { isObject, quote } from '../../support/checks.js';
import { isOk } from '../response/failure.js';
import { LONGEST_PEEK_MS, peek, readWithin } from '../response/peek.js';
import { coverDownload, presented } from '../response/raw-response.js';
import { followsRedirects, locationOf } from './redirects.js';
import { type Attempt, untilAborted } from '../attempt.js';
import type { Reply } from '../messages.js';
import { isPending } from '../request/body.js';
import { guardedUpload } from '../request/upload.js';
import { httpUrl } from '../request/url.js';
import { discard, readBytes, toText } from '../response/body.js';
import { redactorOf } from '../auth/secrets.js';
import type { Sender } from './transport.js';

const LONGEST_FAILURE_BYTES = 2 ** 20;

/** The last step: sends the request, and reads the body of a failure, which may say how long to wait. */
export async function send(attempt: Attempt, transport: Sender): Promise<Reply> {
  const { request, run } = attempt;
  const isRaw = request.parse === 'stream';
  const follows = followsRedirects(attempt);
  const controller = new AbortController();
  run.onAbort((reason) => controller.abort(reason));
  const responding = transmit(attempt, transport, controller.signal, follows);
  let response: Response;
  try {
    response = await untilAborted(run, responding);
  } catch (error) {
    responding.then(discard, () => undefined);
    throw redactorOf(attempt).error(error);
  }
  run.arrived(isOk(response) && !response.redirected ? attempt.onSucceeding?.(response.headers) : 0);

  const url = (response.redirected && httpUrl(response.url, request.url)) || request.url;
  attempt.wasRedirected = response.redirected;
  attempt.hasLeftOrigin = url.origin !== request.url.origin;
  const location = follows ? locationOf(response) : undefined;
  if (isRaw && location === undefined) response = presented(response, url, attempt);
  const { status, headers } = response;
  const hasLeftOrigin = request.isUntrusted || attempt.hasLeftOrigin;
  const redactor = (): ReturnType<typeof redactorOf> => redactorOf(attempt);
  let reply: Reply = { request, url, hasLeftOrigin, status, headers, response, location, body: undefined, redactor };

  if (location !== undefined) {
    discard(response);
    return { ...reply, headers: redactor().headers(headers) };
  }
  if (!isOk(response) && !(isRaw && status < 400)) reply = await withFailureBody(attempt, reply, response);
  if (isRaw && request.settings.signal) coverDownload(response, request.settings.signal, controller);
  return reply;
}

async function transmit(attempt: Attempt, transport: Sender, signal: AbortSignal, follows: boolean): Promise<Response> {
  const { request, url, ownHeaders } = attempt;
  const { method, validator } = request;
  const body = isPending(request.body) ? await request.body.catch((error) => giveUp(attempt, error)) : request.body;
  const headers = { ...ownHeaders, ...request.headers };
  if (validator && validator.url === request.url.href) headers['if-none-match'] = validator.etag;
  const init: RequestInit & { duplex?: 'half' } = { ...request.init, method, headers, body, signal };
  if (follows) init.redirect = 'manual';
  if (body && !request.isReplayable) Object.assign(init, { duplex: 'half', body: guardedUpload(body) });

  let response: Response;
  try {
    response = await transport(url.href, init, request.source);
  } catch (error) {
    if (isInvalidRequest(error, url, init)) attempt.isInvalid = true;
    throw error;
  }
  const fault = faultOf(response);
  return fault ? giveUp(attempt, new TypeError(`The fetch option must give a Response, but gave ${fault}`)) : response;
}

async function withFailureBody(attempt: Attempt, reply: Reply, response: Response): Promise<Reply> {
  const { request } = attempt;
  const redactor = reply.redactor();
  const isUrgent = attempt.onFailing?.(reply) ?? false;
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

function giveUp(attempt: Attempt, error: unknown): never {
  attempt.isInvalid = true;
  throw error;
}
