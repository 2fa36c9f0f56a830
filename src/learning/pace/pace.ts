import { CALLS } from '../../limit/cost.js';
import { type Departure, type Sample, clamp, tripOf } from '../sample.js';
import type { Spell } from '../trouble/trouble.js';
import { SILENCE_MS } from './width.js';

/** What was accepted is a lower bound on the limit, so the pace starts a little above. */
const HEADROOM = 1.03;
/** One spell may be weather, so it leaves this share of the pace. A second like it is believed. */
const LEAST_SHARE = 0.6;
const DOUBLING_MS = [4000, 60_000] as const;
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

/** Refusals are put down to chance if calls beside them were served, and this many were served for each. */
const SERVED_PER_CHANCE = 20;
/** A pace that is refused this much above where it began has grown into the limit, and began below it. */
const GROWN = 1.02;
/** Two measures agree if the later is no more than this much slower. */
const AGREEMENT = 1.15;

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
  /** Since the last spell: the cost that was served, and the time in which calls were being sent. */
  private accepted = 0;
  private busyMs = 0;
  private lastSentAt = Infinity;
  /** What is left of the cost that the server took before the last spell, and is expected to take again. */
  private credit = -1;
  /** Whether the latest call was the first beyond that. */
  private isAtEdge = false;
  private tripMs = 0;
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
  expectsRefusal(now: number): boolean {
    return this.belief.name === 'warned' ? this.isAtEdge : this.gapMs(now) > 0;
  }

  /** When the next call may go. */
  get readyAt(): number {
    return this.nextAt;
  }

  sent({ sentAt, amounts }: Departure): void {
    const cost = amounts.get(CALLS)!;
    this.isAtEdge = this.credit >= 0 && this.credit < cost;
    this.credit -= cost;
    let gapMs = Math.min(LONGEST_GAP_MS, (cost * this.gapMs(sentAt)) / (this.credit > 0 ? BURST_SPEED : 1));
    // This call finds out alone whether the first spell was a limit.
    if (this.isAtEdge && this.belief.name === 'warned') gapMs = Math.min(SILENCE_MS, 2 * this.tripMs);
    this.nextAt = gapMs > 0 ? Math.max(this.nextAt, sentAt - LATENESS_MS) + gapMs : -Infinity;
  }

  served(sample: Sample): void {
    const { belief, failingSince } = this;
    if (failingSince !== undefined && belief.name !== 'unlimited')
      this.belief = { ...belief, since: belief.since + sample.answeredAt - failingSince };
    this.failingSince = undefined;

    const cost = sample.amounts.get(CALLS)!;
    // A longer silence is the caller's, or that of another limit.
    const mostMs = 2 * Math.max(tripOf(sample), cost * this.gapMs(sample.sentAt));
    this.busyMs += clamp(sample.sentAt - this.lastSentAt, 0, mostMs);
    this.lastSentAt = this.accepted > 0 ? Math.max(this.lastSentAt, sample.sentAt) : sample.sentAt;
    this.accepted += cost;
  }

  failed({ answeredAt }: Sample): void {
    this.failingSince ??= answeredAt;
  }

  /** A spell of refusals has begun. */
  closed(refusal: Sample): void {
    const { answeredAt } = refusal;
    if (!this.isAdaptive || this.accepted === 0) return;
    const gapMs = 2 * Math.max(this.gapMs(answeredAt), (this.busyMs + tripOf(refusal)) / this.accepted);
    const doublingMs = clamp(this.busyMs, ...DOUBLING_MS);
    this.belief = { name: 'paced', since: answeredAt, gapMs, doublingMs, isInDoubt: false };
  }

  /** A spell of refusals has ended with `probe`, which `served` is told of next. */
  reopened(spell: Spell, probe: Sample): void {
    const isChance = spell.rounds === 1 && spell.servedMeanwhile >= 2 * spell.turnedAway && !this.isAdaptive;
    if (isChance && this.accepted >= SERVED_PER_CHANCE * spell.turnedAway) return;
    this.belief = this.believe(spell, probe.sentAt);
    const isWindow = (spell.first.waitMs ?? 0) >= WINDOW_WAIT_MS && this.belief.name === 'paced' && !this.isAdaptive;
    this.credit = isWindow ? (this.accepted * spell.closedMs) / (this.busyMs + spell.closedMs) : -1;
    if (this.belief.name === 'warned') this.credit = this.accepted;
    this.tripMs = tripOf(probe);
    [this.accepted, this.busyMs, this.lastSentAt, this.nextAt] = [0, 0, Infinity, -Infinity];
    this.failingSince = undefined;
    this.sent(probe);
  }

  private believe({ first, closedMs }: Spell, since: number): Belief {
    const { belief, accepted, busyMs } = this;
    if (closedMs > LONGEST_SPELL_MS) return { name: 'unlimited' };
    if (accepted === 0 || !this.remembers(first.sentAt)) return { name: 'warned', since };

    const cycleMs = busyMs + closedMs;
    const measuredMs = cycleMs / accepted / HEADROOM;
    const refusedAtMs = this.gapMs(first.sentAt);
    const doublingMs = clamp(2 * cycleMs, ...DOUBLING_MS);
    if (this.isAdaptive && belief.name === 'paced')
      return { ...belief, since, gapMs: Math.max(measuredMs, belief.gapMs) };
    if (belief.name !== 'paced' || refusedAtMs === 0)
      return { name: 'paced', since, gapMs: measuredMs, doublingMs, isInDoubt: true };

    const longestMs = belief.isInDoubt ? Infinity : belief.gapMs / LEAST_SHARE;
    const hasGrownIntoIt = refusedAtMs < belief.gapMs / GROWN;
    const keptMs = clamp((hasGrownIntoIt ? 2 : 1) * belief.doublingMs, doublingMs, DOUBLING_MS[1]);
    return {
      name: 'paced',
      since,
      gapMs: Math.min(measuredMs, longestMs),
      // Only a measure that bears out the last has earned slow growth.
      doublingMs: measuredMs <= AGREEMENT * belief.gapMs ? keptMs : doublingMs,
      isInDoubt: measuredMs > longestMs,
    };
  }

  private remembers(now: number): boolean {
    return this.ageAt(now) < MEMORY_MS;
  }

  private ageAt(now: number): number {
    const { belief, failingSince = now } = this;
    return belief.name === 'unlimited' ? Infinity : Math.max(0, failingSince - belief.since);
  }
}
