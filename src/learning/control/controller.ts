import {
  type Departure,
  type Load,
  type Sample,
  type SendRecord,
  afterLastStart,
  formOf,
  isLoss,
  isTurnedAway,
} from '../sample.js';
import { Classifier } from './classifier.js';
import { Delay } from './delay.js';
import { Rate } from './rate.js';
import { type Prior, SlowStart } from './slow-start.js';
import type { Episode } from './trouble.js';
import { type Company, Width } from './width.js';

/** A refusal of one of this many attempts after an episode has the episode's cause, unless there is a rate to judge by. */
const RELAPSE_ATTEMPTS = 2;
/** The usual width is the mean over about this many attempts. */
const RECENT = 100;

/** The congestion controller of one scope: how fast and how many at once, from samples and the time alone. */
export class Controller {
  readonly rate: Rate;
  readonly width = new Width();
  private readonly classifier = new Classifier();
  readonly slowStart = new SlowStart();
  private readonly delay = new Delay(this.width.ceiling);
  private attempts = 0;
  private served = 0;
  private usualWidth = 0;
  /** The position of the latest attempt when the last episode ended. */
  private reopenedAfter = -Infinity;

  constructor(isAdaptive: boolean) {
    this.rate = new Rate(isAdaptive);
  }

  readyAt(load: Load, prior: Prior, now: number): number {
    const readyAt = Math.max(this.slowStart.readyAt(load, prior, this.widthAt(now)), this.rate.readyAt);
    return this.rate.gapMs(now) > 0 ? Math.max(readyAt, afterLastStart(load, -Infinity)) : readyAt;
  }

  /** The most calls in flight that the server is believed to take. */
  widthAt(now: number): number {
    return Math.floor(this.width.ceiling.valueAt(now));
  }

  sent(departure: Departure, load: Load, { heedsDelay }: Prior, isProbe: boolean): SendRecord {
    const { rate, width } = this;
    const { sentAt } = departure;
    const isAboveRate = rate.isAbove(departure);
    const isAboveWidth = load.calls > width.ceiling.edgeAt(sentAt);
    const isWiderThanUsual = load.calls > Math.ceil(this.usualWidth);
    const record = {
      position: ++this.attempts,
      inFlight: load.calls - 1,
      servedBefore: this.served,
      isAboveRate,
      isAboveWidth,
      isCautious: (!isAboveRate || rate.isBelowBest(sentAt)) && !isAboveWidth && !isWiderThanUsual && !isProbe,
      isPaced: rate.gapMs(sentAt) > 0,
      isProbe,
    };
    this.usualWidth += (load.calls - this.usualWidth) / Math.min(this.attempts, RECENT);
    this.slowStart.sent(departure);
    this.classifier.sent(record);
    if (heedsDelay) this.delay.sent(record, sentAt);
    if (!isProbe) rate.sent(departure, load.waitingCalls > 0);
    return record;
  }

  /** @param record - Unset if the scope was not watched yet when the attempt started. */
  ended(sample: Sample, record: SendRecord | undefined, load: Load, isInEpisode: boolean): void {
    const { rate, width } = this;
    const { outcome, answeredAt } = sample;
    if (record) this.delay.ended(sample, record);
    if (isLoss(outcome)) {
      if (record && !record.isProbe) rate.lost(sample);
      for (const { ceiling } of [rate, width]) ceiling.pause(answeredAt);
    }
    if (isLoss(outcome) || outcome === 'unknown') return;

    if (!isInEpisode) for (const { ceiling } of [rate, width]) ceiling.resume(answeredAt);
    this.served++;
    rate.served(sample);
    this.slowStart.served(sample, load, this.widthAt(answeredAt));
    if (!record) return;
    this.classifier.served(record);
    width.served(sample, record, this.companyOf(record, load));
  }

  /** Whether the loss came at the edge of a limit that is believed in. */
  expects(sample: Sample, record: SendRecord | undefined): boolean {
    return this.rate.expects(sample, record) || (record !== undefined && this.width.expects(sample, record));
  }

  isRelapse({ outcome }: Sample, record: SendRecord | undefined): boolean {
    if (outcome !== 'refused' || !record || record.isPaced) return false;
    return record.position <= this.reopenedAfter + RELAPSE_ATTEMPTS;
  }

  /** The share of attempts that end as this one did by chance. */
  chanceOf(sample: Sample): number {
    return this.classifier.chanceOf(formOf(sample));
  }

  /**
   * Takes in a loss, and returns whether it completes a run that chance does not explain.
   *
   * @param enough - How many close together are sure to make one.
   */
  noteLoss(sample: Sample, record: SendRecord, enough = Infinity): boolean {
    const { classifier } = this;
    const form = formOf(sample);
    classifier.lost(form, record);
    // The limit may be real after all, and would then refuse a whole width of calls at once.
    if (!sample.isForRate && this.chanceOf(sample) > 0 && this.rate.undoForChance(sample)) this.slowStart.restart(0);
    const isRun = classifier.isRun(form, record, enough);
    if (isRun) classifier.judged(record);
    return isRun;
  }

  /** Lets fewer calls be in flight if that may cure the loss, and returns whether it may. */
  narrow(sample: Sample, record: SendRecord, load: Load): boolean {
    return this.width.narrow(sample, record, this.companyOf(record, load), this.chanceOf(sample));
  }

  /** @param showsRate - Whether the episode can be that of a rate limit on this very scope. */
  reopened(episode: Episode, probe: Departure, showsRate: boolean): void {
    const { rate } = this;
    const { first, latest, rounds, losses } = episode;
    // No cap turns away a call that has nothing beside it.
    if (rounds > 1 && isTurnedAway(latest.outcome) && latest.inFlight === 0) this.width.sawRate(probe.sentAt);
    this.reopenedAfter = this.attempts;
    const wasPaced = rate.gapMs(probe.sentAt) > 0;
    if (showsRate) rate.reopened(episode, probe, this.chanceOf(first) > 0);
    if ((losses > 1 || wasPaced) && rate.gapMs(probe.sentAt) === 0) this.slowStart.restart(losses);
  }

  private companyOf({ servedBefore }: SendRecord, { calls }: Load): Company {
    return { inFlight: calls - 1, served: this.served - servedBefore, lastSent: this.attempts };
  }
}
