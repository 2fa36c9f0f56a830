import type { CallOptions, CallSettings } from '../engine/call-options.js';
import type { Call } from '../engine/call.js';
import type { Feature, QueueEngine, Screen } from '../engine/engine.js';
import type { CallEventDetails, LimitEventDetails } from '../engine/events.js';
import type { BasicEngine, Engine, Origin, Submission } from '../engine/interface.js';
import { NEW } from '../engine/phase.js';
import { Future } from '../future/future.js';
import type { Gate } from '../queue/gate.js';
import { waitAt } from './availability.js';
import type { FullEngine } from './full-preset.js';
import { callsAhead, rivalsOf } from './rivals.js';
import { type Needs, Standby } from './standby.js';

/** A call that a member has taken. */
export type Stay = Pick<Call, 'future' | 'phase' | 'job' | 'lane' | 'goesFirst' | 'waitingSince'>;

/** One run of a pool's function on a member. */
export interface Guest {
  /** Unset if the pool runs the function only to see what its call needs. */
  readonly origin: Origin | undefined;
  readonly defaults: CallOptions;
  accepts(needs: Needs): boolean;
  taken(call: Stay): void;
  readonly follower: Follower | undefined;
}

/** Hears what becomes of the first call that the member takes. */
export interface Follower {
  moved(): void;
  started(): void;
  reported<Type extends keyof CallEventDetails>(type: Type, details: CallEventDetails[Type]): void;
  /** The member is about to queue another attempt, unless the call is cancelled now. */
  retried(delayMs: number): void;
}

/** One handler as a pool reaches it. The handler knows nothing of the pool until `attach`, and after `detach`. */
export class Host {
  private readonly engine: QueueEngine;
  private readonly guests = new WeakMap<Call, Guest>();
  private readonly feature: Feature;
  private takeOff: (() => void) | undefined;

  /** @param full - Unset for a light `Throttle`. */
  constructor(
    engine: BasicEngine,
    private readonly full: FullEngine | undefined,
    private readonly pool: Engine,
    member: number,
  ) {
    this.engine = engine as QueueEngine;
    const { guests } = this;
    this.feature = {
      moved: (call) => guests.get(call)?.follower?.moved(),
      started: (_run, call) => guests.get(call)?.follower?.started(),
      aboutCall: (type, call, details) => guests.get(call)?.follower?.reported(type, details),
      retried: (call, delayMs) => guests.get(call)?.follower?.retried(delayMs),
      aboutLimits: (type, details) => {
        pool.report<keyof LimitEventDetails>(type, () => ({ ...details(), member }));
        // Calls that were to wait a little for this member may now do better in a later tier.
        if (type === 'paused') for (const gate of this.commonGates()) pool.wake(gate);
      },
      woken: (gate) => pool.wake(gate),
      closing: () => pool.scopes().forEach((scope) => pool.wake(scope)),
    };
  }

  attach(): void {
    this.takeOff ??= this.engine.attach(this.feature);
  }

  detach(): void {
    this.takeOff?.();
    this.takeOff = undefined;
  }

  /** Runs `work`, whose calls here are put to the guest. None starts before `work` has returned. */
  offer(guest: Guest, work: () => void): void {
    const { engine } = this;
    const outer = engine.screen;
    const turnedAway: Submission[] = [];
    let isFirst = true;
    const screen: Screen = {
      defaults: guest.defaults,
      submit: (lane, settings, isBatch, submit) => {
        lane.retain();
        // What the member's observers submit is no part of the offer.
        engine.screen = undefined;
        const call = guest.accepts({ lane, settings, isBatch }) ? submit() : undefined;
        engine.screen = screen;
        lane.release();
        if (!call) return turnedAway[turnedAway.push(blankOf(engine, settings)) - 1]!;
        if (isFirst && !isBatch) this.guests.set(Object.assign(call, { origin: guest.origin }), guest);
        isFirst = false;
        guest.taken(call);
        return call;
      },
    };
    engine.update([], () => {
      engine.screen = screen;
      try {
        work();
      } finally {
        engine.screen = outer;
        for (const { future } of turnedAway) future.cancel();
      }
    });
  }

  /** A place at the member's gates for calls that wait in the pool. */
  standby(): Standby {
    return new Standby(this.engine.core);
  }

  /** As the member's `availableIn`: with no call of the pool ahead, and as if all that wait for it were. */
  availableIn(call: CallSettings, isFair: boolean): [aloneMs: number, behindMs: number] {
    const { engine, full } = this;
    const named = call.scopes.flatMap((key) => full?.engine.findScope('scope', key) ?? []);
    const gates = [...(named as Gate[]), ...this.commonGates()];
    const { core } = this.pool as unknown as QueueEngine;
    // Calls that wait at a narrower gate go on to pass the wider ones.
    const guestsAt = (gate: Gate): number => {
      const rivals = rivalsOf(core, undefined, gates.slice(0, gates.indexOf(gate) + 1), call);
      return callsAhead(rivals, [], call, core.clock.now(), isFair);
    };
    const aloneMs = full ? full.waitFor(call, gates) : waitAt(engine.core, gates, call);
    return [aloneMs, Math.max(aloneMs, waitAt(engine.core, gates, call, false, guestsAt))];
  }

  private commonGates(): Gate[] {
    return (this.full?.commonScopes() ?? [this.engine.scope('all')]) as Gate[];
  }
}

/** Stands for a call that was turned away. */
function blankOf({ clock }: QueueEngine, settings: CallSettings): Submission {
  const ignore = (): void => undefined;
  const future = new Future({ scheduler: clock, stop: ignore });
  return { future, settings, lane: { gates: [], length: 0 }, phase: NEW, setAmounts: ignore, fail: ignore };
}
