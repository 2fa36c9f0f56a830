import { clamp } from '../sample.js';

/** What each cycle leaves of the record before it. */
const RECORD_WEIGHT = 0.8;

/**
 * What a server accepts in a cycle, which runs from the end of one spell to the end of the next. A call counts when it is
 * sent and is taken back if it meets a mishap, so slow work is not counted late.
 */
export class Throughput {
  /** In this cycle: the cost that was accepted, and the time in which calls were being sent. */
  accepted = 0;
  busyMs = 0;
  private since = -Infinity;
  private lastSentAt = Infinity;
  /** The last few cycles, with their spells. */
  private record = { accepted: 0, ms: 0 };

  /** The time that a call of cost 1 has taken over the last few cycles. */
  get recordGapMs(): number {
    return this.record.ms / this.record.accepted;
  }

  /** @param mostGapMs - A longer silence before it is the caller's, or that of another limit. */
  sent(sentAt: number, cost: number, mostGapMs: number): void {
    this.busyMs += clamp(sentAt - this.lastSentAt, 0, mostGapMs);
    this.lastSentAt = sentAt;
    this.accepted += cost;
  }

  missed(sentAt: number, cost: number): void {
    if (sentAt >= this.since) this.accepted -= cost;
  }

  /** From the sending of the call that begins a spell, the time is the spell's. */
  closed(sentAt: number): void {
    this.busyMs = clamp(this.busyMs - (this.lastSentAt - sentAt), 0, this.busyMs);
  }

  /** @param isFirst - Whether no pace was known, so that earlier cycles tell nothing. */
  nextCycle(since: number, closedMs: number, isFirst: boolean): void {
    const { accepted, ms } = this.record;
    const weight = isFirst ? 0 : RECORD_WEIGHT;
    this.record = { accepted: weight * accepted + this.accepted, ms: weight * ms + this.busyMs + closedMs };
    [this.accepted, this.busyMs, this.since, this.lastSentAt] = [0, 0, since, Infinity];
  }
}
