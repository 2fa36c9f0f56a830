import { compose } from '../../future/compose.js';
import { type Future, fulfilledFuture } from '../../future/future.js';
import { isThenable } from '../../support/thenable.js';
import { checkDuration, checkKeys, invalid, isObject, quote } from '../../support/checks.js';
import { type AsyncContext, captureContext } from '../../support/async-context.js';
import type { Engine } from '../../engine/index.js';
import { Ages } from './ages.js';
import { cacheKey } from './key.js';
import { type Sight, ageOf, dependsOnUnseen, isFresh, lifeOf, updatedHeaders, validatorOf } from './rules.js';
import { share } from './share.js';
import { type Entry, EntryStore } from './store.js';
import { isOk } from '../response/failure.js';
import type { CacheOptions } from '../options.js';
import type { Attempt } from '../attempt.js';
import type { HttpRequest, Reply } from '../messages.js';
import { type Base, httpUrl, pathBelow } from '../request/url.js';
import { isErrorInPlaceOfData } from '../../signals/envelope.js';
import { isSafe } from '../retry/methods.js';
import { type Matcher, toMatcher } from '../request/routes.js';
import { redactorOf, secretsAmong } from '../auth/secrets.js';
import { isInPage } from '../transport/page.js';
import { parsed } from '../response/download.js';

type Next = <T>(request: HttpRequest) => Future<T>;
/** What the callers of one request share: an entry, or a failure that each makes its own error or result of. */
type Landing = Entry | Reply;

interface Flight {
  readonly landing: Future<Landing>;
  /** The request that is really made. Others have joined it. */
  readonly leader: HttpRequest;
  readonly madeAt: number;
  /** The failing reply, once one has ended it. */
  failure(): Reply | undefined;
}

/** The share of its `maxWait` that a call may lose by joining a request that has been waiting already. */
const WAIT_LOST = 0.1;

/** Answers GET requests from memory, and lets identical ones in flight share a request. It stands before the queue. */
export class Cache {
  private readonly entries: EntryStore;
  /** By path, then by key. A flight that is dropped from here is not kept when it lands. */
  private readonly flights = new Map<string, Map<string, Flight>>();
  /** Which token each reply's request was sent with. */
  private readonly generations = new WeakMap<Reply, string>();
  /** Landings that may be one user's own, and so answer only the call that asked. */
  private readonly personal = new WeakSet<Landing>();
  private readonly started = new WeakSet<Future<unknown>>();
  private readonly ttl: number | undefined;
  private readonly ttls: [Matcher, number | false][];

  /**
   * @param generation - Tells one token from the next.
   * @param cancelReplaced - Cancels the waiting call that has a `replace` key.
   */
  private readonly ages = new Ages();

  constructor(
    options: CacheOptions,
    private readonly engine: Engine,
    private readonly base: Base | undefined,
    private readonly hasOwnTransport: boolean,
    private readonly generation: (request: HttpRequest) => string,
    private readonly cancelReplaced: (key: string) => void,
  ) {
    checkKeys('cache', options, ['ttl', 'maxEntries', 'maxBytes', 'routes']);
    const { routes = {} } = options;
    if (!isObject(routes) || Symbol.iterator in routes) throw invalid('cache.routes', 'a record of patterns', routes);
    this.entries = new EntryStore(options.maxEntries ?? 1000, options.maxBytes ?? 64 * 2 ** 20);
    this.ttl = options.ttl === undefined ? undefined : checkDuration('cache.ttl', options.ttl);
    this.ttls = Object.entries(routes).map(([pattern, ttl]) => [
      toMatcher(pattern),
      ttl === false ? ttl : checkDuration(`The TTL of ${quote(pattern)}`, ttl),
    ]);
  }

  handle<T>(request: HttpRequest, next: Next): Future<T> {
    const { engine } = this;
    const { method, path, url, settings } = request;
    // Reads that are made from now on queue behind the write, instead of being answered from before it.
    if (!isSafe(method)) this.wrote(path);
    // The queue has the right error for a call that is over before it begins.
    if (!request.usesCache || engine.isClosed || settings.signal?.aborted) return next(request);
    const ttl = this.ttls.find(([matches]) => matches(method, path) || matches(method, url.pathname))?.[1] ?? this.ttl;
    if (ttl === false) return next(request);

    const key = cacheKey(request);
    const kept = this.entries.get(key);
    const entry = kept?.generation === this.generation(request) ? kept : undefined;
    const isHit = entry && isFresh(entry, request, engine.clock.realNow());
    if (isHit && settings.replace !== undefined) this.cancelReplaced(settings.replace);
    const {
      landing,
      failure,
      leader = request,
    } = isHit ? landed(entry) : this.flightFor(request, key, entry, ttl, next);
    const context = leader === request ? undefined : captureContext();
    const finish = (value: Landing): unknown =>
      leader !== request && this.personal.has(value)
        ? this.askAlone(request, context, next)
        : this.finish(request, key, value);
    const recover = (): (() => unknown) | undefined => failure() && (() => finish(failure()!));
    return share(landing, finish, settings, engine.drains, () => this.land(request, key), recover);
  }

  /**
   * Sees every attempt, since a write that fails or is cancelled may have been applied all the same. The function that it
   * returns is to be given the reply, if one has come.
   */
  watch({ request, run }: Attempt): (reply: Reply | undefined) => void {
    if (isSafe(request.method)) {
      this.started.add(run.future);
      const generation = this.generation(request);
      return (reply) => reply && this.generations.set(reply, generation);
    }
    run.onAbort(() => this.wrote(request.path));
    return (reply) => {
      this.wrote(request.path);
      if (!reply) return;
      // A write also changes what it says that it has made.
      for (const link of [reply.headers.get('location'), reply.headers.get('content-location')]) {
        const url = link ? httpUrl(link, reply.url) : undefined;
        if (url?.origin === request.url.origin) this.drop(pathBelow(this.base, url));
      }
      if (reply.url !== request.url) this.drop(pathBelow(this.base, reply.url));
    };
  }

  /** Drops the entries whose path matches, or all. */
  invalidate(pattern = '*'): void {
    const matches = toMatcher(typeof pattern === 'string' ? pattern.replace(/\?.*/s, '') : pattern);
    for (const path of [...this.entries.paths, ...this.flights.keys()]) if (matches('GET', path)) this.drop(path);
  }

  /** In a page, any write may be a login, which changes the cookies. */
  private wrote(path: string): void {
    if (isInPage()) this.invalidate();
    else this.drop(path);
  }

  private sightOf({ request: { headers, url, init }, outgoing }: Reply): Sight {
    const { credentials = 'same-origin' } = init;
    const hasCookies =
      isInPage() && (credentials === 'include' || (credentials !== 'omit' && url.origin === location.origin));
    return {
      headers: Object.keys({ ...outgoing.ownHeaders, ...headers }),
      hasCredential: outgoing.credential !== undefined || secretsAmong([...url.searchParams]).length > 0,
      isPartial: this.hasOwnTransport || hasCookies,
    };
  }

  private drop(path: string): void {
    this.entries.drop(path);
    this.flights.delete(path);
  }

  /** Makes one caller's result. A body that it cannot use, as when a schema rejects it, counts as an error. */
  private finish(request: HttpRequest, key: string, landing: Landing): unknown {
    const forget = (error: unknown): never => {
      if (this.entries.get(key) === landing) this.entries.set(key, undefined);
      throw error;
    };
    try {
      const result = request.finish(replyOf(request, landing));
      return isThenable(result) ? result.then(undefined, forget) : result;
    } catch (error) {
      return forget(error);
    }
  }

  /** In the caller's own async context, from which a transport may take the user's credentials. */
  private askAlone(request: HttpRequest, context: AsyncContext | undefined, next: Next): Future<unknown> {
    return compose(this.engine.drains, (step) => {
      if (!context) return step(next(request));
      return new Promise((resolve, reject) =>
        context.runInAsyncScope(() => void new Promise((ask) => ask(step(next(request)))).then(resolve, reject)),
      );
    });
  }

  private land(request: HttpRequest, key: string): void {
    const flights = this.flights.get(request.path);
    if (!flights) return;
    const flightKey = flightKeyOf(request, key);
    if (flights.get(flightKey)?.landing.isDone()) flights.delete(flightKey);
    if (flights.size === 0) this.flights.delete(request.path);
  }

  private flightFor(
    request: HttpRequest,
    key: string,
    stale: Entry | undefined,
    ttl: number | undefined,
    next: Next,
  ): Flight {
    const { path, settings } = request;
    const { clock } = this.engine;
    const flights = this.flights.get(path) ?? new Map<string, Flight>();
    const flightKey = flightKeyOf(request, key);
    const known = flights.get(flightKey);
    const madeAt = clock.now();
    if (known && !known.landing.isDone() && settings.replace === undefined) {
      if (madeAt - known.madeAt <= settings.maxWait * WAIT_LOST || this.started.has(known.landing)) return known;
    }

    const validator = validatorOf(request, stale);
    let failure: Reply | undefined;
    const finish = (reply: Reply): Landing => {
      const generation = this.generations.get(reply)!;
      const sight = this.sightOf(reply);
      const isUnchanged = reply.status === 304 && validator !== undefined;
      if (!isUnchanged && !isOk(reply)) {
        if (dependsOnUnseen(reply.headers, sight)) this.personal.add(reply);
        // Throws, unless the failure is a result such as null, so that the call is counted as what it is.
        request.finish((failure = reply));
        return reply;
      }
      const { url, hasLeftOrigin } = reply;
      const { status, bytes } = isUnchanged ? stale! : (reply as Required<Reply>);
      const headers = isUnchanged ? updatedHeaders(stale!.headers, reply.headers) : reply.headers;
      const { redirects } = reply.request;
      const isPersonal = [{ headers }, ...redirects].some((it) => dependsOnUnseen(it.headers, sight));
      const isKept = !isPersonal && !isErrorInPlaceOfData(reply.body);
      this.ages.arrived(reply.headers, clock.epochNow());
      const lifeMs = isKept ? lifeOf({ ...reply, status, headers }, ttl, this.ages) : undefined;
      const now = clock.realNow();
      const paths = [path, pathBelow(this.base, url)];
      const times = { createdAt: now - ageOf(headers), freshUntil: now + (lifeMs ?? 0) };
      const entry = { paths, url, hasLeftOrigin, status, headers, bytes, generation, ...times };
      if (isPersonal) this.personal.add(entry);
      if (this.flights.get(path) === flights) this.entries.set(key, lifeMs === undefined ? undefined : entry);
      return entry;
    };

    const landing = next<Landing>({ ...request, validator, finish, settings: { ...settings, signal: undefined } });
    const flight = { landing, leader: request, madeAt, failure: () => failure };
    this.flights.set(path, flights.set(flightKey, flight));
    return flight;
  }
}

function landed(entry: Entry): Omit<Flight, 'madeAt' | 'leader'> & Partial<Flight> {
  return { landing: fulfilledFuture<Landing>(entry), failure: () => undefined };
}

/** One caller's impatience, low priority or being replaced must not become another's. */
function flightKeyOf({ parse, settings, retry }: HttpRequest, key: string): string {
  const { priority, maxWait, failFast, timeout, replace } = settings;
  return [key, parse, priority, maxWait, failFast, timeout, retry.attempts, replace !== undefined].join();
}

function replyOf(request: HttpRequest, landing: Landing): Reply {
  if ('request' in landing) return { ...landing, request };
  const { url, hasLeftOrigin, status, headers, bytes } = landing;
  const reply = {
    request,
    outgoing: request,
    url,
    hasLeftOrigin,
    wasRedirected: false,
    status,
    headers,
    bytes,
    body: undefined,
    redactor: () => redactorOf({ request, outgoing: request }),
  };
  return { ...reply, body: parsed(reply, bytes) };
}
