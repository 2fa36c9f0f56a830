import type { Call } from '../engine/call.js';
import type { QueueEngine } from '../engine/engine.js';
import type { RetryPolicy } from '../engine/retry-policy.js';
import { waitAt } from '../features/availability.js';
import type { Gate } from '../queue/gate.js';
import { invalid } from '../support/checks.js';
import type { Clock } from '../support/clock.js';
import { fullField, retryField } from '../throttle/controls.js';
import { type QueueControls, engineField } from '../throttle/queue-controls.js';
import { Antechamber, gatesToAwait } from './antechamber.js';
import type { Line } from './line.js';
import type { PoolCall } from './pool-call.js';
import { Rests } from './rests.js';
import { type Needs, Tap } from './tap.js';

/** What becomes of one of the pool's calls on a member. */
export interface Follower {
  started(): void;
  /** An attempt has failed, and the member has queued another. */
  retrying(error: unknown): void;
}

/** What a member asks of the pool. */
export interface MemberListener {
  /** The pool's. Members may each have their own. */
  readonly clock: Clock;
  /** Whether no member is free of trouble for calls with those scopes. */
  isLastResort(scopeKey: string): boolean;
  misfit(line: Line, member: Member, error: Error): void;
  /** It may have room now. */
  stirred(): void;
  /** It has been held or closed, so the calls that wait on it may do better elsewhere. */
  heldUp(member: Member): void;
}

/** One handler, as the pool sees it. */
export class Member {
  readonly engine: QueueEngine;
  readonly tap: Tap;
  readonly antechamber: Antechamber;
  readonly rests = new Rests();
  /** Only that of a `Throttle`. A request knows its own. */
  readonly policy: RetryPolicy | undefined;
  readonly followers = new WeakMap<Call, Follower>();
  /** Whether its latest answer was a 403. */
  wasForbidden = false;
  /** The gates that a call of any kind will pass. */
  private common: readonly Gate[] = [];
  /** By kind, how many of the pool's calls it has taken and not yet started. It is offered no more of that kind. */
  private readonly unstarted = new Map<string, number>();
  private hasHeldBack = false;

  constructor(
    readonly handler: QueueControls,
    readonly index: number,
    private readonly pool: MemberListener,
  ) {
    this.engine = engineOf(handler);
    this.policy = retryField.find(handler);
    this.antechamber = new Antechamber(this.engine.core, {
      opensAt: (line) => this.opensAt(line),
      misfit: (line, error) => pool.misfit(line, this, error),
    });
    this.tap = new Tap(this.engine, {
      wake: (gate) => {
        this.antechamber.wake(gate);
        pool.stirred();
      },
      started: (_run, call) => this.followers.get(call)?.started(),
      aboutCall: (type, call, details) => {
        if (type === 'retry') this.followers.get(call)?.retrying((details as { error: unknown }).error);
      },
      aboutLimits: (type) => {
        if (type === 'paused') pool.heldUp(this);
      },
      closing: () => pool.heldUp(this),
    });
  }

  /** Whether it is neither closed nor resting. */
  isWell(scopeKey: string): boolean {
    return !this.engine.isClosed && !this.rests.isResting(scopeKey);
  }

  /** Brings the line's wait for this member up to date. */
  track(line: Line): void {
    const { head } = line;
    if (!head || head.notBefore[this.index] === Infinity) return this.antechamber.remove(line);
    const { gates, settings } = this.needsOf(head);
    this.antechamber.put(line, head, gates, this.engine.core.charged(settings.amounts, settings.priority));
  }

  /** Looks again at which gates all calls pass, since quotas are learned on the way. Returns whether they have changed. */
  updateCommonGates(): boolean {
    const gates = (fullField.find(this.handler)?.commonScopes() ?? [this.engine.scope('all')]) as Gate[];
    const isSame = gates.length === this.common.length && gates.every((gate, index) => gate === this.common[index]);
    if (!isSame) this.common = gates;
    return !isSame;
  }

  /** As far as is known of the call. */
  needsOf({ kind, seen, settings }: PoolCall): Needs {
    return { gates: kind?.gates[this.index] ?? this.common, settings: seen[this.index] ?? settings };
  }

  /** As `availableIn`. */
  waitFor({ gates, settings }: Needs): number {
    return waitAt(this.engine.core, gates, settings);
  }

  /** By the very test that the antechamber makes, so a call that fails this is not offered again at once. */
  couldStart({ gates, settings }: Needs): boolean {
    const { core, clock } = this.engine;
    const [amounts, now, awaited] = [
      core.charged(settings.amounts, settings.priority),
      clock.now(),
      gatesToAwait(gates),
    ];
    return awaited.every((gate) => gate.readyAt(amounts, now, awaited) <= now);
  }

  /** From when the pool's own rules let it have a call of that kind, by the pool's clock. */
  opensFor(kind: PoolCall['kind']): number {
    const scopeKey = kind?.scopeKey ?? '';
    const isBacklogged = kind !== undefined && this.unstarted.has(kind.key);
    this.hasHeldBack ||= isBacklogged;
    if (this.engine.isClosed || isBacklogged) return Infinity;
    return this.rests.isResting(scopeKey) ? this.rests.opensAt(scopeKey, this.pool.isLastResort(scopeKey)) : -Infinity;
  }

  countUnstarted(key: string, change: 1 | -1): void {
    const count = (this.unstarted.get(key) ?? 0) + change;
    if (count > 0) return void this.unstarted.set(key, count);
    this.unstarted.delete(key);
    if (this.hasHeldBack) this.antechamber.wakeAll();
    this.hasHeldBack = false;
    this.pool.stirred();
  }

  private opensAt(line: Line): number {
    const opensAt = Math.max(line.opensAt(this.index), this.opensFor(line.kind));
    const poolNow = this.pool.clock.now();
    return opensAt <= poolNow ? -Infinity : this.engine.clock.now() + (opensAt - poolNow);
  }
}

export function engineOf(handler: unknown): QueueEngine {
  const engine = engineField.find(handler);
  if (engine) return engine as QueueEngine;
  throw invalid('Each member of a pool', 'a Throttle, a ThrottledHttpHandler or a ThrottledApiHandler', handler);
}
