import type { Drains } from '../future/drains.js';
import type { Future } from '../future/future.js';
import { checkBound, checkFlag, checkFunction, invalid } from '../support/checks.js';
import type { Limit } from '../limit/limit.js';
import type { Engine } from '../engine/index.js';
import { type FullEngine, createFullEngine } from '../features/index.js';
import { Learner } from '../learning/learner.js';
import type { HttpOptions } from './options.js';
import { RequestBuilder } from './request/builder.js';
import type { HttpRequest } from './messages.js';
import { closeUpload } from './request/upload.js';
import type { AuthSetting } from './auth/authenticator.js';
import { type Credentials, oneCredential } from './auth/credentials.js';
import { Tenants } from './auth/tenants.js';
import { Breaker } from './retry/breaker.js';
import { Cache } from './cache/cache.js';
import { attemptThrough } from './stages.js';
import { Admission } from './queueing/admission.js';
import { Outlook } from './queueing/outlook.js';
import { Sender } from './transport/transport.js';

/** The way of every request, REST or Riot: the cache, an open circuit, the queue, and the stages of each attempt. */
export class RequestPath {
  readonly fullEngine: FullEngine;
  readonly engine: Engine;
  readonly builder: RequestBuilder;
  readonly sender: Sender;
  readonly cache: Cache | undefined;
  readonly learner: Learner | undefined;
  /** Where the handler's `auth` puts its credential, if it has one and names a place. */
  readonly authNames: { readonly header?: string; readonly query?: string } | undefined;
  readonly #credentials: Credentials | undefined;
  readonly #enqueue: <T>(request: HttpRequest) => Future<T>;

  /**
   * @param learns - `quotas` is for a server that is known to report all its limits, and `nothing` holds no call back.
   * @param drains - Those of the handler's other path, if it has two.
   */
  constructor(
    options: HttpOptions,
    limits: readonly Limit[],
    learns: 'everything' | 'quotas' | 'nothing' = 'everything',
    drains?: Drains,
  ) {
    const { auth, cache, circuitBreaker, signals = [] } = options;
    if (!Array.isArray(signals)) throw invalid('signals', 'an array of functions', signals);
    const readers = signals.map((reader) => checkFunction('Each of signals', reader));
    const transport = (this.sender = new Sender(
      options.fetch === undefined ? undefined : checkFunction('fetch', options.fetch),
    ));
    const { base, timeout, retry } = (this.builder = new RequestBuilder(options, () => this.engine.defaults));
    const headers = this.builder.ownHeaders();
    const full = createFullEngine({ ...options, maxTransit: options.maxTransit ?? 1000 }, limits, { drains });
    const engine = (this.engine = full.engine);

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
    const credentials = (this.#credentials = credentialsOf(auth, {
      engine,
      base,
      headers,
      transport: transport.send,
      timeout,
      retry,
    }));
    this.authNames = auth && { header: this.builder.authHeader, query: (auth as { query?: string }).query };
    const breaker = circuitBreaker ? new Breaker(optionsOf(circuitBreaker), engine, credentials) : undefined;
    const generationOf = (request: HttpRequest): string => credentials?.generation(request) ?? '';
    this.cache = cache
      ? new Cache(optionsOf(cache), engine, base, options.fetch !== undefined, generationOf, full.cancelReplaced)
      : undefined;

    const maxBytes = checkBound('maxBodyBytes', options.maxBodyBytes ?? 32 * 2 ** 20, 0);
    const stages = {
      transport,
      credentials,
      readers,
      learner,
      breaker,
      cache: this.cache,
      builder: this.builder,
      maxBytes,
    };
    const outlook = new Outlook(full, base?.origin, learner, breaker);
    this.fullEngine = {
      ...full,
      commonScopes: () => outlook.commonScopes(),
      waitFor: (call, scopes) => outlook.waitFor(call, scopes),
    };
    const queue = new Admission(
      engine,
      { learner, breaker, credentials, outlook },
      attemptThrough(engine.clock, stages),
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
