import type { Future } from '../../future/future.js';
import { checkFunction, checkKeys, invalid } from '../../support/checks.js';
import { batcher } from '../../jobs/batch.js';
import { resultOf } from '../response/failure.js';
import type { RequestPath } from '../request-path.js';
import { REQUEST_OPTIONS, type RequestOptions } from '../request/options.js';

const CONTENT = ['query', 'json', 'body'];
const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'];

/** Options of `api.batch()`. The request options apply to each bulk request. */
export interface HttpBatchOptions<Key, Value, Body = unknown> extends Omit<
  RequestOptions,
  'query' | 'json' | 'body' | 'cache' | 'replace'
> {
  /** Says how the keys are sent. It is called once for each batch, when its slot fires. */
  request: (keys: Key[]) => Pick<RequestOptions, 'query' | 'json' | 'body'>;
  /**
   * Gives one value per key, in order. An `Error` in a key's place rejects that key alone. By default the response's
   * body is that array.
   */
  values?: (body: Body, keys: readonly Key[]) => readonly (Value | Error)[];
  /** The most keys in one request. No bound by default. */
  maxSize?: number;
  /** POST by default. */
  method?: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
}

export function batchRequests<Key, Value, Body>(
  path: RequestPath,
  target: string | URL,
  options: HttpBatchOptions<Key, Value, Body>,
): (key: Key) => Future<Value> {
  const shared = REQUEST_OPTIONS.filter((name) => ![...CONTENT, 'cache', 'replace'].includes(name));
  checkKeys("the batch's options", options, ['request', 'values', 'maxSize', 'method', ...shared]);
  const { request, values = (body: Body): unknown => body, maxSize: _, method: given = 'POST', ...rest } = options;
  const method = String(given).toUpperCase();
  if (!METHODS.includes(method)) throw invalid('method', `one of ${METHODS.join(', ')}`, given);
  checkFunction('request', request);
  checkFunction('values', values);
  const call = { ...rest, cache: false };
  // So that bad options throw now, and not once for each key.
  path.builder.parsed(method, target, call);

  return batcher<Key, Value>(path.engine, options, ({ hold, seal }) =>
    path.call((builder) => {
      let keys: Key[];
      return {
        ...builder.parsed(method, target, call),
        late: {
          hold,
          content: () => {
            const content = request([...(keys = seal())]);
            checkKeys('what request returns', content, CONTENT);
            const { url, headers, body, isReplayable } = builder.parsed(method, target, { ...call, ...content });
            return { url, headers, body, isReplayable };
          },
        },
        finish: (reply) => values(resultOf(reply) as Body, keys),
      };
    }),
  );
}
