import {
  type Departure,
  type Load,
  type Sample,
  type Seat,
  afterLastStart,
  formOf,
  isMishap,
  isTurnedAway,
  tripOf,
} from '../sample.js';
import type { Spell } from '../trouble/trouble.js';
import { Cap, type Company } from './cap.js';
import { Chance } from './chance.js';
import { Pace } from './pace.js';
import { Queueing } from './queueing.js';
import { type Prior, Width } from './width.js';

/** A refusal has come by now, unless refusals have been taking longer. */
export const REFUSAL_MS = 250;
/** A refusal of one of this many attempts after a spell has the spell's cause, unless a pace is there to judge by. */
const RELAPSE_ATTEMPTS = 2;

/** Joins what is believed of one scope's pace and width, and of how much of its trouble is chance. */
export class Governor {
  readonly pace: Pace;
  private readonly width = new Width();
  private readonly cap = new Cap();
  private readonly queueing = new Queueing();
  private readonly chance = new Chance();
  private heedsDelay = false;
  private attempts = 0;
  private served = 0;
  /** The position of the latest attempt when the last spell ended. */
  private reopenedAfter = -Infinity;
  /** After a first refusal, no call goes until any that were turned away with it are back. */
  private pausedUntil = -Infinity;

  constructor(isAdaptive: boolean) {
    this.pace = new Pace(isAdaptive);
  }

  readyAt(load: Load, prior: Prior, now: number): number {
    this.heedsDelay = prior.heedsDelay ?? false;
    const readyAt = Math.max(this.width.readyAt(load, prior, this.ceilingAt(now)), this.pace.readyAt, this.pausedUntil);
    return this.pace.gapMs(now) > 0 ? Math.max(readyAt, afterLastStart(load, -Infinity)) : readyAt;
  }

  /** The most calls in flight that the server is believed to take. */
  ceilingAt(now: number): number {
    return Math.min(this.cap.widthAt(now), this.heedsDelay ? this.queueing.width : Infinity);
  }

  hasCap(now: number): boolean {
    return this.cap.widthAt(now) < Infinity;
  }

  sent(departure: Departure, load: Load, isProbe: boolean): Seat {
    const pace = this.pace.riskAt(departure.sentAt);
    const seat = { position: ++this.attempts, inFlight: load.calls - 1, servedBefore: this.served, pace, isProbe };
    this.width.sent(departure);
    if (!isProbe) this.pace.sent(departure, load.waitingCalls > 0);
    this.chance.sent(seat);
    this.queueing.sent(seat);
    return seat;
  }

  /** @param seat - Unset if the scope was not watched yet when the attempt started. */
  ended(sample: Sample, seat: Seat | undefined, load: Load): void {
    const { outcome } = sample;
    if (seat)
      this.queueing.ended(seat, outcome === 'served' ? tripOf(sample) : outcome === 'late' ? Infinity : undefined);
    if (isMishap(outcome) && seat && !seat.isProbe) this.pace.missed(sample);
    if (isMishap(outcome) && outcome !== 'refused') this.pace.failed(sample);
    if (isMishap(outcome) || outcome === 'unknown') return;

    this.served++;
    this.pace.served(sample);
    this.width.served(sample, load, this.ceilingAt(sample.answeredAt));
    if (!seat) return;
    this.chance.served(seat);
    this.cap.served(sample, seat, this.companyOf(seat, load));
  }

  /** Whether the mishap came at the edge of a limit that is believed in. */
  expects(sample: Sample, seat: Seat | undefined): boolean {
    const isPushing = (seat?.pace ?? 'pushing') === 'pushing' && !this.pace.isTentative;
    if ((isPushing || sample.isForRate) && this.pace.expectsRefusal(sample.answeredAt, formOf(sample))) return true;
    return seat !== undefined && this.cap.expects(sample, seat);
  }

  isRelapse({ outcome }: Sample, seat: Seat | undefined): boolean {
    if (outcome !== 'refused' || !seat || seat.pace) return false;
    return seat.position <= this.reopenedAfter + RELAPSE_ATTEMPTS;
  }

  comesByChance(mishap: Sample): boolean {
    return this.chance.shareOf(formOf(mishap)) > 0;
  }

  /**
   * Takes in a mishap, and tells whether it completes a run that chance does not explain.
   *
   * @param enough - How many close together are sure to make one.
   */
  completesRun(sample: Sample, seat: Seat, enough = Infinity): boolean {
    if (this.chance.isClean && isTurnedAway(sample.outcome) && seat.inFlight > 0)
      this.pausedUntil = sample.answeredAt + Math.min(REFUSAL_MS, tripOf(sample));
    const isChance = !sample.isForRate && !this.pace.isAdaptive && this.comesByChance(sample);
    // The limit may be real after all, and would then refuse a whole width of calls at once.
    if (isChance && this.pace.chanceShown(formOf(sample))) this.width.restart(0);
    return this.chance.completesRun(formOf(sample), seat, enough, this.attempts);
  }

  /** Whether the attempt was already in flight when the width was last cut. */
  wasCutFor(sample: Sample): boolean {
    return this.cap.wasCutFor(sample);
  }

  /** Lets fewer calls be in flight if that may cure the mishap, and returns whether it may. */
  narrow(sample: Sample, seat: Seat, load: Load): boolean {
    return this.cap.narrow(sample, seat, this.companyOf(seat, load), this.chance.shareOf(formOf(sample)));
  }

  reopened(spell: Spell, probe: Sample, lesson: Record<'teachesPace' | 'restartsWidth', boolean>): void {
    this.reopenedAfter = this.attempts;
    this.cap.reopened(spell, probe.answeredAt);
    const wasPaced = this.pace.gapMs(probe.answeredAt) > 0;
    if (lesson.teachesPace) this.pace.reopened(spell, probe, this.comesByChance(spell.first));
    if ((lesson.restartsWidth || wasPaced) && this.pace.gapMs(probe.answeredAt) === 0)
      this.width.restart(spell.turnedAway);
  }

  private companyOf({ servedBefore }: Seat, { calls }: Load): Company {
    return { inFlight: calls - 1, served: this.served - servedBefore, lastSent: this.attempts };
  }
}
