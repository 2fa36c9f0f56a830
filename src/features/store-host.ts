import type { Call } from '../engine/call.js';
import type { Core } from '../engine/core.js';
import type { Engine } from '../engine/interface.js';
import type { StoreHost } from '../engine/store.js';

/** The engine as a store sees it. */
export function storeHostOf(core: Core<Call>, engine: Engine): StoreHost {
  const { clock, pause, transit } = core;
  return {
    clock,
    maxTransit: transit.maxMs,
    get isIdle() {
      return engine.isIdle;
    },
    get isPaused() {
      return clock.now() < pause.heldUntil();
    },
    scopes: () => engine.scopes(),
    addGuard: (scope, guard) => engine.addGuard(scope, guard),
    hold: (scope, forMs) => engine.hold(scope, forMs, 'refusal', false),
    update: (scopes = [], change) =>
      engine.update(scopes, () => {
        change?.();
        core.hooks.storeAnswered();
      }),
    fellBack: (cause) => engine.report('store', () => ({ state: cause === undefined ? 'shared' : 'fallback', cause })),
    stampOverdue: () => transit.stampOverdue(clock.now()),
    failWaiting: (error, since) =>
      void core.endWaiting(undefined, (call) => {
        const needsStore = call.phase.name === 'queued' || call.phase.name === 'reserved';
        if (needsStore && call.waitingSince <= since) call.fail(error);
      }),
  };
}
