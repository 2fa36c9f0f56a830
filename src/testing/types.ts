import type { Observable, SchedulerLike } from 'rxjs';

/** One limit that a simulated API enforces. */
export interface SimulatedLimit {
  /** How many requests, or units of `cost`, a window allows. */
  count: number;
  /** The length of the window. */
  windowMs: number;
  /**
   * How it counts. Default: `'sliding'`.
   * - `'sliding'`: at most `count` in any window.
   * - `'fixed'`: a window opens with its first request.
   * - `'aligned'`: a window opens at each multiple of `windowMs` on the clock.
   * - `'bucket'`: holds `burst` tokens, starts full and gains `count` a window, evenly.
   */
  kind?: 'sliding' | 'fixed' | 'aligned' | 'bucket';
  /** The size of a bucket. Default: `count`. */
  burst?: number;
  /**
   * Whom the request is counted for. Each key has a count of its own, and `null` or `undefined` exempts the request.
   * Default: one count for all.
   *
   * @example key: (request) => request.headers.get('x-tenant')
   */
  key?: (request: Request, body: string) => string | null | undefined;
  /** What the request weighs. Default: 1. */
  cost?: (request: Request, body: string) => number;
  /**
   * What the headers call it. With `'standard'` headers it names the policy (default: such as `'20-in-1s'`). With
   * `'riot'` it is `'application'` (the default), `'method'`, or another type, which only a refusal reveals.
   */
  name?: string;
}

/** A time in which a simulated API has trouble. Requests that it turns away spend no quota. */
export interface BadSpell {
  /**
   * - `'refusals'`: a 429 that tells of no quota.
   * - `'failures'`: an error status.
   * - `'resets'`: the connection breaks.
   * - `'slowness'`: requests take longer to arrive.
   */
  kind: 'refusals' | 'failures' | 'resets' | 'slowness';
  /** When it begins, in milliseconds since the API was created. Default: 0. */
  fromMs?: number;
  /** How long it lasts. It may be `Infinity`. */
  forMs: number;
  /** The share of requests that it meets, drawn by `seed`. Default: 1. */
  share?: number;
  /** The status of a failure. Default: 503. */
  status?: number;
  /** The wait that a refusal or a failure names, or `'exact'` for the rest of the spell. Default: none. */
  retryAfterMs?: number | 'exact';
  /** What slowness adds to the way in. Default: 3,000. */
  delayMs?: number;
}

/** The options of {@link simulateApi}. */
export interface SimulatedApiOptions {
  /** A request is refused with 429 unless all of these permit it. Default: none. */
  limits?: readonly SimulatedLimit[];
  /** Whether a refused request spends quota too. Default: `false`. */
  countRefused?: boolean;
  /** How responses tell of the limits. All styles but `'none'` put `Retry-After` on a 429. Default: `'standard'`. */
  headers?: 'standard' | 'x-ratelimit' | 'riot' | 'retry-after' | 'none';
  /** Milliseconds each way: a number, or a `[min, max]` range drawn from for each direction. Default: 0. */
  latency?: number | readonly [min: number, max: number];
  /** Milliseconds that the server works on a request that it serves. Its headers tell of the arrival. Default: 0. */
  workMs?: number | ((request: Request, body: string) => number);
  /** How many requests it works on at once. It refuses more, and no header tells of that. Default: any number. */
  maxInFlight?: number;
  /** Further milliseconds on the way in for a request that finds no idle connection to its origin. Default: 0. */
  connectLatency?: number;
  /** Milliseconds for which an idle connection stays open. Default: 4,000. */
  keepAlive?: number;
  /**
   * Times of trouble, to see what becomes of a job on a bad day. Default: none.
   *
   * @example badSpells: [{ kind: 'failures', fromMs: 60_000, forMs: 600_000 }]
   */
  badSpells?: readonly BadSpell[];
  /** The same seed gives the same latencies and chances. Default: 1. */
  seed?: number;
  /**
   * Answers a request that the limits let through, with a JSON value, a new `Response`, `undefined` for 204, or a
   * promise of one of these. Throwing fails the request as a broken network does. Default: `{ method, path }`.
   */
  respond?: (request: Request, body: string) => unknown;
  /** Answers a refused request in the forms that `respond` does, such as a 200 with GraphQL errors. Default: a 429. */
  refuse?: (request: Request, body: string) => unknown;
  /** The source of time, such as a {@link VirtualClock}. Default: real time, or that of fake timers. */
  scheduler?: SchedulerLike;
}

/** A request that reached a simulated API. */
export interface Arrival {
  /** When it arrived and was counted, on the API's clock. */
  readonly at: number;
  /** Its method. */
  readonly method: string;
  /** Its URL, as sent. */
  readonly url: string;
  /** The status of the answer, or 0 if the connection was reset or `respond`, `key` or `cost` threw. */
  readonly status: number;
  /** What was thrown, where `status` is 0. */
  readonly error?: unknown;
}

/** The options of {@link SimulatedApi.listen}. */
export interface ListenOptions {
  /**
   * Lets pages of any origin call the server; preflights are not counted. With `'hide-headers'` they cannot read the
   * limit headers. Default: `false`.
   */
  cors?: boolean | 'hide-headers';
}

/** A simulated API that is being served on loopback. */
export interface SimulatedServer {
  /** Such as `http://127.0.0.1:49152`. */
  readonly url: string;
  /** Stops the server and drops its connections. Idempotent. */
  close(): Promise<void>;
}

/** A `fetch` function with a rate-limited server behind it. */
export interface SimulatedApi {
  /** Answers as the server would, after the latency. */
  (input: string | URL | Request, init?: RequestInit): Promise<Response>;
  /** How many requests the limits have let through, whatever `respond` made of them. */
  readonly served: number;
  /** How many requests the limits, or a spell of refusals, have refused. */
  readonly refused: number;
  /** Emits each request once its status is known. Nothing is kept for late subscribers. */
  readonly arrivals$: Observable<Arrival>;
  /**
   * Serves this API, with the same counts and latency, on 127.0.0.1. Node only.
   *
   * @param port - Default: any free port.
   */
  listen(port?: number, options?: ListenOptions): Promise<SimulatedServer>;
}
