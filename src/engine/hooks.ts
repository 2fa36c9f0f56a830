import { noop } from 'rxjs';
import type { LimitUse } from '../limit/limit-use.js';
import type { Gate } from '../queue/gate.js';
import type { CallEventDetails, LimitEventDetails } from './events.js';
import type { Run } from './interface.js';
import type { Slot } from './slot.js';

/** How a call's Future settles. */
export type Ending = 'done' | 'failed' | 'cancelled';

/** All that the engine tells its features. Each feature has the methods that it needs, and they hear in their order. */
export interface Hooks<Call> {
  /** A new call has its place, and has not started yet. */
  accepted(call: Call): void;
  /** A new call is in line or blocked, and the release stream is about to look. */
  linedUp(call: Call): void;
  /** A new call could not start at once. Its maker's code is still on the stack. */
  keptWaiting(call: Call): void;
  /** A call has another phase, lane or priority. */
  moved(call: Call): void;
  started(run: Run, call: Call, slot: Slot): void;
  /** The task has returned `value`. A feature may still call `run.retry`, at once or within `run.putOff`. */
  attemptSucceeded(run: Run, value: unknown): void;
  /** A feature may call `run.retry`, or else the call fails. */
  attemptFailed(run: Run, error: unknown): void;
  attemptEnded(ranMs: number): void;
  /** An attempt is about to end, and its call to wait that long for another. */
  retried(call: Call, delayMs: number): void;
  /** A call's Future is about to settle, so its caller has not heard yet. */
  settling(ending: Ending): void;
  /** @param ranMs - For a call that is done. */
  settled(call: Call, ending: Ending, ranMs: number): void;
  /** Something was asked for that could not even become a call. */
  rejected(id: number, error: unknown): void;

  /**
   * The wait at a gate may have grown.
   *
   * @param call - Set if that call, which is the first of its lane, has just had to stop there.
   */
  gateChanged(gate: Gate, call?: Call): void;
  /** There may be room at a gate now. */
  woken(gate: Gate): void;
  /** The store has answered, or has failed to. */
  storeAnswered(): void;
  /** These three pass on what a handler reports through `Run` and `Engine`. */
  aboutCall<Type extends keyof CallEventDetails>(type: Type, call: Call, details: CallEventDetails[Type]): void;
  aboutLimits<Type extends keyof LimitEventDetails>(type: Type, details: () => LimitEventDetails[Type]): void;
  useRose(use: LimitUse, before: number): void;
  /** The handler was closed. Calls may still be running. */
  closing(): void;
  /** The handler is closed, and its last call has ended. */
  closed(): void;
}

type Hook = (a?: unknown, b?: unknown, c?: unknown) => void;

// A record, so that the compiler misses none.
// prettier-ignore
const HOOKS: Record<keyof Hooks<never>, 0> = {
  accepted: 0, linedUp: 0, keptWaiting: 0, moved: 0, started: 0, attemptSucceeded: 0, attemptFailed: 0, attemptEnded: 0,
  retried: 0, settling: 0, settled: 0, rejected: 0, gateChanged: 0, woken: 0, storeAnswered: 0, aboutCall: 0,
  aboutLimits: 0, useRose: 0, closing: 0, closed: 0,
};

/** Hooks that tell each of `features`. A call pays only for those that listen. */
export function combine<Call>(features: readonly Partial<Hooks<Call>>[]): Hooks<Call> {
  const hookFor = (name: keyof Hooks<Call>): Hook => {
    const listeners = features.flatMap((feature) => (feature[name] as Hook | undefined)?.bind(feature) ?? []);
    return listeners.length > 0 ? listeners.reduce(both) : noop;
  };
  const names = Object.keys(HOOKS) as (keyof Hooks<Call>)[];
  return Object.fromEntries(names.map((name) => [name, hookFor(name)])) as Record<keyof Hooks<Call>, Hook>;
}

function both(first: Hook, second: Hook): Hook {
  return (a, b, c) => {
    first(a, b, c);
    second(a, b, c);
  };
}
