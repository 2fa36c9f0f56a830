import type { Future } from '../../future/future.js';
import { checkFunction, checkKeys, invalid } from '../../support/checks.js';
import { batcher } from '../../jobs/batch.js';
import { KeyRetrier } from '../../learning/key-retry.js';
import type { Cost } from '../../limit/cost.js';
import type { Bulk } from '../messages.js';
import { BulkRequest } from './bulk-request.js';
import type { RequestPath } from '../request-path.js';
import { REQUEST_OPTIONS, type RequestOptions } from '../request/options.js';

const CONTENT = ['query', 'json', 'body'];
const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'];

/** Options of `api.batch()`. The request options apply to each bulk request. */
export interface HttpBatchOptions<Key, Value, Body = unknown> extends Omit<
  RequestOptions,
  'query' | 'json' | 'body' | 'cache' | 'replace'
> {
  /** Says how the keys are sent. It is called when a batch's slot fires, and for a retry if keys have left since. */
  request: (keys: Key[]) => Pick<RequestOptions, 'query' | 'json' | 'body'>;
  /**
   * Gives one value per key, in order, or records whose `id`s are the keys. An `Error` in a key's place rejects that key alone, unless `retry` has the key
   * go again, as it does for an error with a `status` of 429. By default the response's body is that array.
   */
  values?: (body: Body, keys: readonly Key[]) => readonly (Value | Error)[];
  /** The most keys in one request. No bound by default. */
  maxSize?: number;
  /** What one key costs. A request costs the sum of its keys on top of `cost`, and closes before it would outgrow a limit. */
  costOf?(key: Key): Cost;
  /** POST by default. */
  method?: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
}

export function batchRequests<Key, Value, Body>(
  path: RequestPath,
  target: string | URL,
  options: HttpBatchOptions<Key, Value, Body>,
): (key: Key) => Future<Value> {
  const shared = REQUEST_OPTIONS.filter((name) => ![...CONTENT, 'cache', 'replace'].includes(name));
  checkKeys("the batch's options", options, ['request', 'values', 'maxSize', 'costOf', 'method', ...shared]);
  const { request, values = (body: Body): unknown => body, maxSize, costOf, method: given = 'POST', ...rest } = options;
  const method = String(given).toUpperCase();
  if (!METHODS.includes(method)) throw invalid('method', `one of ${METHODS.join(', ')}`, given);
  checkFunction('request', request);
  checkFunction('values', values);
  const call = { ...rest, sequence: rest.sequence ?? false, cache: false };
  const { idempotent = method === 'GET' } = rest;
  // So that bad options throw now, and not once for each key.
  const { retry } = path.builder.parsed(method, target, call);
  const retrier = new KeyRetrier(path.engine, retry);

  return batcher<Key, Value>(path.engine, { ...rest, maxSize, costOf, idempotent }, retrier, (gathering) =>
    path.call((builder) => {
      let keys: Key[];
      const content: Bulk['content'] = (run) => {
        const given = request([...(keys = gathering.seal(run))]);
        checkKeys('what request returns', given, CONTENT);
        const { url, headers, body, isReplayable } = builder.parsed(method, target, { ...call, ...given });
        return { url, headers, body, isReplayable };
      };
      const bulk = new BulkRequest(gathering, retrier, content, (body) => values(body as Body, keys));
      return { ...builder.parsed(method, target, call), bulk, finish: (reply) => bulk.finish(reply) };
    }),
  );
}
