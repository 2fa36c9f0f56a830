import type { Sample } from '../sample.js';
import { type Blame, LONGEST_GUESS_MS } from '../trouble/trouble.js';

/** Calls are refused together if fewer than this many are served between two of them. */
const SERVED_BETWEEN = 10;
/** So many in a row are no chance, whatever else could explain each. */
const MANY = 3;
/** After a longer wait, the next call from another scope is refused too if the limit is a common one. */
const SHORT_WAIT_MS = 2000;

/** A call, or a scope, as the next wider scope sees it. */
export interface Member {
  /** Whether the user has named it as something that the server counts apart. */
  readonly isNamed: boolean;
  /** The number of the answer with which it was last turned away by itself. Unset once it has been served. */
  readonly suspectSince: number | undefined;
}

/** Decides whether a scope is to blame when one of its members is turned away, or that member alone. */
export class Evidence {
  /** The latest attempt that the server has worked on. */
  lastServed: Sample | undefined;
  /** The members that were turned away with nothing served since, and when the first was sent. */
  private readonly inARow = new Set<Member>();
  private rowSentAt = Infinity;
  /** How many calls were served since one that was no suspect was refused. */
  private servedBetween = Infinity;
  /** The member for which the scope was last blamed. */
  private lastAccuser: Member | undefined;
  /** When probes last showed that the members have a limit in common. */
  private confirmedAt = -Infinity;

  get hasSeveralInARow(): boolean {
    return this.inARow.size > 1;
  }

  served(sample: Sample): void {
    if (sample.sentAfter >= (this.lastServed?.sentAfter ?? 0)) this.lastServed = sample;
    this.servedBetween++;
    if (sample.sentAt < this.rowSentAt) return;
    this.inARow.clear();
    this.rowSentAt = Infinity;
  }

  /** Probes have tested the guess that the scope was to blame. */
  tested(wasRight: boolean, now: number): void {
    this.confirmedAt = wasRight ? now : -Infinity;
  }

  /** Whether others were served after the member was turned away by itself, so that the fault is its own. */
  isAtFault({ suspectSince = Infinity }: Member): boolean {
    return (this.lastServed?.sentAfter ?? -1) >= suspectSince;
  }

  /**
   * For the narrowest scope of a call.
   *
   * @param isLimited - Whether the scope is in trouble, or has lately shown a limit.
   */
  judgeCall(call: Member, sample: Sample, isLimited: boolean): Blame | undefined {
    const inARow = this.countInARow(call, sample);
    if (inARow >= MANY) return 'own';
    if (sample.outcome === 'broken') return undefined;
    const isTogether = sample.outcome === 'refused' ? this.servedBetween < SERVED_BETWEEN : inARow > 1;
    if (sample.outcome === 'refused') this.servedBetween = 0;
    const isRepeated = call.suspectSince !== undefined;
    const isStated = sample.waitMs !== undefined;
    return isTogether || isRepeated || isStated || isLimited || !this.lastServed ? 'own' : undefined;
  }

  /**
   * For a wider scope.
   *
   * @param isLimited - Whether this scope has lately shown a limit that its members share.
   */
  judgeScope(member: Member, sample: Sample, isLimited: boolean): Blame | undefined {
    const isSeveral = this.countInARow(member, sample) >= (sample.outcome === 'broken' ? MANY : 2);
    const isUntried = !this.lastServed && !member.isNamed && sample.outcome !== 'broken';
    const isConfirmed = sample.outcome === 'refused' && sample.answeredAt - this.confirmedAt < LONGEST_GUESS_MS;
    const isLikely =
      member !== this.lastAccuser && (isConfirmed || (isLimited && (sample.waitMs ?? 0) <= SHORT_WAIT_MS));
    if (!isSeveral && !isUntried && !isLikely) return undefined;
    this.lastAccuser = member;
    return isUntried || isConfirmed ? 'likely' : 'inferred';
  }

  private countInARow(member: Member, { sentAt }: Sample): number {
    if (this.inARow.size < MANY) this.inARow.add(member);
    this.rowSentAt = Math.min(this.rowSentAt, sentAt);
    return this.inARow.size;
  }
}
