import type { Future } from '../future/future.js';
import type { Limit } from '../limit/limit.js';
import { hiddenField } from '../support/hidden-field.js';
import { Controls } from '../throttle/controls.js';
import type { Results } from '../jobs/results.js';
import { type OptionsAndLimits, type TaskContext, splitArguments } from '../engine/index.js';
import { type HttpBatchOptions, batchRequests } from './batching/batch.js';
import { HTTP_OPTIONS, type HttpOptions } from './options.js';
import type { Page, PaginateOptions } from './paging/options.js';
import { pages, paginate } from './paging/paginate.js';
import { withProvider } from './provider.js';
import { RequestPath } from './request-path.js';
import type { FetchOptions } from './request/fetch-arguments.js';
import type { RequestOptions, SubmitOptions } from './request/options.js';
import { submitTask } from './tasks/submit.js';

const pathField = /* @__PURE__ */ hiddenField<RequestPath>();

/**
 * A client for any REST API that keeps to its limits: those given here, and those that the responses tell of.
 *
 * @example
 * ```ts
 * using api = new ThrottledHttpHandler({ baseUrl: 'https://api.example.com/v1', auth: { bearer: token } });
 * const users = await Promise.all(ids.map((id) => api.get<User>(`/users/${id}`)));
 * ```
 */
export class ThrottledHttpHandler extends Controls {
  /** With no limits given, it sends one request, learns from the response, then opens up. */
  constructor(options: HttpOptions | undefined, ...limits: Limit[]);
  /** The same without options, for calls with whole URLs. */
  constructor(...limits: Limit[]);
  constructor(...args: OptionsAndLimits<HttpOptions>) {
    const [options, limits] = splitArguments(args, HTTP_OPTIONS);
    const path = new RequestPath(withProvider(options), limits);
    super(path.fullEngine);
    pathField.set(this, path);
    // So that `stats()` lists the limits before the first call.
    path.engine.scope('all');
  }

  /**
   * A bound drop-in for `fetch`, for SDKs that accept one. It gives the last attempt's response whatever its status,
   * with the body still to be read. `holdUntil` says for how long the call counts under `Limit.concurrent`.
   */
  readonly fetch = (input: string | URL | Request, init?: FetchOptions): Future<Response> => {
    const path = pathField.of(this);
    const passed = path.sender.passOn(input, init as RequestInit) as Future<Response> | undefined;
    return passed ?? path.call((builder) => builder.raw(input, init), init);
  };

  /** Gives the parsed body of a GET, or rejects with `HttpError` for a status outside 200 to 299. */
  get<T = unknown>(path: string | URL, options?: RequestOptions): Future<T> {
    return request(this, 'GET', path, options);
  }

  /** As `get`, for a POST. */
  post<T = unknown>(path: string | URL, options?: RequestOptions): Future<T> {
    return request(this, 'POST', path, options);
  }

  /** As `get`, for a PUT. */
  put<T = unknown>(path: string | URL, options?: RequestOptions): Future<T> {
    return request(this, 'PUT', path, options);
  }

  /** As `get`, for a PATCH. */
  patch<T = unknown>(path: string | URL, options?: RequestOptions): Future<T> {
    return request(this, 'PATCH', path, options);
  }

  /** As `get`, for a DELETE. */
  delete<T = unknown>(path: string | URL, options?: RequestOptions): Future<T> {
    return request(this, 'DELETE', path, options);
  }

  /**
   * Runs a task that makes one request with any client, as a call of this handler: with its routes, quotas, provider and retries.
   * The status and headers are read from the task's result or error, and the Future has the last attempt's own outcome.
   *
   * @example
   * ```ts
   * const { data } = await api.submit(({ signal }) => axios.get(url, { signal }), { method: 'GET', url });
   * ```
   */
  submit<T>(task: (context: TaskContext) => T | PromiseLike<T>, options?: SubmitOptions): Future<T> {
    return submitTask(pathField.of(this), task, options);
  }

  /**
   * The items of every page. Each page spends a slot, and is asked for once the items before it have been taken.
   *
   * @example
   * ```ts
   * for await (const issue of api.paginate<Issue>('/issues')) console.log(issue.title);
   * api.paginate<Row>('/rows', { offset: 'offset', total: 'meta.total' }).subscribe(console.log);
   * ```
   */
  paginate<T = unknown>(path: string | URL, options?: PaginateOptions): Results<T> {
    return paginate(pathField.of(this), path, options);
  }

  /**
   * As `paginate`, page by page. Save a page's `next` once its items are dealt with, and give it as `from` to go on from there.
   *
   * @example
   * ```ts
   * for await (const { items, next } of api.pages<Row>('/rows', { from: saved })) await save(items, next);
   * ```
   */
  pages<T = unknown>(path: string | URL, options?: PaginateOptions): Results<Page<T>> {
    return pages(pathField.of(this), path, options);
  }

  /**
   * Gathers single keys into bulk requests to `path`. A batch keeps filling until its slot fires. A key that is asked
   * for twice is sent twice, unless the batch only reads: it is a GET, or has `idempotent: true`.
   *
   * @example
   * ```ts
   * const getUser = api.batch<number, User>('/users/lookup', {
   *   request: (ids) => ({ json: { ids } }),
   *   maxSize: 100,
   *   idempotent: true,
   * });
   * const [ann, bob] = await Promise.all([getUser(1), getUser(2)]); // one request
   * ```
   */
  batch<Key, Value = unknown, Body = unknown>(
    path: string | URL,
    options: HttpBatchOptions<Key, Value, Body>,
  ): (key: Key) => Future<Value> {
    return batchRequests(pathField.of(this), path, options);
  }

  /** Drops the cached results whose path matches a route pattern such as `/users/*`, whatever their query; or all. */
  invalidate(pattern?: string): void {
    pathField.of(this).cache?.invalidate(pattern);
  }

  /** Drops all that was learned from responses, the server's pauses included, as after a change of key or plan. */
  forget(): void {
    pathField.of(this).learner?.forget();
  }

  /** @internal */
  requestPath(): RequestPath {
    return pathField.of(this);
  }
}

function request<T>(
  handler: object,
  method: string,
  path: string | URL,
  options: RequestOptions | undefined,
): Future<T> {
  return pathField.of(handler).call((builder) => builder.parsed(method, path, options), options);
}
