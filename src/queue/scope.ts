import type { Amounts } from '../limit/cost.js';
import type { Usage, Workload } from '../limit/counters/counter.js';
import type { LimitUse } from '../limit/limit-use.js';
import type { Limit } from '../limit/limit.js';
import type { Reserve } from '../limit/reserve.js';

/**
 * Why calls wait.
 *
 * - `limit`: a `Limit` has no room.
 * - `pause`: `pause()` was called.
 * - `refusal`: the server refused a request, or asked for a rest.
 * - `quota`: a quota that the server reports has no room.
 * - `congestion`: the server has not told its limits, and the handler is feeling its way.
 * - `backoff`: a call waits before its next attempt.
 * - `login`: a token is being fetched.
 * - `store`: other handlers have taken the room, or the store has yet to answer.
 */
export type HoldReason = 'limit' | 'pause' | 'refusal' | 'quota' | 'congestion' | 'backoff' | 'login' | 'store';

/**
 * What the calls of a scope have in common. A role's name starts the scope's key, and so is part of the stored format.
 *
 * - `all`: the handler's own limits. Riot has one such scope for each of its routes.
 * - `server`: an origin.
 * - `scope`: a key in the `scope` option of a call.
 * - `route`: an entry of the `routes` option.
 * - `endpoint`: an operation of an API that is described by a table.
 * - `path`: a method and the shape of a path, which the handler has told apart by itself.
 * - `quota`: a quota that the server reports.
 * - `hop`: requests that a redirect has sent to another origin.
 * - `circuit`, `auth`, `pause`: a circuit breaker, a token, and `pause()`.
 */
export type ScopeRole =
  'all' | 'server' | 'scope' | 'route' | 'endpoint' | 'path' | 'quota' | 'hop' | 'circuit' | 'auth' | 'pause';

/** @param within - Tells scopes of one role and name apart. */
export function scopeKey(role: ScopeRole, name: string | undefined, within?: string): string {
  const prefix = within === undefined ? role : `${role} ${within}`;
  return name === undefined ? prefix : `${prefix}:${name}`;
}

/** Calls that count together: all of a handler's, or those of one key, route or server. This is its read-only face. */
export interface Scope {
  /** Unique in its handler, and the same in every process. */
  readonly key: string;
  readonly role: ScopeRole;
  /** What users are shown. The scope of all calls has none. */
  readonly name: string | undefined;
  /** Whether a store need not hear of it. */
  readonly isLocal: boolean;
  readonly given: readonly Limit[];
  readonly learned: readonly Limit[];
  /** The given and the learned. */
  readonly limits: readonly Limit[];
  /** Set if the handler has the `reserve` option. */
  readonly reserve?: Reserve;
  /** Adds what a reserve makes of the limits. */
  withTwins(limits: readonly Limit[]): readonly Limit[];
  /** When its hold ends. */
  heldUntil(): number;
  usage(part: string): Usage;
  /** When the last call that waits here is expected to start, if the limits alone decide from `from` on. */
  lastStartAt(from: number, times: Omit<Workload, 'size'>): number;
  uses(now: number): LimitUse[];
}

/** A condition on a scope that is not a `Limit`, such as a quota that the server reported. */
export interface Guard {
  readonly reason: HoldReason;
  /**
   * From when the call may pass. After `Infinity`, whoever changes the answer has to wake the scope.
   *
   * @param scopes - All that the call has to pass.
   */
  readyAt(amounts: Amounts, now: number, scopes: readonly Scope[]): number;
  /** The soonest that the call can pass, however the calls in flight end. Without it, nothing is known. */
  soonestAt?(amounts: Amounts, now: number, scopes: readonly Scope[]): number;
  /** When it is expected to let a call pass behind that many others, if the calls in flight spend what they declare. */
  expectedAt?(amounts: Amounts, now: number, callsAhead: number): number;
  /** A call has begun to wait at the scope, or goes on waiting. */
  awaited?(now: number): void;
  /** From when the scope may be forgotten. */
  idleAt?(): number;
  /** It has been. */
  forgotten?(): void;
  /** When the last call that waits at the scope is expected to pass. */
  forecast?(now: number, times: Omit<Workload, 'size'>): number;
  uses?(now: number): LimitUse[];
}
