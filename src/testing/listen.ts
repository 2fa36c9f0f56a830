import type { IncomingMessage, ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { checkKeys, checkWhole, invalid } from '../support/checks.js';
import { checkChoice } from './check-options.js';
import type { ListenOptions, SimulatedServer } from './types.js';

type Send = (url: string, init: RequestInit) => Promise<Response>;

const HOST = '127.0.0.1';
const MAX_BODY_BYTES = 16 * 2 ** 20;

/** Reaches `node:http` in a way that bundlers leave alone. */
function loadHttp(): typeof import('node:http') {
  const node = Reflect.get(globalThis, 'process') as NodeJS.Process | undefined;
  if (!node?.versions?.node) throw new Error('listen() needs Node. Elsewhere, use the simulated API as a fetch');
  return node.getBuiltinModule('node:http');
}

/** Gives `undefined` for a body that is too large. */
async function readBody(incoming: IncomingMessage): Promise<Blob | undefined> {
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  let size = 0;
  for await (const chunk of incoming) {
    size += chunk.length;
    if (size <= MAX_BODY_BYTES) chunks.push(chunk);
  }
  return size <= MAX_BODY_BYTES ? new Blob(chunks) : undefined;
}

async function relay(send: Send, origin: string, incoming: IncomingMessage, outgoing: ServerResponse): Promise<void> {
  const hangUp = new AbortController();
  outgoing.on('close', () => outgoing.writableFinished || hangUp.abort());
  const body = await readBody(incoming);
  if (!body) return void outgoing.writeHead(413).end();

  const response = await send(origin + incoming.url, {
    method: incoming.method,
    headers: Object.entries(incoming.headers).map(([name, value]): [string, string] => [name, String(value)]),
    body: body.size > 0 ? body : null,
    signal: hangUp.signal,
  });
  outgoing.statusCode = response.status;
  response.headers.forEach((value, name) => {
    outgoing.setHeader(name, name === 'set-cookie' ? response.headers.getSetCookie() : value);
  });
  const sink = new WritableStream<Uint8Array>({
    write: (chunk) => new Promise((resolve) => outgoing.write(chunk, () => resolve())),
  });
  await response.body?.pipeTo(sink, { signal: hangUp.signal });
  outgoing.end();
}

/** Returns whether the request was a preflight, which it has then answered. */
function allowPages({ method, headers }: IncomingMessage, outgoing: ServerResponse, expose: boolean): boolean {
  outgoing.setHeader('Access-Control-Allow-Origin', '*');
  if (expose) outgoing.setHeader('Access-Control-Expose-Headers', '*');
  if (method !== 'OPTIONS' || !headers['access-control-request-method']) return false;
  outgoing.writeHead(204, {
    'Access-Control-Allow-Methods': '*',
    // A wildcard would not cover Authorization.
    'Access-Control-Allow-Headers': headers['access-control-request-headers'] ?? '',
    'Access-Control-Max-Age': 600,
  });
  outgoing.end();
  return true;
}

/** Serves a fetch function on loopback. */
export async function listen(send: Send, port = 0, options: ListenOptions = {}): Promise<SimulatedServer> {
  if (checkWhole('The port', port, 0) > 65_535) throw invalid('The port', 'at most 65535', port);
  checkKeys('options', options, ['cors']);
  const { cors = false } = options;
  checkChoice('options.cors', cors, [true, false, 'hide-headers']);

  const server = loadHttp().createServer();
  await new Promise<void>((resolve, reject) => server.on('error', reject).listen(port, HOST, resolve));
  const url = `http://${HOST}:${(server.address() as AddressInfo).port}`;
  server.on('request', (incoming, outgoing) => {
    if (cors && allowPages(incoming, outgoing, cors === true)) return;
    relay(send, url, incoming, outgoing).catch(() => outgoing.destroy());
  });

  let closed: Promise<void> | undefined;
  const close = (): Promise<void> =>
    (closed ??= new Promise((resolve) => {
      server.close(() => resolve());
      server.closeAllConnections();
    }));
  return { url, close };
}
