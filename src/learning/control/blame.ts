import { type Sample, isTurnedAway, tripOf } from '../sample.js';
import { type Blame, LONGEST_GUESS_MS } from './probe-gap.js';

/** After a longer wait, the next call from another scope is refused too if the limit is a common one. */
export const SHORT_WAIT_MS = 2000;

/** What is known of a scope in which an attempt has met a loss. Its member is the call, or the next narrower scope. */
export interface Suspect {
  readonly isInEpisode: boolean;
  readonly hasServed: boolean;
  /** Whether the loss completes a run that chance does not explain. */
  readonly isRun: boolean;
  /** Whether such losses come by chance here, so that nothing short of a run says anything. */
  readonly isCommon: boolean;
  /** How many different members have met one with nothing served since. */
  readonly inARow: number;
  /** Whether it has lately shown a limit, and whether probes have shown that its members share one. */
  readonly isLimited: boolean;
  readonly isConfirmed: boolean;
  /** Of the member: whether the user has named it, has met a loss by itself before, and was the last to accuse the scope. */
  readonly isMemberNamed: boolean;
  readonly isMemberSuspect: boolean;
  readonly isMemberLastAccuser: boolean;
}

type Loss = Pick<Sample, 'outcome' | 'waitMs'>;

/** Whether a call's narrowest scope is to blame, or the call alone. */
export function blameNarrowest({ outcome, waitMs }: Loss, scope: Suspect): Blame | undefined {
  if (scope.isInEpisode || scope.isRun) return 'own';
  if (scope.isCommon) return undefined;
  // A 500 may be the fault of each request.
  if (outcome === 'broken') return scope.inARow >= 3 ? 'own' : undefined;
  const isOutage = !isTurnedAway(outcome) && scope.inARow >= 2;
  return isOutage || scope.isMemberSuspect || waitMs !== undefined || !scope.hasServed ? 'own' : undefined;
}

/** Whether a wider scope is to blame too. */
export function blameWider({ outcome, waitMs = 0 }: Loss, scope: Suspect): Blame | undefined {
  const inEpisode = scope.isInEpisode ? 'inferred' : undefined;
  if (scope.isCommon && !scope.isRun) return inEpisode;
  const isUntried = !scope.hasServed && !scope.isMemberNamed && outcome !== 'broken';
  const isConfirmed = scope.isConfirmed && isTurnedAway(outcome);
  const isSeveral = scope.inARow >= (outcome === 'broken' ? 3 : 2);
  const isLikely = !scope.isMemberLastAccuser && (isConfirmed || (scope.isLimited && waitMs <= SHORT_WAIT_MS));
  if (!isSeveral && !isUntried && !isLikely) return inEpisode;
  return isUntried || isConfirmed ? 'likely' : 'inferred';
}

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
  /** The share of recent attempts that met a loss, apart from those of members that were at fault. */
  lossShare = 0;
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
    this.lossShare *= 1 - 1 / RECENT;
    if (sample.sentAt < this.rowSentAt) return;
    this.row.clear();
    this.rowSentAt = Infinity;
  }

  turnedAway(member: Member, { sentAt }: Sample): void {
    this.lossShare += (1 - this.lossShare) / RECENT;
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

  /** Whether an attempt has timed out while one that was sent much later was served, so that no queue can have held it. */
  isStraggler(loss: Sample): boolean {
    const { lastServed } = this;
    const halfMs = tripOf(loss) / 2;
    return loss.outcome === 'late' && lastServed !== undefined && lastServed.sentAt > loss.sentAt + halfMs;
  }

  /** Whether others were served after the member was turned away by itself, so that the fault is its own. */
  isAtFault({ suspectSince = Infinity }: Member): boolean {
    return (this.lastServed?.sentAfter ?? -1) >= suspectSince;
  }
}
