import type { Drains } from '../future/drains.js';
import { type Future, fulfilledFuture } from '../future/future.js';
import { share } from '../http/cache/share.js';
import { HttpError } from '../http/errors.js';
import { describe, errorOf, isOk } from '../http/response/failure.js';
import type { Reply } from '../http/messages.js';
import { RequestPath } from '../http/request-path.js';
import { toBase } from '../http/request/url.js';
import { isObject } from '../support/checks.js';
import { Lru } from '../support/collections/lru.js';
import type { Engine } from '../engine/index.js';
import type { RiotOptions, StaticOptions } from './options.js';

/** Room for every file of a version and locale, twice over. */
const MOST_FILES = 500;
const MOST_BYTES = 32 * 2 ** 20;
const HOUR_MS = 3_600_000;

/** One file, and the part of it that a caller wants. */
export interface Reading<File, T> extends Pick<StaticOptions, 'signal' | 'timeout'> {
  readonly path: string;
  readonly select: (file: File) => T;
}

/**
 * Reads Data Dragon on a request path of its own, which has neither the API's key, its headers nor its limits. Files
 * are kept parsed, since a crawl looks up dozens of items for each match, in a file of most of a megabyte.
 */
export class DataDragonClient {
  readonly engine: Engine;
  readonly #path: RequestPath;
  readonly #files = new Lru<{ file: unknown; freshUntil: number }>(MOST_FILES, MOST_BYTES);
  readonly #loading = new Map<string, Future<unknown>>();

  /** @param heedsRefusals - Whether a 429 is waited out. */
  constructor(options: RiotOptions, heedsRefusals: boolean, drains: Drains) {
    const { dataDragonUrl = 'https://ddragon.leagueoflegends.com', fetch, timeout, scheduler, maxBodyBytes } = options;
    const baseUrl = toBase(dataDragonUrl, 'dataDragonUrl').href;
    const retry = heedsRefusals && options.retry;
    this.#path = new RequestPath(
      { baseUrl, fetch, timeout, retry, scheduler, maxBodyBytes },
      [],
      heedsRefusals ? 'everything' : 'nothing',
      drains,
    );
    this.engine = this.#path.engine;
  }

  /** Gives a copy, so that callers cannot change each other's values. It throws if an option is bad. */
  read<File, T>({ path, select, signal, timeout }: Reading<File, T>): Future<T> {
    const { engine } = this;
    const request = this.#path.builder.parsed('GET', path, { signal, timeout, parse: 'json' });
    // The queue has the right error for a call that is over before it begins.
    if (engine.isClosed || signal?.aborted) return this.#path.call(() => request);

    // One caller's impatience must not become another's.
    const key = `${timeout} ${path}`;
    let file = this.#kept(path) ?? this.#loading.get(key);
    if (!file) {
      const settings = { ...request.settings, signal: undefined };
      file = this.#path.call(() => ({ ...request, settings, finish: (reply) => this.#keep(path, reply) }));
      this.#loading.set(key, file);
    }
    const copy = (whole: unknown): T => JSON.parse(JSON.stringify(select(whole as File))) as T;
    const left = (): unknown => this.#loading.get(key)?.isDone() && this.#loading.delete(key);
    return share(file, copy, { signal: signal ?? undefined, priority: 0 }, engine.drains, left);
  }

  #kept(path: string): Future<unknown> | undefined {
    const entry = this.#files.get(path);
    return entry && this.engine.clock.realNow() < entry.freshUntil ? fulfilledFuture(entry.file) : undefined;
  }

  #keep(path: string, reply: Reply): unknown {
    const { status, body: file, bytes } = reply;
    if (status === 403 || status === 404) {
      throw new HttpError(`${errorOf(reply).message}. Data Dragon has no such version, locale or file`, reply);
    }
    if (!isOk(reply)) throw errorOf(reply);
    if (!isObject(file)) throw new HttpError(`${describe(reply)} answered ${status} without data`, reply);
    // The files of a version never change.
    const freshUntil = path.includes('/data/') ? Infinity : this.engine.clock.realNow() + HOUR_MS;
    this.#files.set(path, { file, freshUntil }, bytes!.length);
    return file;
  }
}
