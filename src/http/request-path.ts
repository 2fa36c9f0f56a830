import type { Future } from '../future/future.js';
import { checkBound, checkFlag, checkFunction, invalid } from '../support/checks.js';
import type { Limit } from '../limit/limit.js';
import type { Engine } from '../engine/index.js';
import { type FullEngine, createFullEngine } from '../features/index.js';
import { Learner } from '../learning/learner.js';
import type { HttpOptions } from './options.js';
import type { Attempt, Interceptor } from './attempt.js';
import { RequestBuilder } from './request/builder.js';
import type { HttpRequest, Reply } from './messages.js';
import { closeUpload } from './request/upload.js';
import type { AuthSetting } from './auth/authenticator.js';
import { type Credentials, oneCredential } from './auth/credentials.js';
import { Tenants } from './auth/tenants.js';
import { Breaker } from './retry/breaker.js';
import { Cache } from './cache/cache.js';
import { correctCost } from './queueing/correct-cost.js';
import { download } from './response/download.js';
import { learn } from './queueing/learn.js';
import { finishOrRetry } from './retry/finish-or-retry.js';
import { send } from './transport/send.js';
import { Admission } from './queueing/admission.js';
import { transportOf } from './transport/transport.js';

/** The way of every request, for the REST and the Riot handlers alike. */
export class RequestPath {
  readonly fullEngine: FullEngine;
  readonly engine: Engine;
  readonly builder: RequestBuilder;
  readonly cache: Cache | undefined;
  readonly learner: Learner | undefined;
  readonly #credentials: Credentials | undefined;
  readonly #enqueue: <T>(request: HttpRequest) => Future<T>;

  /** @param learns - `quotas` is for a server that is known to report all its limits, and `nothing` holds no call back. */
  constructor(
    options: HttpOptions,
    limits: readonly Limit[],
    learns: 'everything' | 'quotas' | 'nothing' = 'everything',
  ) {
    const { auth, cache, circuitBreaker, signals = [] } = options;
    if (!Array.isArray(signals)) throw invalid('signals', 'an array of functions', signals);
    const readers = signals.map((reader) => checkFunction('Each of signals', reader));
    const transport = transportOf(options.fetch === undefined ? undefined : checkFunction('fetch', options.fetch));
    const { base, timeout, retry } = (this.builder = new RequestBuilder(options));
    const headers = this.builder.ownHeaders();
    this.fullEngine = createFullEngine({ ...options, maxTransit: options.maxTransit ?? 1000 }, limits);
    const engine = (this.engine = this.fullEngine.engine);

    const isAdaptive = checkFlag('adaptive', options.adaptive);
    const readsQuotas = checkFlag('learn', options.learn ?? true);
    const learner = (this.learner =
      learns === 'nothing'
        ? undefined
        : new Learner(engine, {
            isAdaptive,
            readsQuotas,
            tellsAll: learns === 'quotas',
            hasLeeway: options.maxTransit === undefined,
          }));
    const credentials = (this.#credentials = credentialsOf(auth, { engine, base, headers, transport, timeout, retry }));
    const breaker = circuitBreaker ? new Breaker(optionsOf(circuitBreaker), engine, credentials) : undefined;
    const generationOf = (request: HttpRequest): string => credentials?.generation(request) ?? '';
    this.cache = cache ? new Cache(optionsOf(cache), engine, base, generationOf) : undefined;

    // A call meets the cache, an open circuit and the throttle's queue. Each time its slot fires, an attempt goes
    // down through these interceptors, and its reply comes back up to `finishOrRetry`, which may queue the call again.
    const interceptors = [
      this.cache?.intercept,
      breaker?.intercept,
      correctCost,
      learn(engine.clock, readers, learner),
      download(checkBound('maxBodyBytes', options.maxBodyBytes ?? 32 * 2 ** 20, 0), readers.length > 0),
      credentials?.intercept,
    ].filter((stage): stage is Interceptor => stage !== undefined);
    const descend = (attempt: Attempt, index: number): Promise<Reply> =>
      interceptors[index]?.(attempt, () => descend(attempt, index + 1)) ?? send(attempt, transport);
    const queue = new Admission(engine, { learner, breaker, credentials }, (attempt) =>
      finishOrRetry(attempt, this.builder, () => descend(attempt, 0)),
    );
    this.#enqueue = (request) => queue.enqueue(request);
  }

  /**
   * @param build - If it throws, that is the call's error.
   * @param options - The caller's, whose streamed body has to be closed even then.
   */
  call<T>(build: (builder: RequestBuilder) => HttpRequest, options?: { body?: unknown } | null): Future<T> {
    try {
      const request = build(this.builder);
      return this.cache
        ? this.cache.handle({ ...request, currentCredential: () => this.#credentials?.current(request) }, this.#enqueue)
        : this.#enqueue(request);
    } catch (error) {
      closeUpload(options?.body);
      return this.engine.reject(error);
    }
  }
}

function credentialsOf(auth: HttpOptions['auth'], setting: AuthSetting): Credentials | undefined {
  if (auth === undefined) return undefined;
  return typeof auth === 'function' ? new Tenants(auth, setting) : oneCredential(auth, setting);
}

function optionsOf<Options>(option: Options | true): Partial<Options> {
  return option === true ? {} : option;
}
