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

// prettier-ignore
const SILENT: Record<keyof Hooks<never>, Hook> = {
  accepted: noop, linedUp: noop, keptWaiting: noop, moved: noop, started: noop, attemptSucceeded: noop,
  attemptFailed: noop, attemptEnded: noop, retried: noop, settling: noop, settled: noop, rejected: noop,
  gateChanged: noop, woken: noop, storeAnswered: noop, aboutCall: noop, aboutLimits: noop, useRose: noop,
  closing: noop, closed: noop,
};

/** Hooks that tell each of `features`. A call pays only for those that listen. */
export function combine<Call>(features: readonly Partial<Hooks<Call>>[]): Hooks<Call> {
  const hooks = { ...SILENT };
  for (const name of Object.keys(hooks) as (keyof Hooks<Call>)[]) {
    for (const feature of features) {
      const listener = (feature[name] as Hook | undefined)?.bind(feature);
      if (listener) hooks[name] = hooks[name] === noop ? listener : both(hooks[name], listener);
    }
  }
  return hooks;
}

function both(first: Hook, second: Hook): Hook {
  return (a, b, c) => {
    first(a, b, c);
    second(a, b, c);
  };
}
