import { Subject, asyncScheduler } from 'rxjs';
import { checkDuration } from '../support/checks.js';
import { BadSpells } from './bad-spells.js';
import { checkOptions } from './check-options.js';
import { Gate } from './gate.js';
import { describeVerdict } from './header-styles.js';
import { listen } from './listen.js';
import { Network } from './network.js';
import { realTime } from './real-time.js';
import type { Arrival, ListenOptions, SimulatedApi, SimulatedApiOptions } from './types.js';

const echo = ({ method, url }: Request): unknown => ({ method, path: new URL(url).pathname });
const tooMany = (): Response => Response.json({ message: 'Rate limit exceeded' }, { status: 429 });

/** By its tag, since a test runner may have more than one `Response` class. */
const isResponse = (value: unknown): value is Response => Object.prototype.toString.call(value) === '[object Response]';

function toResponse(answer: unknown, { method, url }: Request, fields: Record<string, string>): Response {
  let response: Response;
  if (isResponse(answer)) {
    if (answer.bodyUsed) throw new TypeError('respond must return a new Response each time, but this one was read');
    // A copy, since the headers of a redirect cannot be changed.
    response = new Response(answer.body, answer);
  } else {
    response = answer === undefined ? new Response(null, { status: 204 }) : Response.json(answer);
  }
  if (method === 'HEAD') response = new Response(null, response);
  for (const [name, value] of Object.entries(fields)) {
    if (!response.headers.has(name)) response.headers.set(name, value);
  }
  return Object.defineProperty(response, 'url', { value: url });
}

/**
 * Creates a rate-limited API to test against. It is a `fetch` function that answers any URL without touching the
 * network, and counts each request when it arrives, as a real server does.
 *
 * @example
 * const api = simulateApi({ limits: [{ count: 1, windowMs: 60_000 }] });
 * await api('https://api.example.com/a'); // 200
 * await api('https://api.example.com/b'); // 429
 * api.refused; // 1
 */
export function simulateApi(options: SimulatedApiOptions = {}): SimulatedApi {
  checkOptions(options);
  const { limits = [], countRefused = false, headers = 'standard', respond = echo, scheduler } = options;
  const { workMs = 0, maxInFlight = Infinity, refuse = tooMany } = options;
  let working = 0;
  const now = scheduler ? (): number => scheduler.now() : realTime();
  const gate = new Gate(limits, countRefused);
  const network = new Network(options, now);
  const badSpells = new BadSpells(options, now());
  const arrivals = new Subject<Arrival>();
  // Keeps the caller's Request alive: in Node, its signal stops following the caller's once it is collected.
  const inFlight = new Map<Request, unknown>();

  function work(request: Request, body: string): unknown {
    const ms = checkDuration('The result of workMs', typeof workMs === 'function' ? workMs(request, body) : workMs);
    if (ms === 0 && maxInFlight === Infinity) return respond(request, body);
    working++;
    return new Promise<void>((resolve) =>
      ms > 0 ? (scheduler ?? asyncScheduler).schedule(() => resolve(), ms) : resolve(),
    )
      .then(() => respond(request, body))
      .finally(() => working--);
  }

  async function arrive(request: Request, body: string): Promise<Response> {
    const seen = { at: now(), method: request.method, url: request.url };
    const reply = (answer: unknown, fields: Record<string, string>): Response => {
      const response = toResponse(answer, request, { ...fields, Date: new Date(now()).toUTCString() });
      arrivals.next({ ...seen, status: response.status });
      return response;
    };
    try {
      const trouble = badSpells.answer(seen.at);
      if (trouble?.status === 429) api.refused++;
      if (trouble) return reply(trouble, {});
      const ruling = gate.judge(request, body, seen.at, working >= maxInFlight);
      api[ruling.refused ? 'refused' : 'served']++;
      const answer = await (ruling.refused ? refuse(request, body) : work(request, body));
      return reply(answer, describeVerdict(headers, ruling, seen.at));
    } catch (error) {
      arrivals.next({ ...seen, status: 0, error });
      throw error;
    }
  }

  async function send(input: string | URL | Request, init?: RequestInit): Promise<Response> {
    const signal = init?.signal === undefined ? (input as Partial<Request>)?.signal : init.signal;
    const request = new Request(input, { ...init, signal: null });
    inFlight.set(request, input);
    try {
      // Text needs no reading, so such a request keeps its place among those without a body.
      let body = typeof init?.body === 'string' ? init.body : '';
      if (typeof init?.body !== 'string' && request.body !== null) body = await network.upload(request, signal);
      return await network.carry(request.url, signal, badSpells.lateMs(now()), () => arrive(request, body));
    } finally {
      inFlight.delete(request);
    }
  }

  const api = Object.assign(send, {
    served: 0,
    refused: 0,
    arrivals$: arrivals.asObservable(),
    listen: (port?: number, listenOptions?: ListenOptions) => listen(send, port, listenOptions),
  });
  return api;
}
