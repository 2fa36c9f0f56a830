import { type CallOptions, type CallSettings, toSettings } from '../engine/index.js';
import type { Needs } from '../features/index.js';
import { captureContext } from '../support/async-context.js';
import { checkDuration, checkFunction, invalid } from '../support/checks.js';
import type { Member } from './member.js';
import { type AnyCallOptions, POOL_CALL_OPTIONS } from './options.js';
import { type Visit, notOneCall } from './visit.js';

/** What the user has asked of the pool: a function that makes one call, and its options. */
export class Order {
  settings: CallSettings;
  readonly spillAfter: number;
  readonly affinity: string | undefined;
  /** That of the member's call. */
  ownSignal: AbortSignal | undefined;
  /** Set if the function has joined a call that a member had already. */
  joined: Visit | undefined;
  private readonly options: CallOptions;
  private readonly context = captureContext();

  /**
   * @param skipped - The members that cannot take it, by their indexes.
   * @param cleanUp - Is called when the call has ended.
   * @throws TypeError for bad arguments.
   */
  constructor(
    private readonly makeCall: (member: never, index: number) => unknown,
    options: AnyCallOptions | undefined,
    usualSpillAfter: number,
    readonly skipped: readonly number[] = [],
    readonly cleanUp?: () => void,
  ) {
    // It could make its call after it has returned, where nothing would hold that back.
    if (Reflect.get(checkFunction('What is submitted', makeCall), Symbol.toStringTag) === 'AsyncFunction')
      throw notOneCall('a promise');
    this.settings = toSettings(options, POOL_CALL_OPTIONS);
    const { spillAfter = usualSpillAfter, affinity, ...rest } = options ?? {};
    if (affinity !== undefined && typeof affinity !== 'string' && !Number.isFinite(affinity))
      throw invalid('affinity', 'a string or a number', affinity);
    this.spillAfter = checkDuration('spillAfter', spillAfter);
    this.affinity = affinity === undefined ? affinity : String(affinity);
    this.options = rest;
  }

  /** The options for a member's call. Those that order calls among each other apply in the pool alone. */
  defaultsAt(priority: number): CallOptions {
    const { signal, cost, scope, maxWait, timeout, label, sequence } = this.options;
    const defaults = { signal, cost, scope, maxWait, timeout, label, priority: priority || undefined };
    const given = Object.entries({ ...defaults, sequence: sequence === false ? sequence : undefined });
    return Object.fromEntries(given.filter(([, value]) => value !== undefined));
  }

  /** The options of the member's call, with the pool's behind them, decide how it waits in the pool too. */
  adopt({ settings: own, isBatch }: Needs): void {
    const { settings: pool } = this;
    if (isBatch) return;
    if (own.signal !== pool.signal) this.ownSignal = own.signal;
    this.settings = {
      ...own,
      signal: pool.signal,
      tenant: pool.tenant ?? own.tenant,
      label: pool.label ?? own.label,
      maxWait: Math.min(pool.maxWait, own.maxWait),
      failFast: pool.failFast || own.failFast,
      replace: pool.replace ?? own.replace,
      sequence: pool.sequence ?? own.sequence,
    };
  }

  /** Calls the user's function, in its maker's async context. */
  makeOn({ handler, index }: Member): unknown {
    let made: unknown;
    const make = (): void => void (made = this.makeCall(handler as never, index));
    if (this.context) this.context.runInAsyncScope(make);
    else make();
    return made;
  }
}
