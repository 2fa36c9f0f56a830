// undici has two sets of methods for a request's handler: that of version 6, and the one that version 7 gives its interceptors.
import { toHeaders } from '../http/request/headers.js';

export type UndiciHandler = Record<string, ((...args: never[]) => unknown) | undefined>;

/** The names of the methods, and how to read their arguments. */
export interface Dialect {
  readonly start: string;
  readonly head: string;
  readonly data: string;
  readonly end: string;
  readonly error: string;
  /** Tells a handler that its request has begun, and gives the arguments that come before an error. */
  begin(handler: UndiciHandler, control: Control): unknown[];
  controlOf(startArgs: unknown[]): Partial<Control>;
  headOf(args: unknown[]): { status: number; headers: Headers };
  /** Whether the handler has asked for a pause, given a method's arguments and result. */
  isPaused(args: unknown[], result: unknown): boolean;
}

/** Steers a request. */
export interface Control {
  abort(reason: unknown): void;
  pause(): void;
  resume(): void;
  readonly paused: boolean;
  readonly aborted: boolean;
  readonly reason: unknown;
}

export function tell(handler: UndiciHandler, method: string, args: readonly unknown[]): unknown {
  return handler[method]?.(...(args as never[]));
}

const VERSION_6: Dialect = {
  ...{ start: 'onConnect', head: 'onHeaders', data: 'onData', end: 'onComplete', error: 'onError' },
  begin: (handler, control) => {
    tell(handler, 'onConnect', [control.abort]);
    return [];
  },
  controlOf: ([abort]) => ({ abort: abort as Control['abort'] }),
  headOf: ([status, raw]) => {
    const texts = ((raw ?? []) as Buffer[]).map((it) => it.toString('latin1'));
    const pairs = texts.flatMap((name, index) => (index % 2 ? [] : [[name, texts[index + 1]]]));
    return { status: status as number, headers: toHeaders(pairs) };
  },
  isPaused: (_args, result) => result === false,
};

const VERSION_7: Dialect = {
  ...{ start: 'onRequestStart', head: 'onResponseStart', data: 'onResponseData' },
  ...{ end: 'onResponseEnd', error: 'onResponseError' },
  begin: (handler, control) => {
    tell(handler, 'onRequestStart', [control, {}]);
    return [control];
  },
  controlOf: ([control]) => control as Control,
  headOf: ([, status, headers]) => ({ status: status as number, headers: toHeaders(headers as object) }),
  isPaused: ([control]) => (control as Control).paused,
};

export function dialectOf(handler: UndiciHandler): Dialect {
  return handler.onRequestStart ? VERSION_7 : VERSION_6;
}
