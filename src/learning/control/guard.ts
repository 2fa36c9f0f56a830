import type { Guard, Origin, RetryPolicy, Scope } from '../../engine/index.js';
import { type Amounts, CALLS } from '../../limit/cost.js';
import type { LimitUse } from '../../limit/limit-use.js';
import { Limit, roughly } from '../../limit/limit.js';
import {
  type Departure,
  ROUNDING_MS,
  SILENCE_MS,
  afterLastStart,
  type Sample,
  type SendRecord,
  isTurnedAway,
  tripOf,
} from '../sample.js';
import { Evidence, type Member, SHORT_WAIT_MS, type Suspect } from './blame.js';
import { Controller } from './controller.js';
import { type Blame, LONGEST_GUESS_MS } from './probe-gap.js';
import { type Prior, SLOW_START_WIDTH } from './slow-start.js';
import { type Episode, Trouble } from './trouble.js';

/** With more probes than this in one episode, the first have waited long enough. */
const MOST_ASIDE = 64;
/** Long enough for another scope's probe to go first although timers are late. */
const YIELD_MS = 100;
/** With this many other calls waiting, a scope has a backlog. */
const BACKLOG = 5;

/** What the given limits say of how a scope may start, for a call that passes `scopes`. */
export type PriorOf = (control: ScopeGuard, amounts: Amounts, scopes: readonly Scope[]) => Prior;

/** The guard that holds one scope to what is believed of its trouble, its rate and its width. */
export class ScopeGuard implements Guard, Member {
  readonly reason = 'congestion';
  readonly evidence = new Evidence();
  readonly trouble = new Trouble();
  readonly controller: Controller;
  suspectSince: number | undefined;
  /** The calls up to this id have been in a backlog. */
  backlogUpTo = -Infinity;
  /** Whether its trouble has outlasted all patience. Calls then go as if there were no episode. */
  hasGivenUp = false;
  /** Whether an answer has reported a quota. */
  isTold = false;
  /** Refusals whose bodies, which may name the wait, are still being read. */
  unreadRefusals = 0;
  /** The wider scope that was blamed too for the latest attempt that was turned away here. */
  private blamedWith: ScopeGuard | undefined;
  /** The calls whose probes have failed in this episode. The one that tried longest ago is first. */
  private aside: Origin[] = [];
  /** When its last episode ended, unless that turned out to be a narrower scope's. */
  private troubledUntil = -Infinity;
  private servedAt = -Infinity;

  constructor(
    readonly scope: Scope,
    private readonly priorOf: PriorOf,
    isAdaptive: boolean,
    readonly knownSince: number,
  ) {
    this.controller = new Controller(isAdaptive);
  }

  get isNamed(): boolean {
    return this.scope.role !== 'path';
  }

  get hasServed(): boolean {
    return this.evidence.lastServed !== undefined;
  }

  /** Whether it is a route that has never worked, and is given up. Fewer calls in flight would not cure it. */
  get isBroken(): boolean {
    return this.hasGivenUp && !this.hasServed && this.scope.role === 'path';
  }

  /** For how long it has been in an episode, with nothing served. */
  troubledMs(now: number): number {
    const { episode } = this.trouble;
    return episode ? now - Math.max(episode.first.answeredAt, this.servedAt) : 0;
  }

  readyAt(amounts: Amounts, now: number, scopes: readonly Scope[]): number {
    if (this.unreadRefusals > 0) return Infinity;
    const load = this.scope.usage(CALLS);
    const { episode } = this.trouble;
    if (this.isBroken) return load.calls < SLOW_START_WIDTH ? -Infinity : afterLastStart(load, SILENCE_MS);
    if (!episode || this.hasGivenUp) return this.controller.readyAt(load, this.priorOf(this, amounts, scopes), now);
    return Math.max(this.trouble.probeAt(load), this.yieldsUntil(episode));
  }

  sent(departure: Departure, scopes: readonly Scope[]): SendRecord {
    const isProbe = this.trouble.episode !== undefined && !this.hasGivenUp;
    const prior = this.priorOf(this, departure.amounts, scopes);
    return this.controller.sent(departure, this.scope.usage(CALLS), prior, isProbe);
  }

  /** Marks the calls so far as a backlog, if enough wait. `lastId` is the latest call's id. */
  noteBacklog(lastId: number): void {
    if (this.scope.usage(CALLS).waitingCalls >= BACKLOG) this.backlogUpTo = lastId;
  }

  ended(sample: Sample, record: SendRecord | undefined): void {
    const { outcome } = sample;
    if (outcome === 'served' || outcome === 'declined') {
      this.reopen(sample);
      this.servedAt = sample.answeredAt;
      this.isTold ||= sample.hasReadings;
      this.evidence.served(sample);
    }
    if (this.scope.heldUntil() > sample.answeredAt) this.controller.slowStart.endOpening();
    this.controller.ended(sample, record, this.scope.usage(CALLS), this.trouble.episode !== undefined);
  }

  /**
   * Takes in the loss of a member, and gives what there is to go by.
   *
   * @param isSure - Whether the loss is known to be no chance.
   */
  suspect(member: Member, sample: Sample, record: SendRecord | undefined, isSure: boolean): Suspect {
    const { evidence, controller } = this;
    const { outcome, waitMs, isForRate, answeredAt } = sample;
    const isLimited = controller.expects(sample, record);
    const isCommon = !isSure && !isForRate && controller.chanceOf(sample) > 0;
    // Refusals get the benefit of the doubt only once an episode has not put an end to them.
    const takesTwo = outcome === 'refused' && (isForRate || this.troubledUntil === -Infinity);
    // Where calls trickle in, even the next after an episode may come long after it.
    const isRelapse = controller.isRelapse(sample, record) && this.scope.usage(CALLS).waitingCalls >= BACKLOG;
    const enough = isLimited || isRelapse || waitMs !== undefined ? 1 : takesTwo ? 2 : Infinity;
    const isRun = isSure || this.noteLoss(sample, record, isCommon ? Infinity : enough);
    evidence.turnedAway(member, sample);
    // prettier-ignore
    return {
      isInEpisode: this.trouble.episode !== undefined, isRun, isCommon, isLimited, hasServed: this.hasServed,
      inARow: evidence.inARow, isConfirmed: evidence.isConfirmed(answeredAt), isMemberNamed: member.isNamed,
      isMemberSuspect: member.suspectSince !== undefined, isMemberLastAccuser: member === evidence.lastAccuser,
    };
  }

  /** Returns whether the loss completes a run that chance does not explain. */
  noteLoss(sample: Sample, record: SendRecord | undefined, enough?: number): boolean {
    return !this.trouble.episode && record !== undefined && this.controller.noteLoss(sample, record, enough);
  }

  /** Lets fewer calls be in flight if that may cure the loss, and returns whether it may. Nothing then has to be held. */
  narrow(sample: Sample, record: SendRecord | undefined): boolean {
    const { outcome, waitMs = 0, answeredAt } = sample;
    if (!record || outcome === 'broken' || sample.isForRate || this.trouble.episode) return false;
    // A refusal is first met with a wait. A cut is tried once that has not helped.
    const hasWaited = this.controller.width.isCapped(answeredAt) || answeredAt - this.troubledUntil < LONGEST_GUESS_MS;
    if (outcome === 'refused' && (waitMs > SHORT_WAIT_MS || !hasWaited)) return false;
    return this.controller.narrow(sample, record, this.scope.usage(CALLS));
  }

  /**
   * Returns for how long to hold the scope.
   *
   * @param wider - The next wider scope that is blamed too.
   */
  turnedAway(sample: Sample, blame: Blame, wider: ScopeGuard | undefined, policy: RetryPolicy): number {
    const { rate } = this.controller;
    const { calls, waitingCalls } = this.scope.usage(CALLS);
    const isBusy = this.hasServed && waitingCalls >= BACKLOG && isTurnedAway(sample.outcome) && !rate.isAdaptive;
    const stepMs = isBusy ? 2 * Math.max(tripOf(sample), rate.gapMs(sample.answeredAt)) : Infinity;
    const holdMs = this.trouble.turnedAway(sample, blame, policy, { calls: calls + waitingCalls, stepMs });
    const { episode } = this.trouble;
    if (episode && (!wider || episode.rounds > 1)) this.suspectSince ??= sample.answeredAs;
    this.blamedWith = wider;
    return holdMs;
  }

  /** Its trouble has outlasted all patience. */
  giveUp({ outcome }: Sample, origin: ScopeGuard): void {
    // The calls that now use up their attempts must not flood a server that has asked for fewer.
    if (outcome === 'refused' && !this.hasGivenUp) this.controller.slowStart.restart(0);
    this.hasGivenUp = true;
    // A server that serves others meanwhile is not overloaded, so narrowing has cured nothing.
    if (origin !== this && origin.evidence.isAtFault(this)) this.controller.width.ceiling.undo();
  }

  /** Has a call whose probe has failed let others try first, and returns until when. */
  standAside(call: Origin, probeAt: number): number {
    const others = this.aside.filter((other) => other !== call && !other.future.isDone()).slice(1 - MOST_ASIDE);
    // If no other call is ready by then, they line up again in their old places, one after another.
    others.forEach((other, index) => other.postpone(probeAt + 1 + index));
    this.aside = [...others, call];
    return probeAt + this.aside.length;
  }

  idleAt(): number {
    return Math.max(this.trouble.episode?.until ?? -Infinity, this.controller.rate.readyAt);
  }

  forecast(now: number): number {
    return now + this.scope.usage(CALLS).waitingAmount * this.controller.rate.gapMs(now);
  }

  expectedAt(_amounts: Amounts, now: number, callsAhead: number): number {
    const { rate } = this.controller;
    return Math.max(now, rate.readyAt) + callsAhead * rate.gapMs(now);
  }

  uses(now: number): LimitUse[] {
    const { rate } = this.controller;
    const [gapMs, ceiling] = [rate.gapMs(now), this.controller.widthAt(now)];
    const guessed = { scope: this.scope.name, learned: true };
    const uses: LimitUse[] = [];
    if (gapMs >= 1) {
      const name = `${rate.isAdaptive ? 'adaptive' : 'guessed'}, ${roughly(1000 / gapMs)} per s`;
      uses.push({
        ...guessed,
        name,
        limit: new Limit(1, roughly(gapMs)),
        capacity: 1,
        used: Number(now < rate.readyAt),
      });
    }
    if (ceiling < Infinity) {
      const [name, used] = [`guessed, ${ceiling} in flight`, this.scope.usage(CALLS).calls];
      uses.push({ ...guessed, name, limit: Limit.concurrent(ceiling), capacity: ceiling, used });
    }
    return uses;
  }

  /** Ends the episode, if there is one and the attempt was sent knowing of it. */
  private reopen(probe: Sample): void {
    const episode = this.trouble.served(probe);
    if (!episode) return;
    const { blamedWith: wider, scope } = this;
    const wasWider =
      wider !== undefined && (wider.trouble.episode !== undefined || wider.troubledUntil >= episode.first.answeredAt);
    const { blame, first, latest, rounds } = episode;
    this.suspectSince = undefined;
    this.aside = [];
    this.hasGivenUp = false;
    // A call was served well within the wait that was named for another, so that wait was not this scope's.
    if (blame !== 'own' && probe.sentAt < latest.answeredAt + (latest.waitMs ?? 0) - ROUNDING_MS)
      return this.evidence.tested(false, probe.sentAt);
    if (blame !== 'own' && rounds > 1) this.evidence.tested(true, probe.sentAt);
    this.troubledUntil = probe.answeredAt;
    // A reported quota has a guard of its own, which knows its rate.
    this.controller.reopened(episode, probe, isTurnedAway(first.outcome) && !wasWider && scope.role !== 'quota');
  }

  /** While a wider scope is probed, scopes that have not tried go first, and then the one that tried longest ago. */
  private yieldsUntil({ rounds, latest }: Episode): number {
    const wider = this.blamedWith;
    const episode = wider?.trouble.episode;
    if (!episode || rounds < 2 || wider.scope.usage(CALLS).waitingCalls <= this.scope.usage(CALLS).waitingCalls)
      return -Infinity;
    const recency = (latest.answeredAt - episode.first.sentAt) / (episode.until - episode.first.sentAt);
    return episode.until + YIELD_MS * (1 + 2 * Math.max(0, recency));
  }
}
