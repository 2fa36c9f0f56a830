import { follow, unfollow } from '../../support/abort-signals.js';
import { isObject } from '../../support/checks.js';
import { isOk } from './failure.js';
import { keepAlive, weakRefTo, whenCollected } from '../../support/collector.js';
import type { Attempt } from '../attempt.js';
import type { Reply } from '../messages.js';
import { handOverUpload } from '../request/upload.js';
import { withParameter } from '../request/url.js';

/** What the caller of `api.fetch` gets. */
export function responseOf(reply: Reply): Response {
  if (isOk(reply)) handOverUpload(reply.request.body);
  return withSignal(reply.response!, reply.request.settings.signal);
}

/** The signal has to live as long as the body that the caller reads, since nothing else may keep that of a `Request`. */
export function withSignal(response: Response, signal: AbortSignal | undefined): Response {
  if (signal && isObject(response.body)) keepAlive(response.body, signal);
  return response;
}

/** Makes the last response tell of the whole chain, as one from `fetch` does, but not of a key in its URL. */
export function presented(response: Response, url: URL, { request, outgoing }: Attempt): Response {
  const credentialParameter = outgoing.credential?.parameter;
  const redirected = request.redirects.length > 0 || response.redirected;
  const type = request.isUntrusted && response.type === 'basic' ? 'cors' : response.type;
  if (!credentialParameter || response.status === 0)
    return request.redirects.length > 0 ? overriding(response, { redirected, type }) : response;

  // The URL is in the response's hidden state too, so only a new response is rid of it.
  const { status, statusText, headers } = response;
  const init = { status: Math.min(status, 599), statusText, headers };
  const copy = new (response.constructor as typeof Response)(response.body, init);
  // Node cancels the body of a response that is collected.
  keepAlive(copy, response);
  const shown = withParameter(url, credentialParameter, undefined).href.replace(/#.*/s, '');
  return overriding(copy, { status, type, redirected, url: shown });
}

export function overriding(response: Response, fields: Partial<Response>): Response {
  const { clone } = response;
  const all = { ...fields, clone: () => overriding(clone.call(response), fields) };
  for (const [name, value] of Object.entries(all))
    Object.defineProperty(response, name, { value, configurable: true, writable: true });
  return response;
}

/**
 * Lets the caller's signal abort a download, which outlives its call, for as long as anyone can read the body.
 * `AbortSignal.any` will not do: in Node it lets a timeout be collected, and leaves a trace in a long-lived signal.
 */
export function coverDownload({ body }: Response, signal: AbortSignal, controller: AbortController): void {
  if (!body) return;
  if (signal.aborted) return controller.abort(signal.reason);
  follow(signal, controller);
  // Weakly, since a listener on either signal may reach the body.
  const [followed, follower] = [weakRefTo(signal), weakRefTo(controller)];
  whenCollected(body, () => unfollow(followed.deref(), follower.deref()!));
}
