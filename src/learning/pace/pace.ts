import { CALLS } from '../../limit/cost.js';
import { type Departure, type Form, ROUNDING_MS, type Sample, type Seat, clamp, formOf, tripOf } from '../sample.js';
import type { Spell } from '../trouble/trouble.js';
import { Bursts } from './bursts.js';
import { Throughput } from './throughput.js';
import { SILENCE_MS } from './width.js';

/** What was accepted is a lower bound on the limit, so the pace starts a little above. */
const HEADROOM = 1.01;
/** After a refusal that came without any growth it starts below, where a limit refuses nothing and chance still does. */
const CAUTION = 0.95;
/** One spell may be weather, so it leaves this share of the pace. A second like it is believed. */
const LEAST_SHARE = 0.6;
const DOUBLING_MS = [4000, 60_000] as const;
/** Where no wait is named, a spell may be another client's doing. The doubling time then starts at no more than this per accepted call. */
const DOUBLING_MS_PER_CALL = 1000;
/** A longer spell is an outage or a ban, and its length says nothing of a rate. */
const LONGEST_SPELL_MS = 90_000;
/** This long after a spell, the slowest pace has outgrown any limit. */
const MEMORY_MS = 180_000;
const LONGEST_GAP_MS = 60_000;
/** Timers are late by about this much, which the next gap makes up for. */
const LATENESS_MS = 5;
/** A server that names so long a wait counts in windows, and takes a window's calls together. */
const WINDOW_WAIT_MS = 3000;
/** They go this much faster than the pace, which leaves few in flight when the window is full. */
const BURST_SPEED = 10;
/** A pace that has met a window is close to the limit, so it doubles no sooner than this. */
const WINDOW_DOUBLING_MS = 20_000;

/** A pace that is refused this much above where it began has grown into the limit, and began below it. */
const GROWN = 1.02;
/** Two measures agree if the later is no more than this much slower. */
const AGREEMENT = 1.15;
/** A cycle that goes this much quicker than it began has begun far below the limit. */
const FAR_QUICKER = 1.4;
/** A pace may have grown far past what was really sent, so a limit is put at most this much above the cycle's mean. */
const MOST_ABOVE_MEAN = 2;
/** This many more spells at a safe pace than at a pushing one, which count half, show that the pace is not their cause. */
const MOST_VAIN_CUTS = 2.5;
/** A spell with so many refusals is seldom chance. */
const MANY_REFUSALS = 5;

type Belief =
  | { readonly name: 'unlimited' }
  /** One spell is weather. A second that comes soon shows a limit. */
  | { readonly name: 'warned'; readonly since: number }
  | {
      readonly name: 'paced';
      readonly since: number;
      /** At `since`, for a call of cost 1. */
      readonly gapMs: number;
      readonly doublingMs: number;
      /** Whether the last spell asked for a slower pace than `LEAST_SHARE` allowed. */
      readonly isInDoubt: boolean;
    };

/**
 * The pace for a limit that nobody tells. It is what the server accepted from the end of one spell of refusals to the end
 * of the next. It grows with time, slowly and then ever faster, as in TCP CUBIC: a limit is seldom met again, and a wrong
 * guess is soon outgrown.
 */
export class Pace {
  private belief: Belief = { name: 'unlimited' };
  private readonly throughput = new Throughput();
  private readonly bursts = new Bursts();
  /** How the limit turns calls away. */
  private form: Form = 'refused';
  private vainCuts = 0;
  private knewOfChance = false;
  /** Whether the belief rests on something that chance seldom gives: a heavy spell, or the same count twice. */
  private isCorroborated = false;
  /** Whether the server names waits so long that it must count in windows. */
  private isWindow = false;
  /** What is left of the cost that the server is expected to take at once. */
  private credit = -1;
  /** Whether the latest call was the first beyond that. */
  private isAtEdge = false;
  /** Whether others were waiting when the latest call went. */
  private othersWaited = false;
  private tripMs = 0;
  /** If the latest call ended a burst, the time from it to the next. */
  private pauseMs: number | undefined;
  private nextAt = -Infinity;
  /** Set while the latest answer is a failure. The pace does not grow meanwhile. */
  private failingSince: number | undefined;

  /** @param isAdaptive - Whether every spell at least halves the pace. */
  constructor(readonly isAdaptive: boolean) {}

  /** The time between two calls of cost 1, or 0 if there is no pace. */
  gapMs(now: number): number {
    const { belief } = this;
    if (belief.name !== 'paced' || !this.remembers(now)) return 0;
    // From half the rate there is more to regain, so an adaptive pace grows from the start.
    const doublings = (this.ageAt(now) / belief.doublingMs) ** (this.isAdaptive ? 1 : 3);
    const gapMs = belief.gapMs / 2 ** doublings;
    return gapMs < 0.1 ? 0 : gapMs;
  }

  /** Whether a refusal now would confirm a limit. */
  expectsRefusal(now: number, form: Form = 'refused'): boolean {
    if (form !== this.form) return false;
    return this.belief.name === 'warned' ? this.isAtEdge : this.gapMs(now) > 0;
  }

  /** Whether the pace rests on so few refusals that they may have been chance. One more then confirms nothing. */
  get isTentative(): boolean {
    return this.belief.name === 'paced' && !this.isCorroborated;
  }

  /** How a call that goes now stands to the pace. */
  riskAt(now: number): Seat['pace'] {
    const gapMs = this.gapMs(now);
    if (gapMs === 0) return undefined;
    // Calls that another limit has held go in bursts, which may be quicker than the server allows.
    if (!this.othersWaited && now > this.nextAt + Math.max(gapMs, 2 * LATENESS_MS)) return 'slack';
    return this.isSafe(gapMs) ? 'safe' : 'pushing';
  }

  /** When the next call may go. */
  get readyAt(): number {
    return this.nextAt;
  }

  /** @param othersWait - If no other call waits, and calls overlap, the caller is what sets the gap to the next. */
  sent({ sentAt, amounts, inFlight }: Departure, othersWait = true): void {
    const { bursts } = this;
    const [cost, paceMs] = [amounts.get(CALLS)!, this.gapMs(sentAt)];
    const awaitedMs = othersWait || this.othersWaited || inFlight === 0 ? this.tripMs : 0;
    this.throughput.sent(sentAt, cost, 2 * Math.max(awaitedMs, cost * paceMs, this.pauseMs ?? 0));
    this.othersWaited = othersWait;
    this.isAtEdge = this.credit >= 0 && this.credit < cost;
    if (this.isAtEdge && this.pauseMs !== undefined) {
      bursts.began(sentAt);
      this.credit = bursts.size;
    }
    this.credit -= cost;
    this.pauseMs = bursts.size > 0 && this.credit < cost ? bursts.nextAt(paceMs) - sentAt : undefined;
    const gapMs = Math.max(this.pauseMs ?? 0, this.gapAfter(cost, paceMs));
    this.nextAt = gapMs > 0 ? Math.max(this.nextAt, sentAt - LATENESS_MS) + gapMs : -Infinity;
  }

  served(sample: Sample): void {
    const { belief, failingSince } = this;
    if (failingSince !== undefined && belief.name !== 'unlimited')
      this.belief = { ...belief, since: belief.since + sample.answeredAt - failingSince };
    this.failingSince = undefined;
    this.tripMs = tripOf(sample);
  }

  /** The pace spaces the calls that the server counts, so this one's turn goes to the next. */
  refund({ sentAt, amounts }: Sample): void {
    this.nextAt -= amounts.get(CALLS)! * this.gapMs(sentAt);
  }

  /** Refusals have turned out to come by chance. Undoes a pace that was measured without knowing that, and tells if it did. */
  chanceShown(form: Form): boolean {
    const isUndone = form === this.form && !this.knewOfChance && this.belief.name === 'paced';
    if (isUndone) this.belief = { name: 'unlimited' };
    return isUndone;
  }

  /** An attempt that was sent has not been accepted. */
  missed({ sentAt, amounts }: Sample): void {
    this.bursts.missed();
    this.throughput.missed(sentAt, amounts.get(CALLS)!);
  }

  failed({ answeredAt }: Sample): void {
    this.failingSince ??= answeredAt;
  }

  /** A spell of refusals has begun. */
  closed(refusal: Sample): void {
    const { answeredAt } = refusal;
    this.throughput.closed(refusal.sentAt);
    const { accepted, busyMs } = this.throughput;
    if (!this.isAdaptive || accepted <= 0) return;
    const gapMs = 2 * Math.max(this.gapMs(answeredAt), (busyMs + tripOf(refusal)) / accepted);
    const doublingMs = clamp(busyMs, ...DOUBLING_MS);
    this.belief = { name: 'paced', since: answeredAt, gapMs, doublingMs, isInDoubt: false };
  }

  /**
   * A spell of refusals has ended with `probe`, which `served` is told of next.
   *
   * @param suspectsChance - Whether such refusals seem to come by chance too. A safe pace then puts that to the test.
   */
  reopened(spell: Spell, probe: Sample, suspectsChance = false): void {
    const { first, closedMs } = spell;
    const { accepted, busyMs } = this.throughput;
    const wasPaced = this.belief.name === 'paced';
    const wasSafe = wasPaced && this.isSafe(this.gapMs(first.sentAt)) && !this.isAdaptive;
    this.vainCuts = wasSafe ? this.vainCuts + 1 : Math.max(0, this.vainCuts - 0.5);
    this.isCorroborated = this.isCorroboratedBy(spell);
    this.belief = this.believe(spell, probe.sentAt, suspectsChance);
    if (this.vainCuts >= MOST_VAIN_CUTS) [this.belief, this.vainCuts] = [{ name: 'unlimited' }, 0];
    [this.form, this.knewOfChance] = [formOf(first), suspectsChance];
    this.isWindow = (first.waitMs ?? 0) >= WINDOW_WAIT_MS && this.belief.name === 'paced' && !this.isAdaptive;
    this.credit = this.isWindow ? (accepted * closedMs) / (busyMs + closedMs) : -1;
    if (this.belief.name === 'warned') this.credit = accepted;
    this.judgeBursts(probe.sentAt, wasPaced);
    this.throughput.nextCycle(probe.sentAt, closedMs, !wasPaced);
    [this.nextAt, this.failingSince, this.pauseMs] = [-Infinity, undefined, undefined];
    this.sent(probe);
  }

  private gapAfter(cost: number, paceMs: number): number {
    const { isAtEdge, tripMs, bursts } = this;
    // One call finds out alone whether the first spell was a limit, or whether a window has begun.
    if (isAtEdge && this.belief.name === 'warned') return Math.min(SILENCE_MS, 2 * tripMs);
    if (isAtEdge && this.credit >= 0) return Math.min((bursts.size * paceMs) / 2, tripMs);
    return Math.min(LONGEST_GAP_MS, (cost * paceMs) / (this.credit > 0 ? BURST_SPEED : 1));
  }

  private isCorroboratedBy({ first, turnedAway }: Spell): boolean {
    if (turnedAway >= MANY_REFUSALS || first.waitMs !== undefined || first.isForRate) return true;
    // Under a tentative pace, it has taken a run to start the spell.
    if (this.gapMs(first.sentAt) > 0) return true;
    return this.isCorroborated && this.remembers(first.sentAt) && formOf(first) === this.form;
  }

  private judgeBursts(since: number, wasPaced: boolean): void {
    const { belief, bursts } = this;
    // A count that was accepted at an even pace does not show that the server takes it at once.
    const wasEven = wasPaced && bursts.size === 0;
    const mayBurst = belief.name === 'paced' && !this.isAdaptive && !this.isWindow && !wasEven;
    const provenGapMs = bursts.nextCycle(since, this.throughput.accepted, mayBurst);
    if (!mayBurst || bursts.size === 0) return;
    [this.credit, this.isCorroborated] = [bursts.size, true];
    const doublingMs = Math.max(belief.doublingMs, wasPaced ? WINDOW_DOUBLING_MS : 0);
    this.belief = { ...belief, gapMs: Math.min(belief.gapMs, provenGapMs / CAUTION), doublingMs };
  }

  private believe({ first, latest, rounds, closedMs }: Spell, since: number, suspectsChance: boolean): Belief {
    const { belief } = this;
    const { accepted, busyMs } = this.throughput;
    if (closedMs > LONGEST_SPELL_MS) return { name: 'unlimited' };
    const isOtherCause = belief.name === 'warned' && formOf(first) !== this.form && !this.isAdaptive;
    if (accepted <= 0 || isOtherCause || !this.remembers(first.sentAt)) return { name: 'warned', since };

    // A wait that is named is rounded up, by half a second on average.
    const cycleMs = busyMs + closedMs - Math.min(ROUNDING_MS, latest.waitMs ?? 0) / 2;
    const measuredMs = cycleMs / accepted / HEADROOM;
    const refusedAtMs = this.gapMs(first.sentAt);
    const earnedMs = first.waitMs === undefined ? accepted * DOUBLING_MS_PER_CALL : Infinity;
    const doublingMs = clamp(Math.min(2 * cycleMs, earnedMs), ...DOUBLING_MS);
    if (this.isAdaptive && belief.name === 'paced')
      return { ...belief, since, gapMs: Math.max(measuredMs, belief.gapMs) };
    if (belief.name !== 'paced' || refusedAtMs === 0)
      return { name: 'paced', since, gapMs: measuredMs, doublingMs, isInDoubt: true };

    // Most of such a cycle went well below the limit, which lies between its mean and its end.
    if (measuredMs < belief.gapMs / FAR_QUICKER && rounds === 1) {
      const gapMs = Math.max(measuredMs / MOST_ABOVE_MEAN, Math.sqrt(measuredMs * refusedAtMs));
      return { name: 'paced', since, gapMs, doublingMs, isInDoubt: true };
    }

    const longestMs = belief.isInDoubt ? Infinity : belief.gapMs / LEAST_SHARE;
    const hasGrownIntoIt = refusedAtMs < belief.gapMs / GROWN;
    const nextMs = hasGrownIntoIt && !suspectsChance ? measuredMs : (measuredMs * HEADROOM) / CAUTION;
    const keptMs = clamp((hasGrownIntoIt ? 2 : 1) * belief.doublingMs, doublingMs, DOUBLING_MS[1]);
    return {
      name: 'paced',
      since,
      gapMs: Math.min(nextMs, longestMs),
      // A measure that bears out the last earns slower growth. After a lower measure the doubling time only halves, since
      // quick growth would fill a sliding window again.
      doublingMs: measuredMs <= AGREEMENT * belief.gapMs ? keptMs : Math.max(doublingMs, belief.doublingMs / 2),
      isInDoubt: measuredMs > longestMs,
    };
  }

  private isSafe(gapMs: number): boolean {
    // A burst is quicker than any record, whatever its mean.
    return !this.isWindow && this.bursts.size === 0 && gapMs >= this.throughput.recordGapMs;
  }

  private remembers(now: number): boolean {
    return this.ageAt(now) < MEMORY_MS;
  }

  private ageAt(now: number): number {
    const { belief, failingSince = now } = this;
    return belief.name === 'unlimited' ? Infinity : Math.max(0, failingSince - belief.since);
  }
}
