import {
  type CallSettings,
  type BasicEngine,
  type TaskContext,
  type TaskResult,
  withDefaults,
} from '../engine/index.js';
import type { Future } from '../future/future.js';
import { checkFunction } from '../support/checks.js';
import { engineField } from './queue-controls.js';

/** Checks the options of a call, as one entry point has them. */
type ToSettings<Options> = (options: Options | undefined) => CallSettings;

/** A bad task or bad options reject the Future. */
export function submitTask<T, Options>(
  engine: BasicEngine,
  task: (context: TaskContext) => unknown,
  options: Options | undefined,
  toSettings: ToSettings<Options>,
): Future<T> {
  try {
    const settings = toSettings(withDefaults(options, engine.defaults));
    return engine.submit<T>(checkFunction('The task', task), settings).future;
  } catch (error) {
    return engine.reject(error);
  }
}

export function wrapInto<Args extends unknown[], Returned, Options extends object>(
  throttle: { submit<T>(task: () => T, options?: Options): Future<T> },
  fn: (...args: Args) => Returned,
  options: Options | ((...args: Args) => Options) | undefined,
  toSettings: ToSettings<Options>,
): (...args: Args) => Future<TaskResult<Returned>> {
  checkFunction('What is wrapped', fn);
  if (typeof options !== 'function') toSettings(options);
  return function (this: unknown, ...args: Args) {
    try {
      const task = (): TaskResult<Returned> => fn.apply(this, args) as TaskResult<Returned>;
      return throttle.submit(task, typeof options === 'function' ? options(...args) : options);
    } catch (error) {
      return engineField.of(throttle).reject(error);
    }
  };
}
