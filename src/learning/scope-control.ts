import type { Guard, RetryPolicy, Run, Scope } from '../engine/index.js';
import { type Amounts, CALLS } from '../limit/cost.js';
import type { LimitUse } from '../limit/limit-use.js';
import { Limit } from '../limit/limit.js';
import { Evidence, type Member } from './ownership/evidence.js';
import { Pace } from './pace/pace.js';
import { type Prior, Width } from './pace/width.js';
import { type Departure, ROUNDING_MS, type Sample, afterLastStart } from './sample.js';
import { Bench } from './trouble/bench.js';
import { type Blame, type Spell, Trouble } from './trouble/trouble.js';

/** Long enough for another scope's probe to go first although timers are late. */
const YIELD_MS = 100;

/** What the given limits say of how a scope may start, for a call that passes `scopes`. */
export type PriorOf = (control: ScopeControl, amounts: Amounts, scopes: readonly Scope[]) => Prior;

/** The guard that holds one scope to what is believed of its trouble, its pace and its width. */
export class ScopeControl implements Guard, Member {
  readonly reason = 'congestion';
  readonly evidence = new Evidence();
  readonly trouble = new Trouble();
  suspectSince: number | undefined;
  /** Whether an answer has reported a quota. */
  isTold = false;
  /** Refusals whose bodies, which may name the wait, are still being read. */
  unreadRefusals = 0;
  /** The wider scope that was blamed too for the latest attempt that was turned away here. */
  private blamedWith: ScopeControl | undefined;
  private benched: Bench | undefined;
  /** When its last spell ended, unless that turned out to be a narrower scope's. */
  private troubledUntil = -Infinity;
  private readonly pace: Pace;
  private readonly width = new Width();

  constructor(
    readonly scope: Scope,
    private readonly priorOf: PriorOf,
    isAdaptive: boolean,
  ) {
    this.pace = new Pace(isAdaptive);
  }

  get isNamed(): boolean {
    return this.scope.role !== 'path';
  }

  get hasServed(): boolean {
    return this.evidence.lastServed !== undefined;
  }

  troubledMs(now: number): number {
    return now - (this.trouble.spell?.first.answeredAt ?? now);
  }

  expectsRefusal(now: number): boolean {
    return this.pace.expectsRefusal(now);
  }

  private hasPace(now: number): boolean {
    return this.pace.gapMs(now) > 0;
  }

  readyAt(amounts: Amounts, now: number, scopes: readonly Scope[]): number {
    if (this.unreadRefusals > 0) return Infinity;
    const load = this.scope.usage(CALLS);
    if (this.trouble.spell) return Math.max(this.trouble.probeAt(load), this.yieldsUntil(this.trouble.spell));
    const widthAt = this.width.readyAt(load, this.priorOf(this, amounts, scopes));
    return this.hasPace(now)
      ? Math.max(widthAt, this.pace.readyAt, afterLastStart(load, -Infinity))
      : Math.max(widthAt, this.pace.readyAt);
  }

  sent(departure: Departure): void {
    this.width.sent(departure);
    this.pace.sent(departure);
  }

  ended(sample: Sample): void {
    const { outcome } = sample;
    if (outcome === 'down' || outcome === 'broken') this.pace.failed(sample);
    if (outcome !== 'served' && outcome !== 'declined') return;
    const spell = this.trouble.served(sample);
    if (spell) this.reopen(spell, sample);
    this.isTold ||= sample.hasReadings;
    this.evidence.served(sample);
    this.pace.served(sample);
    this.width.served(sample, this.scope.usage(CALLS));
  }

  /**
   * Returns for how long to hold the scope.
   *
   * @param wider - The next wider scope that is blamed too.
   */
  turnedAway(sample: Sample, blame: Blame, wider: ScopeControl | undefined, policy: RetryPolicy): number {
    const { calls, waitingCalls } = this.scope.usage(CALLS);
    const holdMs = this.trouble.turnedAway(sample, blame, policy, calls + waitingCalls);
    const { spell } = this.trouble;
    if (spell?.first === sample && sample.outcome === 'refused') this.pace.closed(sample);
    if (spell && (!wider || spell.rounds > 1)) this.suspectSince ??= sample.answeredAs;
    this.blamedWith = wider;
    return holdMs;
  }

  /** Has a call whose probe has failed let others try first, and returns until when. */
  bench(run: Run, probeAt: number): number {
    return (this.benched ??= new Bench()).add(run, probeAt);
  }

  idleAt(): number {
    return Math.max(this.trouble.spell?.until ?? -Infinity, this.pace.readyAt);
  }

  forecast(now: number): number {
    return now + this.scope.usage(CALLS).waitingAmount * this.pace.gapMs(now);
  }

  uses(now: number): LimitUse[] {
    const gapMs = this.pace.gapMs(now);
    if (gapMs < 1) return [];
    const name = `${this.pace.isAdaptive ? 'adaptive' : 'guessed'}, ${(1000 / gapMs).toFixed(2)} per s`;
    const used = Number(now < this.pace.readyAt);
    return [{ name, limit: new Limit(1, gapMs), scope: this.scope.name, learned: true, capacity: 1, used }];
  }

  private reopen(spell: Spell, probe: Sample): void {
    const { first, latest } = spell;
    this.suspectSince = this.benched = undefined;
    // A call was served well within the wait that was named for another, so that wait was not this scope's.
    const isAcquitted = spell.blame !== 'own' && probe.sentAt < latest.answeredAt + (latest.waitMs ?? 0) - ROUNDING_MS;
    if (isAcquitted || (spell.blame !== 'own' && spell.rounds > 1)) this.evidence.tested(!isAcquitted, probe.sentAt);
    if (isAcquitted) return;
    this.troubledUntil = probe.answeredAt;
    const wider = this.blamedWith;
    const wasWider = wider && (wider.trouble.spell !== undefined || wider.troubledUntil >= first.answeredAt);
    // A quota's guard knows its pace, and an outage shows none.
    if (!wasWider && this.scope.role !== 'quota' && first.outcome === 'refused') this.pace.reopened(spell, probe);
    if (!this.hasPace(probe.answeredAt) && spell.turnedAway > 1) this.width.restart(spell.turnedAway);
  }

  /** While a wider scope is probed, scopes that have not tried go first, and then the one that tried longest ago. */
  private yieldsUntil({ rounds, latest }: Spell): number {
    const wider = this.blamedWith;
    const spell = wider?.trouble.spell;
    if (!spell || rounds < 2 || wider.scope.usage(CALLS).waitingCalls <= this.scope.usage(CALLS).waitingCalls)
      return -Infinity;
    const recency = (latest.answeredAt - spell.first.sentAt) / (spell.until - spell.first.sentAt);
    return spell.until + YIELD_MS * (1 + 2 * Math.max(0, recency));
  }
}
