import { errorMonitor } from 'node:events';
import http, { type ClientRequest, type ClientRequestArgs, type IncomingMessage } from 'node:http';
import https from 'node:https';
import type { Run } from '../engine/index.js';
import type { ThrottledHttpHandler } from '../http/handler.js';
import type { ClientAnswer } from '../http/messages.js';
import { toHeaders } from '../http/request/headers.js';
import { jsonIn } from '../support/bodies.js';
import { invalid } from '../support/checks.js';
import { Adapter, type Download, parseUrl } from './adapter.js';

// The directives stay in the declarations, so that a program which uses only `fileStore` compiles without Node's types.
/* eslint-disable @typescript-eslint/ban-ts-comment */
/** @ts-ignore */
type HttpAgent = import('node:http').Agent;
/** @ts-ignore */
type HttpsAgent = import('node:https').Agent;

/** What `http.request` asks of an agent, and its types leave out. */
interface Connector {
  addRequest(request: ClientRequest, options: ClientRequestArgs): void;
}

/**
 * An agent for `node:http` and `node:https` whose requests are calls of the handler. It paces them and learns from their
 * responses, and cannot retry. Requests to another origin than that of `baseUrl` pass untouched.
 *
 * @param agent - Makes the connections, and decides the protocol. By default the global one for the protocol of `baseUrl`.
 *
 * @example
 * ```ts
 * const stripe = new Stripe(key, { httpAgent: throttledAgent(api) });
 * ```
 */
export function throttledAgent<Inner extends HttpAgent = HttpsAgent>(api: ThrottledHttpHandler, agent?: Inner): Inner {
  const adapter = new Adapter(api);
  const inner = (agent ?? (adapter.origin?.startsWith('http:') ? http : https).globalAgent) as Inner & Connector;
  if (typeof inner?.addRequest !== 'function') throw invalid('The agent', 'an http.Agent or an https.Agent', agent);
  const addRequest: Connector['addRequest'] = (request, options) => {
    const url = urlOf(request, options);
    const connect = (): void => inner.addRequest(request, options);
    if (adapter.takes(url)) queue(adapter, request, url, connect);
    else connect();
  };
  return new Proxy(inner, {
    get: (target, key) => {
      const value: unknown = key === 'addRequest' ? addRequest : Reflect.get(target, key);
      return typeof value === 'function' && key !== 'constructor' ? value.bind(target) : value;
    },
  });
}

/** The path is a whole URL where the request goes to a proxy. */
function urlOf({ protocol, host, path }: ClientRequest, { port }: ClientRequestArgs): URL | undefined {
  return parseUrl(
    path.startsWith('/') ? `${protocol}//${host.includes(':') ? `[${host}]` : host}:${port}${path}` : path,
  );
}

function queue(adapter: Adapter, request: ClientRequest, url: URL, connect: () => void): void {
  let stage: 'waiting' | 'sent' | 'answered' = 'waiting';
  let passOn: (() => void) | undefined;
  const send = (run: Run): Promise<ClientAnswer> =>
    new Promise((resolve, reject) => {
      stage = 'sent';
      run.onAbort((reason) => request.destroy(reason as Error));
      request.once(errorMonitor, reject).once('close', () => stage === 'sent' && reject(new Error('No response came')));
      passOn = holdResponse(request, (response) => {
        stage = 'answered';
        const download = downloadOf(response);
        const answer = { status: response.statusCode!, headers: toHeaders(response.headers), wasRedirected: false };
        // By then the parser has been through the bytes that came with the headers.
        queueMicrotask(() =>
          resolve({ ...answer, body: failureBodyOf(response), outcome: () => adapter.holdFor(run, download) }),
        );
      });
      try {
        connect();
      } catch (error) {
        stage = 'waiting';
        reject(error);
      }
    });
  const headers = Object.fromEntries(toHeaders(request.getHeaders()));
  const call = adapter.submit({ method: request.method, url, headers, body: undefined, isReplayable: false, send });

  // Node says nothing of a request that is destroyed before it has a socket.
  const { destroy } = request;
  request.destroy = (error) => {
    destroy.call(request, error);
    if (stage !== 'answered') call.cancel();
    return request;
  };
  call.subscribe({
    complete: () => passOn?.(),
    error: (error: Error) => {
      passOn?.();
      if (stage !== 'waiting') return;
      destroy.call(request, error);
      // This is how an agent tells a request that it gets no socket.
      request.onSocket(undefined as never);
    },
  });
  if (request.destroyed) call.cancel();
}

/**
 * Keeps the response from the client until the result is called, or any other event comes. So the handler has learned from it
 * before the client can make its next request.
 */
function holdResponse(request: ClientRequest, arrived: (response: IncomingMessage) => void): () => void {
  const emit = request.emit.bind(request) as (...args: unknown[]) => boolean;
  let held: IncomingMessage | undefined;
  const passOn = (): void => {
    const response = held;
    held = undefined;
    // Node drains a response that nobody listens for.
    if (response && !emit('response', response)) response.resume();
  };
  request.emit = (name: string | symbol, ...args: unknown[]) => {
    passOn();
    if (name !== 'response') return emit(name, ...args);
    arrived((held = args[0] as IncomingMessage));
    return true;
  };
  return passOn;
}

/** What has come of it so far, which may say how long to wait. The client still gets all of it. */
function failureBodyOf(response: IncomingMessage): unknown {
  if (response.statusCode! < 400 || response.readableLength === 0 || response.readableFlowing !== null)
    return undefined;
  const bytes = response.read() as Buffer;
  response.unshift(bytes);
  return jsonIn(bytes);
}

function downloadOf(response: IncomingMessage): Download {
  const { socket } = response;
  let read = 0;
  return {
    ended: new Promise((resolve) => response.once('close', resolve)),
    isStalled: () => {
      const before = read;
      read = socket.bytesRead - response.readableLength;
      return read === before && (response.readableLength > 0 || response.complete);
    },
  };
}
