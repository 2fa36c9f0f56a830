import type { Reading } from '../quota/readings.js';
import { ROUNDING_MS } from '../sample.js';

/** Two falls are needed to pool a quota. More are kept in hand against the rise that each new window seems to bring. */
const POOLED_FROM = 2;
const MOST_VOTES = 8;
/** A fall by this share of a quota may be that of a few calls whose cost is unknown. */
const SMALL_FALL = 0.05;

/** The part of a reading that shows whose quota it is. */
export type Level = Pick<
  Reading,
  'remaining' | 'resetMs' | 'isRefused' | 'sentAt' | 'arrivedBy' | 'sentAfter' | 'answeredAs' | 'source'
>;

/**
 * Whether a quota shows as much left as another source's did before the request was sent. What is left cannot rise
 * within a window, and in a bucket no faster than its reset says; but near a rounded reset it may have.
 */
export function riseOf(level: Omit<Level, 'resetMs'>, earlier: Level, size = NaN): 'sure' | 'likely' | undefined {
  const rise = level.remaining - earlier.remaining;
  const isComparable = level.source !== earlier.source && level.sentAt < earlier.arrivedBy + earlier.resetMs;
  if (!(rise >= 0) || level.isRefused || !isComparable) return undefined;
  const elapsedMs = level.arrivedBy - earlier.sentAt;
  const leastResetMs = earlier.resetMs - ROUNDING_MS;
  const mostRefilled = ((size - earlier.remaining || 0) * elapsedMs) / leastResetMs;
  if (elapsedMs < leastResetMs) return rise > mostRefilled ? 'sure' : 'likely';
  // A call that may have waited for the quota to refill is expected to find more.
  const mayHaveWaited = earlier.remaining < size / 2 || level.sentAt - earlier.arrivedBy >= earlier.resetMs / 2;
  return mayHaveWaited ? undefined : 'likely';
}

/** Whether the scopes that report quotas of one name and size have one each, or draw on a single one. */
export class Pooling {
  private votes = 0;
  /** Two levels that are a round trip apart, so that each request was sent after one of them. The later is first. */
  private references: Level[] = [];

  constructor(private readonly size: number | undefined) {}

  get isPooled(): boolean {
    return this.votes >= POOLED_FROM;
  }

  /**
   * @param exceedsOwn - Whether more is used than the calls of the level's own scope can account for.
   * @param inFlight - Our calls that may have been counted since, each at `cost`.
   */
  read(level: Level, exceedsOwn: boolean, inFlight: number, cost: number): void {
    const [latest] = this.references;
    const earlier = this.references.find(({ answeredAs }) => answeredAs <= level.sentAfter);
    if (earlier === latest) this.references = latest ? [level, latest] : [level];
    if (!earlier || earlier.source === level.source) return;

    const fall = earlier.remaining - level.remaining;
    const mostFall = Math.max(
      SMALL_FALL * (this.size ?? earlier.remaining),
      cost * (level.answeredAs - earlier.answeredAs + inFlight),
    );
    const rise = riseOf(level, earlier, this.size);
    if (rise === 'sure') this.votes = Math.min(0, this.votes - MOST_VOTES);
    else if (rise && !exceedsOwn) this.votes--;
    // Scopes that are spent look alike whoever spent them, and pooling them would hold all others until the reset.
    else if (exceedsOwn && fall > 0 && fall <= mostFall && level.remaining > 0) this.votes++;
    this.votes = Math.max(-MOST_VOTES, Math.min(MOST_VOTES, this.votes));
  }
}
