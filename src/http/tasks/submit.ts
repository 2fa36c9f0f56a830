import type { TaskContext } from '../../engine/index.js';
import type { Future } from '../../future/future.js';
import { checkFunction, checkKeys, invalid } from '../../support/checks.js';
import type { RequestPath } from '../request-path.js';
import { SUBMIT_OPTIONS, type SubmitOptions } from '../request/options.js';
import { toUrl } from '../request/url.js';
import { taskClient } from './task-client.js';

/** These stand for what a task does not name. No rule takes that method for safe. */
const UNKNOWN_METHOD = 'REQUEST';
const UNKNOWN_URL = 'https://unnamed.invalid';

export function submitTask<T>(
  path: RequestPath,
  task: (context: TaskContext) => unknown,
  options: SubmitOptions = {},
): Future<T> {
  const { engine, sender } = path;
  return path.call((builder) => {
    checkFunction('The task', task);
    checkKeys("the call's options", options, SUBMIT_OPTIONS);
    const { method = UNKNOWN_METHOD, url = builder.base ? '' : UNKNOWN_URL, ...call } = options;
    if (typeof method !== 'string' || !/^[a-z-]+$/i.test(method.trim()))
      throw invalid('method', 'one such as "GET"', method);
    const request = {
      method: method.trim().toUpperCase(),
      url: toUrl(builder.base, url),
      headers: {},
      body: undefined,
    };
    return builder.foreign(
      request,
      taskClient((context) => sender.asOwn(() => task(context)), engine.clock),
      call,
    );
  });
}
