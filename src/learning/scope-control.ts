import type { Guard, RetryPolicy, Run, Scope } from '../engine/index.js';
import { type Amounts, CALLS } from '../limit/cost.js';
import type { LimitUse } from '../limit/limit-use.js';
import { Limit, roughly } from '../limit/limit.js';
import { SHORT_WAIT_MS, type Suspect } from './ownership/blame.js';
import { Evidence, type Member } from './ownership/evidence.js';
import { Governor, REFUSAL_MS } from './pace/governor.js';
import type { Prior } from './pace/width.js';
import { type Departure, type Sample, type Seat, isTurnedAway, tripOf } from './sample.js';
import { Bench } from './trouble/bench.js';
import { type Blame, LONGEST_GUESS_MS } from './trouble/gaps.js';
import { decideReopening } from './trouble/reopening.js';
import { type Spell, Trouble } from './trouble/trouble.js';

/** Long enough for another scope's probe to go first although timers are late. */
const YIELD_MS = 100;
/** With this many other calls waiting, a scope has a backlog. */
const BACKLOG = 5;

/** What the given limits say of how a scope may start, for a call that passes `scopes`. */
export type PriorOf = (control: ScopeControl, amounts: Amounts, scopes: readonly Scope[]) => Prior;

/** The guard that holds one scope to what is believed of its trouble, its pace and its width. */
export class ScopeControl implements Guard, Member {
  readonly reason = 'congestion';
  readonly evidence = new Evidence();
  readonly trouble = new Trouble();
  readonly governor: Governor;
  suspectSince: number | undefined;
  /** The calls up to this id have been in a backlog. */
  backlogUpTo = -Infinity;
  /** Whether its outage has outlasted all patience. Calls then go as if there were no spell. */
  hasGivenUp = false;
  /** Whether an answer has reported a quota. */
  isTold = false;
  /** Refusals whose bodies, which may name the wait, are still being read. */
  unreadRefusals = 0;
  /** The wider scope that was blamed too for the latest attempt that was turned away here. */
  private blamedWith: ScopeControl | undefined;
  private benched: Bench | undefined;
  /** When its last spell ended, unless that turned out to be a narrower scope's. */
  private troubledUntil = -Infinity;
  private servedAt = -Infinity;
  /** The latest probe, while it is unanswered. */
  private probe: Departure | undefined;

  constructor(
    readonly scope: Scope,
    private readonly priorOf: PriorOf,
    isAdaptive: boolean,
  ) {
    this.governor = new Governor(isAdaptive);
  }

  get isNamed(): boolean {
    return this.scope.role !== 'path';
  }

  get hasServed(): boolean {
    return this.evidence.lastServed !== undefined;
  }

  /** For how long it has been in a spell, with nothing served. */
  troubledMs(now: number): number {
    const { spell } = this.trouble;
    return spell ? now - Math.max(spell.first.answeredAt, this.servedAt) : 0;
  }

  readyAt(amounts: Amounts, now: number, scopes: readonly Scope[]): number {
    if (this.unreadRefusals > 0) return Infinity;
    const load = this.scope.usage(CALLS);
    const { spell } = this.trouble;
    if (!spell || this.hasGivenUp) return this.governor.readyAt(load, this.priorOf(this, amounts, scopes), now);
    const silenceMs = this.isSlowToServe(spell) ? Math.max(REFUSAL_MS, this.governor.pace.gapMs(now)) : undefined;
    return Math.max(this.trouble.probeAt(load, silenceMs), this.yieldsUntil(spell));
  }

  sent(departure: Departure): Seat {
    const { spell } = this.trouble;
    // The last probe has not been turned away, and to wait until it is served would waste the time of its work.
    if (spell && this.probe && this.isSlowToServe(spell))
      this.reopen({ ...this.evidence.lastServed!, ...this.probe, answeredAt: departure.sentAt });
    this.probe = this.trouble.spell && !this.hasGivenUp ? departure : undefined;
    return this.governor.sent(departure, this.scope.usage(CALLS), this.probe !== undefined);
  }

  /** Marks the calls so far as a backlog, if enough wait. `lastId` is the latest call's id. */
  noteBacklog(lastId: number): void {
    if (this.scope.usage(CALLS).waitingCalls >= BACKLOG) this.backlogUpTo = lastId;
  }

  ended(sample: Sample, seat: Seat | undefined): void {
    const { outcome } = sample;
    if (sample.sentAt === this.probe?.sentAt) this.probe = undefined;
    if (outcome === 'served' || outcome === 'declined') {
      this.reopen(sample);
      this.servedAt = sample.answeredAt;
      this.isTold ||= sample.hasReadings;
      this.evidence.served(sample);
    }
    this.governor.ended(sample, seat, this.scope.usage(CALLS));
  }

  /**
   * Takes in the mishap of a member, and gives what there is to go by.
   *
   * @param isSure - Whether the mishap is known to be no chance.
   */
  suspect(member: Member, sample: Sample, seat: Seat | undefined, isSure: boolean): Suspect {
    const { evidence, governor } = this;
    const { outcome, waitMs, isForRate, answeredAt } = sample;
    const isLimited = governor.expects(sample, seat);
    const isCommon = !isSure && !isForRate && governor.comesByChance(sample);
    // Refusals get the benefit of the doubt only once a spell has not put an end to them.
    const takesTwo = outcome === 'refused' && (isForRate || this.troubledUntil === -Infinity);
    // Where calls trickle in, even the next after a spell may come long after it.
    const isRelapse = governor.isRelapse(sample, seat) && this.scope.usage(CALLS).waitingCalls >= BACKLOG;
    const enough = isLimited || waitMs !== undefined || isRelapse ? 1 : takesTwo ? 2 : Infinity;
    const isRun = isSure || this.completesRun(sample, seat, isCommon ? Infinity : enough);
    evidence.turnedAway(member, sample);
    // prettier-ignore
    return {
      isInSpell: this.trouble.spell !== undefined, isRun, isCommon, isLimited, hasServed: this.hasServed,
      inARow: evidence.inARow, isConfirmed: evidence.isConfirmed(answeredAt), isMemberNamed: member.isNamed,
      isMemberSuspect: member.suspectSince !== undefined, isMemberLastAccuser: member === evidence.lastAccuser,
    };
  }

  completesRun(sample: Sample, seat: Seat | undefined, enough?: number): boolean {
    return !this.trouble.spell && seat !== undefined && this.governor.completesRun(sample, seat, enough);
  }

  /** Lets fewer calls be in flight if that may cure the mishap, and returns whether it may. Nothing then has to be held. */
  narrow(sample: Sample, seat: Seat | undefined): boolean {
    const { outcome, waitMs = 0, answeredAt } = sample;
    if (!seat || outcome === 'broken' || sample.isForRate || this.trouble.spell) return false;
    // A refusal is first met with a wait. A cut is tried once that has not helped.
    const hasWaited = this.governor.hasCap(answeredAt) || answeredAt - this.troubledUntil < LONGEST_GUESS_MS;
    if (outcome === 'refused' && (waitMs > SHORT_WAIT_MS || !hasWaited)) return false;
    return this.governor.narrow(sample, seat, this.scope.usage(CALLS));
  }

  /**
   * Returns for how long to hold the scope.
   *
   * @param wider - The next wider scope that is blamed too.
   */
  turnedAway(sample: Sample, blame: Blame, wider: ScopeControl | undefined, policy: RetryPolicy): number {
    const { pace } = this.governor;
    const { calls, waitingCalls } = this.scope.usage(CALLS);
    const isBusy = this.hasServed && waitingCalls >= BACKLOG && isTurnedAway(sample.outcome) && !pace.isAdaptive;
    const stepMs = isBusy ? 2 * Math.max(tripOf(sample), pace.gapMs(sample.answeredAt)) : Infinity;
    const holdMs = this.trouble.turnedAway(sample, blame, policy, { calls: calls + waitingCalls, stepMs });
    const { spell } = this.trouble;
    if (spell?.first === sample && isTurnedAway(sample.outcome)) pace.closed(sample);
    if (spell && (!wider || spell.rounds > 1)) this.suspectSince ??= sample.answeredAs;
    this.blamedWith = wider;
    return holdMs;
  }

  /** Has a call whose probe has failed let others try first, and returns until when. */
  bench(run: Run, probeAt: number): number {
    return (this.benched ??= new Bench()).add(run, probeAt);
  }

  idleAt(): number {
    return Math.max(this.trouble.spell?.until ?? -Infinity, this.governor.pace.readyAt);
  }

  forecast(now: number): number {
    return now + this.scope.usage(CALLS).waitingAmount * this.governor.pace.gapMs(now);
  }

  expectedAt(_amounts: Amounts, now: number, callsAhead: number): number {
    const { pace } = this.governor;
    return Math.max(now, pace.readyAt) + callsAhead * pace.gapMs(now);
  }

  uses(now: number): LimitUse[] {
    const { pace } = this.governor;
    const [gapMs, ceiling] = [pace.gapMs(now), this.governor.ceilingAt(now)];
    const guessed = { scope: this.scope.name, learned: true };
    const uses: LimitUse[] = [];
    if (gapMs >= 1) {
      const name = `${pace.isAdaptive ? 'adaptive' : 'guessed'}, ${roughly(1000 / gapMs)} per s`;
      uses.push({
        ...guessed,
        name,
        limit: new Limit(1, roughly(gapMs)),
        capacity: 1,
        used: Number(now < pace.readyAt),
      });
    }
    if (ceiling < Infinity) {
      const [name, used] = [`guessed, ${ceiling} in flight`, this.scope.usage(CALLS).calls];
      uses.push({ ...guessed, name, limit: Limit.concurrent(ceiling), capacity: ceiling, used });
    }
    return uses;
  }

  /** Whether being served takes so much longer than being turned away that silence tells the two apart. */
  private isSlowToServe({ latest }: Spell): boolean {
    const { lastServed } = this.evidence;
    return (
      isTurnedAway(latest.outcome) &&
      !this.hasGivenUp &&
      tripOf(lastServed ?? latest) > Math.max(REFUSAL_MS, 3 * tripOf(latest))
    );
  }

  /** Ends the spell, if there is one and the attempt was sent knowing of it. */
  private reopen(probe: Sample): void {
    const spell = this.trouble.served(probe);
    if (!spell) return;
    const { blamedWith: wider, scope } = this;
    const wasWider =
      wider !== undefined && (wider.trouble.spell !== undefined || wider.troubledUntil >= spell.first.answeredAt);
    const lesson = decideReopening({ spell, probeSentAt: probe.sentAt, wasWider, isQuota: scope.role === 'quota' });
    this.suspectSince = this.benched = undefined;
    this.hasGivenUp = false;
    if (lesson.isShared !== undefined) this.evidence.tested(lesson.isShared, probe.sentAt);
    if (!lesson.isAcquitted) this.troubledUntil = probe.answeredAt;
    this.governor.reopened(spell, probe, lesson);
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
