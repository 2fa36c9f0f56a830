import { AsyncLocalStorage } from 'node:async_hooks';
import type { Run } from '../engine/index.js';
import type { Future } from '../future/future.js';
import type { ThrottledHttpHandler } from '../http/handler.js';
import type { Client, HttpRequest } from '../http/messages.js';
import type { RequestPath } from '../http/request-path.js';
import { capsConcurrency } from '../http/response/deliver.js';
import { neverLeft } from '../signals/network.js';
import { invalid } from '../support/checks.js';

/** A download keeps its place under `Limit.concurrent` until nobody has asked for a chunk for this long. */
const STALL_MS = 1000;

/** The handlers whose own request is being sent in this async context. */
const sending = /* @__PURE__ */ new AsyncLocalStorage<{ readonly paths: readonly RequestPath[]; isOver: boolean }>();

/** A request of another client, which is about to leave. */
export interface Intercepted extends Pick<HttpRequest, 'method' | 'url' | 'headers' | 'body' | 'isReplayable'> {
  readonly send: Client['send'];
}

/** A body that the client is reading. */
export interface Download {
  readonly ended: Promise<unknown>;
  /** Whether the client has taken nothing since this was last asked, although more is there. */
  isStalled(): boolean;
}

/** What the interceptor and the agent have in common: they make another client's requests calls of a handler. */
export class Adapter {
  private readonly path: RequestPath;

  constructor(api: ThrottledHttpHandler) {
    if (typeof api?.submit !== 'function' || !api.requestPath)
      throw invalid('The handler', 'a ThrottledHttpHandler', api);
    const path = (this.path = api.requestPath());
    path.sender.asOwn = (send) => {
      const own = { paths: [path, ...(sending.getStore()?.paths ?? [])], isOver: false };
      const sent = sending.run(own, send);
      // A connection that the request has opened keeps its context for later requests.
      const end = (): void => void (own.isOver = true);
      Promise.resolve(sent).then(end, end);
      return sent;
    };
  }

  get origin(): string | undefined {
    return this.path.builder.base?.origin;
  }

  /** Whether the request is one for the handler, and has not been counted yet. */
  takes(url: URL | undefined): url is URL {
    const own = sending.getStore();
    const isOwn = own !== undefined && !own.isOver && own.paths.includes(this.path);
    return url !== undefined && url.origin === (this.origin ?? url.origin) && !isOwn;
  }

  submit({ send, isReplayable, ...request }: Intercepted): Future<unknown> {
    // An adapter sees each hop of a redirect by itself.
    const client: Client = { send, judge: (error) => (neverLeft(error) ? 'unsent' : 'unanswered') };
    return this.path.call((builder) => {
      // The client has a timeout of its own.
      const call = { timeout: builder.given.timeout ?? Infinity };
      return { ...builder.foreign(request, client, call), isReplayable };
    });
  }

  /** Ends the call for its caller, and keeps its place under `Limit.concurrent` as `api.fetch` would. */
  holdFor(run: Run, download: Download): Promise<unknown> | undefined {
    const { holdUntil } = this.path.builder.given;
    if (holdUntil === 'headers' || !run.scopes.some(capsConcurrency)) return undefined;
    run.deliver(undefined);
    run.leave((scope) => !capsConcurrency(scope));
    if (holdUntil === 'body') return download.ended;
    let timer: NodeJS.Timeout;
    const stalled = new Promise<void>(
      (resolve) => (timer = setInterval(() => download.isStalled() && resolve(), STALL_MS)),
    );
    return Promise.race([download.ended, stalled]).finally(() => clearInterval(timer));
  }
}

export function parseUrl(text: string): URL | undefined {
  return URL.canParse(text) ? new URL(text) : undefined;
}
