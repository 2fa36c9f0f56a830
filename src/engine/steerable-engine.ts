import type { LimitUse } from '../limit/limit-use.js';
import type { Gate } from '../queue/gate.js';
import { type Guard, type Scope, type ScopeRole, scopeKey } from '../queue/scope.js';
import { QueueEngine } from './engine.js';
import type { LimitEventDetails } from './events.js';
import type { Engine, ScopeOptions } from './interface.js';
import type { Sharing } from './store.js';

/** Adds what learning, logins and stores steer the queue with. The light entry point does without it. */
export class SteerableEngine extends QueueEngine implements Engine {
  get sharing(): Sharing | undefined {
    return this.core.link?.sharing;
  }

  findScope(role: ScopeRole, name?: string, { within }: ScopeOptions = {}): Gate | undefined {
    return this.core.registry.find(scopeKey(role, name, within));
  }

  isLive(scope: Scope): boolean {
    return this.core.registry.find(scope.key) === scope;
  }

  scopes(): Gate[] {
    return this.core.registry.gates();
  }

  regroup(scope: Scope, change: (scopes: readonly Scope[]) => readonly Scope[]): void {
    this.update([], () => {
      for (const from of this.core.registry.lanes(scope as Gate)) {
        const calls = [...from.callsOutOfLine(), ...from.callsInLine()];
        const to = calls.length > 0 ? this.laneOf(change(from.gates)) : from;
        if (to !== from) for (const call of calls) call.moveToLane(to);
      }
    });
  }

  failWaiting(scope: Scope, error: unknown): void {
    this.core.endWaiting(scope as Gate, (call) => call.fail(error));
  }

  keepHistory(scope: Scope, part: string, ms: number): void {
    (scope as Gate).usage(part).ledger.keepAtLeast(ms);
  }

  addGuard(scope: Scope, guard: Guard): void {
    (scope as Gate).addGuard(guard);
  }

  removeGuard(scope: Scope, guard: Guard): void {
    (scope as Gate).removeGuard(guard);
  }

  wake(barrier: object): void {
    const { dispatcher, news } = this.core;
    if (!dispatcher.lines.has(barrier as Gate)) return;
    dispatcher.wake(barrier as Gate);
    news.lookSoon();
  }

  setAlarm(time: number, ring: () => void): () => void {
    const { agenda } = this.core;
    const alarm = agenda.add(time, ring);
    this.update([]);
    return () => this.update([], () => agenda.remove(alarm));
  }

  report<Type extends keyof LimitEventDetails>(type: Type, details: () => LimitEventDetails[Type]): void {
    this.core.hooks.aboutLimits(type, details);
  }

  reportRise(use: LimitUse, before: number): void {
    this.core.hooks.useRose(use, before);
  }
}
