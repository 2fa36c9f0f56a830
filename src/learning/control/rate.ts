import { CALLS } from '../../limit/cost.js';
import {
  type Departure,
  type Form,
  ROUNDING_MS,
  SILENCE_MS,
  type Sample,
  type SendRecord,
  clamp,
  formOf,
  tripOf,
} from '../sample.js';
import { Ceiling } from './ceiling.js';
import { LONGEST_GUESS_MS } from './probe-gap.js';
import type { Episode } from './trouble.js';

/** What was accepted is a lower bound on the limit, so the rate starts a little above. */
const HEADROOM = 1.01;
/** After a refusal that came without any growth, or may be chance, it starts below, where a limit refuses nothing and chance still does. */
const CAUTION = 0.95;
const ADAPTIVE_CUT = 0.5;
/** A rate that is below this share of the best since pacing began has clearly fallen. */
const FALLEN = 0.8;
/** A rate that few calls show may be another client's doing. So each call earns it only this much time, until it is borne out. */
const TRUST_MS_PER_CALL = 1000;
/** A longer episode is an outage or a ban, and its length says nothing of a rate. */
const LONGEST_EPISODE_MS = 90_000;
/** Two episodes that are further apart than this show no limit. */
const MEMORY_MS = 180_000;
/** A call is on its way to the server for about this share of a refusal's round trip, and can be overtaken. */
const OVERTAKING = 0.5;
/** Timers are late by about this much, which the next gap makes up for. */
const LATENESS_MS = 5;
/** A server that names so long a wait counts in windows, and takes a window's calls together. */
const WINDOW_WAIT_MS = 3000;
/** They go this much faster than the rate, which leaves few in flight when the window is full. */
const BURST_SPEED = 10;

/**
 * Spaces calls out for a rate limit that nobody tells. The rate is what the server accepted in a cycle, which runs from the
 * end of one episode to the end of the next.
 */
export class Rate {
  /** In cost per millisecond. */
  readonly ceiling: Ceiling;
  /** When the next call may go. */
  readyAt = -Infinity;
  /** The form of the refusals in the latest episode. */
  private form: Form | undefined;
  /** A call counts when it is sent and is taken back if it is lost, so slow work is not counted late. */
  private cycle = { since: -Infinity, accepted: 0, busyMs: 0, lastSentAt: Infinity };
  private bestEdge = 0;
  /** After a first episode: the cost that had been accepted before it. */
  private suspectedLimit = Infinity;
  /** When the first call beyond `suspectedLimit` was sent. */
  private testedAt = -Infinity;
  private isWindow = false;
  /** The cost that may still go in a burst. */
  private burst = 0;
  private knewOfChance = false;
  private othersWaited = false;
  private tripMs = 0;

  constructor(readonly isAdaptive: boolean) {
    // From half the rate there is more to regain.
    this.ceiling = new Ceiling(isAdaptive ? 1 : undefined);
  }

  /** The time between two calls of cost 1, or 0 if there is no rate. */
  gapMs(now: number): number {
    return 1 / this.ceiling.valueAt(now);
  }

  /** Whether there is a rate, and losses like this one have set it. */
  isSetBy(loss: Sample): boolean {
    return formOf(loss) === this.form && this.gapMs(loss.answeredAt) > 0;
  }

  /** Whether the loss is what a test of the limit would meet. */
  expects(loss: Sample, record: SendRecord | undefined): boolean {
    // The test may overtake a call that left just before it, which is then refused in its place.
    const wasOvertaken = loss.sentAt <= this.testedAt && this.testedAt - loss.sentAt < OVERTAKING * tripOf(loss);
    if (record?.isAboveRate || wasOvertaken) return formOf(loss) === this.form;
    return this.isSetBy(loss) && (!record || loss.isForRate === true);
  }

  /** Whether an attempt goes beyond what the server accepted. */
  isAbove({ sentAt: now, amounts }: Departure): boolean {
    if (this.cycle.accepted + amounts.get(CALLS)! > this.suspectedLimit) return true;
    const gapMs = this.gapMs(now);
    const isCallerSlower = !this.othersWaited && now > this.readyAt + Math.max(gapMs, 2 * LATENESS_MS);
    return gapMs > 0 && !isCallerSlower && (this.isWindow || gapMs < 1 / this.ceiling.edgeAt(now));
  }

  /** Whether calls go clearly slower now than the server has lately accepted them. */
  isBelowBest(now: number): boolean {
    return !this.isWindow && this.ceiling.valueAt(now) < FALLEN * this.bestEdge;
  }

  sent({ sentAt, amounts, inFlight }: Departure, othersWait: boolean): void {
    const { cycle } = this;
    const cost = amounts.get(CALLS)!;
    const gapMs = Math.min(LONGEST_GUESS_MS, cost * this.gapMs(sentAt));
    // A longer silence than our own gap or an awaited answer is the caller's, or that of another limit.
    const awaitedMs = othersWait || this.othersWaited || inFlight === 0 ? this.tripMs : 0;
    cycle.busyMs += clamp(sentAt - cycle.lastSentAt, 0, 2 * Math.max(awaitedMs, gapMs));
    cycle.lastSentAt = sentAt;
    cycle.accepted += cost;
    this.othersWaited = othersWait;
    this.burst -= cost;
    const from = Math.max(this.readyAt, sentAt - LATENESS_MS);
    this.readyAt = gapMs > 0 ? from + gapMs / (this.burst > 0 ? BURST_SPEED : 1) : -Infinity;
    if (cycle.accepted <= this.suspectedLimit) return;
    // The call at which the first episode began goes alone, so a real limit refuses one and not a whole width.
    this.suspectedLimit = Infinity;
    this.testedAt = sentAt;
    this.readyAt = Math.max(this.readyAt, sentAt + Math.min(SILENCE_MS, 2 * this.tripMs));
  }

  /** Such losses have turned out to come by chance. Undoes a rate that was measured without knowing that, and tells if it did. */
  undoForChance(loss: Sample): boolean {
    const isMistaken = !this.isAdaptive && !this.knewOfChance && this.isSetBy(loss);
    if (isMistaken) this.ceiling.undo();
    return isMistaken;
  }

  served(sample: Sample): void {
    this.tripMs = tripOf(sample);
  }

  lost({ sentAt, amounts }: Sample): void {
    if (sentAt >= this.cycle.since) this.cycle.accepted -= amounts.get(CALLS)!;
  }

  /**
   * An episode of refusals has ended with `probe`.
   *
   * @param mayBeChance - Whether such refusals come by chance too.
   */
  reopened(episode: Episode, probe: Departure, mayBeChance: boolean): void {
    const { first, closedMs } = episode;
    const { cycle, ceiling } = this;
    const isBan = closedMs > LONGEST_EPISODE_MS;
    // One episode may be weather. A second like it shows a limit.
    const isSecond =
      first.sentAt - cycle.since < MEMORY_MS && (formOf(first) === this.form || this.gapMs(first.sentAt) > 0);
    this.burst = 0;
    this.knewOfChance = mayBeChance;
    this.suspectedLimit = isSecond ? Infinity : cycle.accepted;
    if (isBan) ceiling.undo();
    else if (cycle.accepted > 0 && (isSecond || this.isAdaptive)) this.cut(episode, probe.sentAt, mayBeChance);
    this.form = isBan ? undefined : formOf(first);
    this.cycle = { since: probe.sentAt, accepted: 0, busyMs: 0, lastSentAt: Infinity };
    this.readyAt = -Infinity;
    this.sent(probe, true);
  }

  private cut({ first, latest, closedMs }: Episode, now: number, mayBeChance: boolean): void {
    const { ceiling, isAdaptive } = this;
    const { accepted, lastSentAt } = this.cycle;
    const busyMs = Math.max(0, this.cycle.busyMs - Math.max(0, lastSentAt - first.sentAt));
    // A wait that is named is rounded up, by half a second on average.
    const cycleMs = busyMs + closedMs - Math.min(ROUNDING_MS, latest.waitMs ?? 0) / 2;
    const edge = accepted / cycleMs;

    const [refusedAt, lastEdge] = [ceiling.valueAt(now), ceiling.edgeAt(now)];
    const wasPaced = refusedAt < Infinity;
    // A cycle's count can be off by one call, which matters where there are few.
    const oneCall = 1 / cycleMs;
    this.bestEdge = Math.max(wasPaced ? this.bestEdge : 0, edge - oneCall);
    // A cycle that climbed back to the best rate before it was refused has only had a slow start.
    const hasFallen = edge + oneCall < FALLEN * this.bestEdge && refusedAt < this.bestEdge;
    const to = isAdaptive
      ? Math.min(edge, ADAPTIVE_CUT * Math.min(refusedAt, accepted / (busyMs + tripOf(first))))
      : edge * (wasPaced && (mayBeChance || !ceiling.hasGrown(now)) ? CAUTION : HEADROOM);
    // A refusal below the edge, or still less accepted, shows that slowing down has not helped.
    const isVain = wasPaced && !isAdaptive && ((refusedAt < lastEdge && !this.isWindow) || hasFallen);
    const feedbackMs = Math.min(2 * cycleMs, LONGEST_GUESS_MS, accepted * TRUST_MS_PER_CALL);
    const trustMs = isAdaptive ? busyMs : Infinity;
    const isCut = ceiling.cut({ edge, to, feedbackMs, trustMs, isVain }, now);

    this.isWindow = isCut && !isAdaptive && (first.waitMs ?? 0) >= WINDOW_WAIT_MS;
    if (this.isWindow) this.burst = (accepted * closedMs) / (busyMs + closedMs);
  }
}
