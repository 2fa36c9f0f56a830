import type { Sample } from '../sample.js';
import { LONGEST_GUESS_MS } from '../trouble/gaps.js';

/** No decision counts further. */
const MOST_IN_A_ROW = 3;

const RECENT = 100;

/** A call, or a scope, as the next wider scope sees it. */
export interface Member {
  /** Whether the user has named it as something that the server counts apart. */
  readonly isNamed: boolean;
  /** The number of the answer with which it was last turned away by itself. Unset once it has been served. */
  readonly suspectSince: number | undefined;
}

/** What a scope has seen of its members. */
export class Evidence {
  /** The latest attempt that the server has worked on. */
  lastServed: Sample | undefined;
  /** The member for which the scope was last blamed. */
  lastAccuser: Member | undefined;
  /** The share of recent attempts that met a mishap, apart from those of members that were at fault. */
  mishapShare = 0;
  /** The members that were turned away with nothing served since, and when the first was sent. */
  private readonly row = new Set<Member>();
  private rowSentAt = Infinity;
  private confirmedAt = -Infinity;

  /** How many different members were turned away with nothing served since. */
  get inARow(): number {
    return this.row.size;
  }

  served(sample: Sample): void {
    if (sample.sentAfter >= (this.lastServed?.sentAfter ?? 0)) this.lastServed = sample;
    this.mishapShare *= 1 - 1 / RECENT;
    if (sample.sentAt < this.rowSentAt) return;
    this.row.clear();
    this.rowSentAt = Infinity;
  }

  turnedAway(member: Member, { sentAt }: Sample): void {
    this.mishapShare += (1 - this.mishapShare) / RECENT;
    if (this.row.size < MOST_IN_A_ROW) this.row.add(member);
    this.rowSentAt = Math.min(this.rowSentAt, sentAt);
  }

  /** Probes have tested the guess that the scope was to blame. */
  tested(wasRight: boolean, now: number): void {
    this.confirmedAt = wasRight ? now : -Infinity;
  }

  /** Whether probes have lately shown that the members have a limit in common. */
  isConfirmed(now: number): boolean {
    return now - this.confirmedAt < LONGEST_GUESS_MS;
  }

  /** Whether others were served after the member was turned away by itself, so that the fault is its own. */
  isAtFault({ suspectSince = Infinity }: Member): boolean {
    return (this.lastServed?.sentAfter ?? -1) >= suspectSince;
  }
}
