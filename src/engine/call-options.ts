import { checkDuration, checkFlag, checkKeys, checkPriority, invalid, isObject } from '../support/checks.js';
import { type Amounts, type Cost, ONE_CALL, toAmounts } from '../limit/cost.js';

/** Options of one call. */
export interface CallOptions {
  /** Cancels the call, which rejects with the signal's own reason. */
  signal?: AbortSignal | null;
  /** Higher goes first; equal priorities go in order. 0 by default. */
  priority?: number;
  /** What the call spends: a weight, or parts such as `{ tokens: 1200 }`. 1 by default. */
  cost?: Cost;
  /** The key or keys of the `scopes` whose limits apply too. Keys appear in events and stores: use no secret. */
  scope?: string | number | readonly (string | number)[];
  /** Milliseconds that the call may wait in the queue before it rejects with `TimeoutError`. No limit by default. */
  maxWait?: number;
  /** With `maxWait`: rejects as soon as the wait is known to be longer, instead of sitting it out. `false` by default. */
  failFast?: boolean;
  /**
   * Milliseconds that it may run before it is aborted with `TimeoutError`. No limit by default on a `Throttle`.
   * For a request this is per attempt, and the handler's `timeout` is the default.
   */
  timeout?: number;
  /** Names the call in events. */
  label?: string;
  /**
   * Cancels the waiting call that has this key, and takes its place in the line. A running call is left alone.
   *
   * @example
   * ```ts
   * input.oninput = () => api.get('/search', { query: { q: input.value }, replace: 'search' });
   * ```
   */
  replace?: string | number;
  /**
   * Calls with one key run one at a time, in the order in which they were made, whatever their priority. Each keeps its turn
   * through its retries. A PUT, PATCH or DELETE has its URL as its key, within its tenant and credential, unless this is `false`.
   *
   * @example
   * ```ts
   * for (const text of lines) api.post('/messages', { json: { chat, text }, sequence: chat });
   * ```
   */
  sequence?: string | number | false;
}

export const CALL_OPTIONS = [
  'signal',
  'priority',
  'cost',
  'scope',
  'maxWait',
  'failFast',
  'timeout',
  'label',
  'replace',
  'sequence',
] as const;

/** Checked options. Calls without any share one object. */
export interface CallSettings {
  readonly signal: AbortSignal | undefined;
  readonly priority: number;
  readonly amounts: Amounts;
  /** Whether the cost comes from `callOptions`, and not from the call. */
  readonly isEstimate?: boolean;
  readonly scopes: readonly string[];
  /** The scope that the user has named first. It takes fair turns, and may have a credential of its own. */
  readonly tenant: string | undefined;
  readonly maxWait: number;
  readonly failFast: boolean;
  readonly timeout: number;
  readonly label: string | undefined;
  readonly replace: string | undefined;
  readonly sequence: string | undefined;
}

export const DEFAULT_SETTINGS: CallSettings = {
  signal: undefined,
  priority: 0,
  amounts: ONE_CALL,
  scopes: [],
  tenant: undefined,
  maxWait: Infinity,
  failFast: false,
  timeout: Infinity,
  label: undefined,
  replace: undefined,
  sequence: undefined,
};

/** `known` and `elsewhere` are as for `checkKeys`. */
export function toSettings(
  options: CallOptions | undefined,
  known: readonly string[] = CALL_OPTIONS,
  elsewhere?: string,
): CallSettings {
  if (options === undefined) return DEFAULT_SETTINGS;
  checkKeys("the call's options", options, known, elsewhere);
  const { signal, priority = 0, cost = 1, scope, maxWait = Infinity, timeout = Infinity, label } = options;
  const { replace, sequence = false } = options;
  if (signal != null && typeof signal.addEventListener !== 'function')
    throw invalid('signal', 'an AbortSignal', signal);
  if (label !== undefined && typeof label !== 'string') throw invalid('label', 'a string', label);
  const scopes = scope === undefined ? DEFAULT_SETTINGS.scopes : toScopeKeys(scope);
  return {
    signal: signal ?? undefined,
    priority: checkPriority(priority),
    amounts: toAmounts(cost),
    scopes,
    tenant: scopes[0],
    maxWait: checkDuration('maxWait', maxWait),
    failFast: checkFlag('failFast', options.failFast),
    timeout: checkDuration('timeout', timeout),
    label,
    replace: replace === undefined ? replace : toKey('replace', 'a string or a number', replace),
    sequence: sequence === false ? undefined : toKey('sequence', 'a string, a number or false', sequence),
  };
}

/** A call's own options win over those of its pool, but it passes the scopes of both. */
export function withDefaults<Options>(own: Options, defaults: CallOptions | undefined): Options {
  if (!defaults || (own !== undefined && !isObject(own))) return own;
  const given: CallOptions = Object.fromEntries(Object.entries(own ?? {}).filter(([, value]) => value !== undefined));
  return { ...defaults, ...given, scope: joinScopes(given.scope, defaults.scope) } as Options;
}

export function joinScopes(first: CallOptions['scope'], second: CallOptions['scope']): CallOptions['scope'] {
  return first === undefined || second === undefined ? (first ?? second) : [first, second].flat();
}

export function toScopeKeys(scope: NonNullable<CallOptions['scope']>): string[] {
  return Array.isArray(scope) ? [...new Set(scope.map(toScopeKey))] : [toScopeKey(scope as string | number)];
}

export function toScopeKey(key: string | number): string {
  return toKey('scope', 'a string, a number or a list', key);
}

function toKey(option: string, accepted: string, key: string | number): string {
  if (typeof key !== 'string' && !Number.isFinite(key)) throw invalid(option, accepted, key);
  return String(key);
}

/** The options for all but the first request of a call that makes several. By then it is running, and replaces nothing. */
export function forLaterRequests<Options extends CallOptions>(options: Options | undefined): Options {
  return { ...options, replace: undefined } as Options;
}
