import type { Engine, Scope } from '../engine/index.js';
import { CALLS } from '../limit/cost.js';
import { Congestion, type CongestionOptions } from './pace/congestion.js';

/** What was learned is dropped after this long without a request, and learned again. */
const MEMORY_MS = 600_000;
/** Scopes that are made beyond this many in that time are kept only while they hold something. */
const MOST_REMEMBERED = 5000;

/** The congestion controller of each scope, which is forgotten with that scope. */
export class Controllers {
  private readonly controllers = new WeakMap<Scope, Congestion>();
  private remembered = { count: 0, until: -Infinity };

  constructor(
    private readonly engine: Engine,
    private readonly options: Pick<CongestionOptions, 'isAdaptive' | 'tellsAll'>,
  ) {}

  find(scope: Scope): Congestion | undefined {
    return this.controllers.get(scope);
  }

  /** The widths are those of a new one. By default it holds nothing until a refusal. */
  of(scope: Scope, firstWidth = Infinity, firstBurst = Infinity): Congestion {
    let controller = this.controllers.get(scope);
    if (!controller) {
      this.controllers.set(scope, (controller = new Congestion(scope, { ...this.options, firstWidth, firstBurst })));
      this.engine.addGuard(scope, controller);
      this.remember(scope);
    }
    return controller;
  }

  /** Keeps a scope, and so what was learned of it, for a while after its last request. */
  remember(scope: Scope): void {
    const now = this.engine.clock.now();
    if (now >= this.remembered.until) this.remembered = { count: 0, until: now + MEMORY_MS };
    if (this.remembered.count++ >= MOST_REMEMBERED) return;
    const idleAt = (): number => scope.usage(CALLS).lastStartAt + MEMORY_MS;
    this.engine.addGuard(scope, { reason: 'quota', readyAt: () => -Infinity, idleAt });
  }
}
