import { type Observable, isObservable } from 'rxjs';
import type { Future } from '../future/future.js';
import { isThenable } from '../support/thenable.js';
import { invalid, isObject } from '../support/checks.js';
import { CALL_OPTIONS, type CallOptions, type TaskResult } from '../engine/index.js';

/** Options of `throttle.proxy()`. The call options apply to every call. */
export interface ProxyOptions<Only extends string = string> extends CallOptions {
  /** The methods or whole objects to throttle, by their paths, such as `customers` or `chat.completions.create`. */
  only: readonly Only[];
}

/** An SDK whose methods at the paths in `Only`, or below them, return Futures. By default all do. */
export type Throttled<Sdk, Only extends string = string> = string extends Only
  ? WhollyThrottled<Sdk>
  : (Sdk extends (...args: infer Args) => infer Returned ? (...args: Args) => Returned : unknown) & {
      [Key in keyof Sdk]: ThrottledMember<Sdk[Key], Key, Only>;
    };

/** One member of a throttled SDK. */
type ThrottledMember<Value, Key, Only extends string> = Key extends Only
  ? WhollyThrottled<Value>
  : [PathsBelow<Key, Only>] extends [never]
    ? Value
    : Throttled<Value, PathsBelow<Key, Only>>;

/** What is left of the paths that start with `Key`. */
type PathsBelow<Key, Only extends string> = Only extends `${Key & string}.${infer Rest}` ? Rest : never;

/** A method or an object, with all methods in it throttled. */
type WhollyThrottled<Sdk> = Sdk extends (...args: infer Args) => infer Returned
  ? ((...args: Args) => Future<TaskResult<Returned>>) & ThrottledMembers<Sdk>
  : Sdk extends Iterable<unknown> | PromiseLike<unknown> | Observable<unknown> | Date | RegExp | URL
    ? Sdk
    : Sdk extends object
      ? ThrottledMembers<Sdk>
      : Sdk;

/** The members of such a method or object. */
type ThrottledMembers<Sdk> = { [Key in keyof Sdk]: Key extends symbol ? Sdk[Key] : WhollyThrottled<Sdk[Key]> };

/** The keys that lead to a member. */
type Path = readonly string[];

type Method = (...args: unknown[]) => unknown;

/** Read anew for each call, and by name, since an option may be a getter that gives each call a fresh signal. */
export function callOptionsOf(options: ProxyOptions): CallOptions {
  return Object.fromEntries(CALL_OPTIONS.map((key) => [key, options[key as keyof CallOptions]]));
}

/** A misspelt path would leave its method unthrottled without a word. */
export function checkPaths(sdk: object, only: readonly string[] | undefined): Path[] {
  if (!Array.isArray(only) || only.length === 0)
    throw new TypeError("proxy needs only, which names the members that send requests, as in { only: ['customers'] }");
  return only.map((text: unknown) => {
    const path = typeof text === 'string' ? text.trim().split('.') : [];
    const member = path.reduce<unknown>((owner, key) => (owner as Record<string, unknown> | undefined)?.[key], sdk);
    if (path.length === 0 || !holdsMethods(member))
      throw invalid('Each of only', 'the path of a method, or of an object that has methods', text);
    return path;
  });
}

/**
 * @param submit - Queues a piece of work.
 * @param only - What to throttle below `sdk`. The empty path is all of it.
 */
export function throttledView(
  sdk: object,
  submit: (work: () => unknown) => unknown,
  only: readonly Path[],
  owner?: object,
): unknown {
  const isWhole = only.some((path) => path.length === 0);
  const views = new Map<PropertyKey, { value: unknown; view: unknown }>();
  // A stand-in target, because a Proxy may not change what a frozen one holds.
  const standIn = typeof sdk === 'function' ? (): void => undefined : {};
  return new Proxy(standIn, {
    // Methods and getters get the real object: private fields need it, and inner calls must not queue again.
    apply: (_, __, args: unknown[]) => {
      const work = (): unknown => (sdk as Method).apply(owner, args);
      return isWhole ? submit(work) : work();
    },
    get: (_, key) => {
      const value: unknown = Reflect.get(sdk, key);
      // Left as they are, these call the view and so go through the queue.
      if (typeof sdk === 'function' && (key === 'call' || key === 'apply' || key === 'bind')) return value;
      if (isLanguageHook(key)) return typeof value === 'function' && key !== 'constructor' ? value.bind(sdk) : value;
      if (!holdsMethods(value)) return value;
      if (views.get(key)?.value !== value) {
        const below = isWhole ? [[]] : only.filter(([first]) => first === key).map((path) => path.slice(1));
        views.set(key, {
          value,
          view: below.length === 0 ? boundTo(sdk, value) : throttledView(value, submit, below, sdk),
        });
      }
      return views.get(key)!.view;
    },
    set: (_, key, value) => Reflect.set(sdk, key, value),
    has: (_, key) => key in sdk,
    getPrototypeOf: () => Reflect.getPrototypeOf(sdk),
    ownKeys: () => Reflect.ownKeys(sdk),
    getOwnPropertyDescriptor: (_, key) => {
      const descriptor = Reflect.getOwnPropertyDescriptor(sdk, key);
      return descriptor && { ...descriptor, configurable: true };
    },
  });
}

/** A method that is left alone still needs its real object, or its inner calls would be throttled. */
function boundTo(owner: object, value: object): object {
  if (typeof value !== 'function') return value;
  return new Proxy(value, { apply: (method, _, args: unknown[]) => Reflect.apply(method, owner, args) });
}

/** The language calls these itself, and needs an answer at once. */
function isLanguageHook(key: PropertyKey): boolean {
  return typeof key === 'symbol' || key === 'then' || key === 'toJSON' || key in Object.prototype;
}

/** Classes, dates, collections, promises and streams are data, whose methods send nothing. */
function holdsMethods(value: unknown): value is object {
  if (typeof value === 'function') return !/^class\b/.test(Function.prototype.toString.call(value));
  if (!isObject(value) || Symbol.iterator in value || isThenable(value) || isObservable(value)) return false;
  return !/Date|RegExp|URL/.test(Object.prototype.toString.call(value));
}
