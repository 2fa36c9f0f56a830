import { Subject } from 'rxjs';
import { TOLERANCE } from '../limit/ledger.js';
import type { LimitUse } from '../limit/limit-use.js';
import type { AsyncContext } from '../support/async-context.js';
import type { Clock } from '../support/clock.js';
import { type CallSettings, DEFAULT_SETTINGS } from '../engine/call-options.js';
import type { Call } from '../engine/call.js';
import type { Feature } from '../engine/engine.js';
import type { CallEventDetails, CallInfo, LimitEventDetails, Release, ThrottleEvent } from '../engine/events.js';
import type { Ending } from '../engine/hooks.js';
import type { Job, Run } from '../engine/interface.js';
import type { Slot } from '../engine/slot.js';
import type { Gate } from '../queue/gate.js';
import { LastHolds } from './last-holds.js';

/** The weight of the newest run in the mean, which so follows a server that slows down. */
const RECENCY = 0.05;

interface Identity {
  readonly id: number;
  readonly settings: CallSettings;
  readonly job?: Job | undefined;
  readonly context?: AsyncContext | undefined;
}

/** Keeps the totals, and feeds the two public streams. No event is made while nobody watches. */
export class Monitor implements Feature {
  private readonly events = new Subject<ThrottleEvent>();
  private readonly releases = new Subject<Release>();
  readonly events$ = this.events.asObservable();
  readonly release$ = this.releases.asObservable();
  readonly counts = { started: 0, done: 0, failed: 0, cancelled: 0, refused: 0, retried: 0, waitedMs: 0 };
  private readonly holds = new LastHolds();
  private runMs: number | undefined;
  /** Events that an observer causes wait here, so that every observer sees the same order. */
  private readonly backlog: (() => void)[] = [];

  constructor(
    private readonly clock: Clock,
    private readonly thresholds: readonly number[] = [0.8, 0.95],
  ) {}

  private get isWatched(): boolean {
    return this.events.observed;
  }

  get meanRunMs(): number {
    return this.runMs ?? 0;
  }

  accepted(call: Call): void {
    if (this.isWatched || this.releases.observed) call.keepContext();
    if (!this.isWatched) return;
    this.holds.accepted(call);
    this.aboutCall('queued', call, {});
  }

  moved(call: Call): void {
    if (this.isWatched) this.holds.moved(call);
  }

  gateChanged(gate: Gate, call?: Call): void {
    if (this.isWatched || gate.role === 'pause') this.holds.gateChanged(gate, call, this.clock.now());
  }

  started(run: Run, call: Call, slot: Slot): void {
    const waitedMs = run.startedAt - call.waitingSince;
    this.counts.started++;
    this.counts.waitedMs += waitedMs;
    const heldBy = this.isWatched ? this.holds.take(call) : undefined;
    if (this.isWatched) this.aboutCall('started', call, heldBy ? { waitedMs, heldBy } : { waitedMs });
    if (this.releases.observed) within(call, () => this.releases.next({ ...this.infoOf(call), waitedMs }));
    if (this.isWatched) within(call, () => this.reportRises(slot));
  }

  attemptEnded(ms: number): void {
    this.runMs = this.runMs === undefined ? ms : this.runMs + RECENCY * (ms - this.runMs);
  }

  retried(): void {
    this.counts.retried++;
  }

  /** The caller finds the call in the totals, and hears of it before the observers do. */
  settling(ending: Ending): void {
    this.counts[ending]++;
  }

  settled(call: Call, ending: Ending, ranMs: number): void {
    // Reading the reason of a cancellation makes its error, which costs more than the cancelling.
    if (!this.isWatched) return;
    if (ending === 'done') this.aboutCall(ending, call, { ranMs });
    else if (ending === 'failed') this.aboutCall(ending, call, { error: call.future.reason });
    else this.aboutCall(ending, call, { reason: call.future.reason });
  }

  rejected(id: number, error: unknown): void {
    this.counts.failed++;
    this.aboutCall('failed', { id, settings: DEFAULT_SETTINGS }, { error });
  }

  aboutCall<Type extends keyof CallEventDetails>(type: Type, call: Identity, details: CallEventDetails[Type]): void {
    if (type === 'refused') this.counts.refused++;
    if (!this.isWatched) return;
    if (type === 'refused') this.holds.wasRefused(call);
    const event = { type, ...this.infoOf(call), ...(details as object) } as ThrottleEvent;
    this.emit(() => within(call, () => this.events.next(event)));
  }

  aboutLimits<Type extends keyof LimitEventDetails>(type: Type, details: () => LimitEventDetails[Type]): void {
    if (!this.isWatched) return;
    const event = { type, at: this.clock.epochNow(), ...(details() as object) } as ThrottleEvent;
    this.emit(() => this.events.next(event));
  }

  /** Reports each threshold that the use of `limit` has passed on its way up from `before`. */
  useRose(limit: LimitUse, before: number): void {
    for (const threshold of this.thresholds) {
      const mark = threshold * limit.capacity - TOLERANCE;
      if (before < mark && limit.used >= mark) this.aboutLimits('quota', () => ({ threshold, limit }));
    }
  }

  closing(): void {
    this.releases.complete();
  }

  closed(): void {
    this.emit(() => this.events.complete());
  }

  private reportRises(slot: Slot): void {
    for (const { gate, tally, amount } of slot.charges) {
      for (const counter of tally.counters) {
        if (counter.limit.kind === 'concurrent') continue;
        const use = gate.useOf(counter, slot.startedAt!);
        // Slots that a store has yet to confirm will be reported when they start.
        const used = use.used - tally.unstarted;
        this.useRose({ ...use, used }, used - amount);
      }
    }
  }

  private emit(send: () => void): void {
    if (this.backlog.push(send) > 1) return;
    for (const next of this.backlog) next();
    this.backlog.length = 0;
  }

  private infoOf({ id, settings, job }: Identity): CallInfo {
    const info = { at: this.clock.epochNow(), id, label: settings.label, scopes: settings.scopes };
    return job?.member === undefined ? info : { ...info, member: job.member };
  }
}

/** So that a log or a span which an observer makes belongs to the call's own user. */
function within({ context }: Identity, tell: () => void): void {
  if (context) context.runInAsyncScope(tell);
  else tell();
}
