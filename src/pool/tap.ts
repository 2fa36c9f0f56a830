import type { CallSettings } from '../engine/call-options.js';
import type { Call } from '../engine/call.js';
import type { Core } from '../engine/core.js';
import type { Feature, QueueEngine } from '../engine/engine.js';
import { combine } from '../engine/hooks.js';
import { NEW } from '../engine/phase.js';
import type { Submission, SubmitOptions, Task } from '../engine/interface.js';
import { Future } from '../future/future.js';
import { ONE_CALL } from '../limit/cost.js';
import type { Gate } from '../queue/gate.js';

/** What a call would have to pass on a member, and with what. */
export interface Needs {
  readonly gates: readonly Gate[];
  readonly settings: CallSettings;
}

/** The terms on which the user's function may make a call. */
export interface Offer {
  /** Those of the pool's call. They stand in for what the member's call leaves out. */
  readonly settings: CallSettings;
  accepts(needs: Needs): boolean;
  /** The member has taken a call, which has not started yet. */
  taken(call: Call): void;
}

export interface TapListener extends Feature {
  /** There may be room at the gate now. */
  wake(gate: Gate): void;
}

/**
 * The pool's hold on one member's engine. Only the user's function knows which scopes its call passes, so the pool sees the
 * call as it is submitted, and can turn it away before the member has counted or queued anything.
 *
 * It wraps two methods of that one engine, so that a handler outside a pool carries nothing for this.
 */
export class Tap {
  readonly core: Core<Call>;
  private offer: Offer | undefined;
  private taker: Offer | undefined;

  constructor(
    private readonly engine: QueueEngine,
    listener: TapListener,
  ) {
    const core = (this.core = engine.core);
    const [submit, wake] = [engine.submit.bind(engine), core.dispatcher.wake.bind(core.dispatcher)];
    engine.submit = (task, settings, options) => this.intercept(submit, task, settings, options);
    core.dispatcher.wake = (gate) => {
      wake(gate);
      listener.wake(gate);
    };
    const accepted = (call: Call): void => {
      const { taker } = this;
      this.taker = undefined;
      taker?.taken(call);
    };
    core.hooks = combine([{ accepted }, core.hooks, listener]);
  }

  /** Runs `makeCall`, whose submissions are put to the offer. */
  during<T>(offer: Offer, makeCall: () => T): T {
    const outer = this.offer;
    this.offer = offer;
    try {
      return makeCall();
    } finally {
      this.offer = outer;
    }
  }

  private intercept<T>(
    submit: QueueEngine['submit'],
    task: Task,
    own: CallSettings,
    options: SubmitOptions = {},
  ): Submission<T> {
    const { offer, engine } = this;
    if (!offer) return submit(task, own, options);
    const settings = joined(own, offer.settings);
    const named = (keys: readonly string[]): Gate[] => keys.map((key) => engine.scope('scope', key));
    const [first, ...rest] = (options.scopes ?? [...named(own.scopes), engine.scope('all')]) as [Gate, ...Gate[]];
    const added = named(settings.scopes.slice(own.scopes.length));
    const gates = rest.length > 0 ? [first, ...added, ...rest] : [...added, first];
    // Others may have joined a deferred call already, as the keys of a batch do.
    if (!options.isDeferred && !offer.accepts({ gates, settings })) return turnedAway(engine, settings);

    // What the call's task submits is no part of the offer.
    [this.offer, this.taker] = [undefined, offer];
    try {
      return submit(task, settings, { ...options, scopes: gates });
    } finally {
      [this.offer, this.taker] = [offer, undefined];
    }
  }
}

function joined(own: CallSettings, pool: CallSettings): CallSettings {
  return {
    ...own,
    priority: own.priority || pool.priority,
    amounts: own.amounts === ONE_CALL ? pool.amounts : own.amounts,
    scopes: [...new Set([...own.scopes, ...pool.scopes])],
    tenant: own.tenant ?? pool.tenant,
    maxWait: Math.min(own.maxWait, pool.maxWait),
    timeout: Math.min(own.timeout, pool.timeout),
    label: pool.label ?? own.label,
  };
}

/** Its Future never settles, and the pool cancels it. */
function turnedAway<T>({ clock }: QueueEngine, settings: CallSettings): Submission<T> {
  const ignore = (): void => undefined;
  const future = new Future<T>({ scheduler: clock, stop: ignore });
  return { future, settings, lane: { gates: [] }, phase: NEW, setAmounts: ignore, fail: ignore };
}
