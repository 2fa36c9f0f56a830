import { fingerprintOf } from '../../support/fingerprint.js';
import { toJsonText } from '../response/json.js';

/** What servers answer when asked for a page past the last. */
const PAST_THE_END = [400, 404, 416, 422];

/** No server caps its pages lower, so an empty page stands for at least this many rows if that many were asked for. */
const SMALLEST_CAP = 10;
/** With more empty pages in a row, the total is more likely wrong than the rows all hidden. */
export const MOST_EMPTY_PAGES = 25;

/** What is known of a server that may give smaller pages than it is asked for. */
interface Doubts {
  readonly asked: number | undefined;
  /** The items before the first page, which a total counts too. */
  readonly skipped: number;
  readonly isByOffset: boolean;
}

/** What a walk that goes on later has to know. */
export type CountState = readonly [seen: number, pages: number, full: number, previous: number, expectsEnd: boolean];

/**
 * Finds the end of pages that are counted by offset or number. A total is never trusted alone, since totals are often
 * too low. Nor is a short first page, since a server may give fewer items than were asked for.
 */
export class PageCount {
  private seen: number;
  private pages = 0;
  private emptyPages = 0;
  /** The most items that the server is known to put in a page. */
  private full: number;
  private previous = 0;
  private expectsEnd = false;

  /**
   * @param pageSize - Given if every page but the last is full.
   * @param doubts - Without them, the server is known to honour `pageSize`.
   */
  constructor(
    private readonly pageSize: number | undefined,
    private readonly doubts?: Doubts,
  ) {
    this.seen = doubts?.skipped ?? 0;
    this.full = doubts ? 0 : (pageSize ?? 0);
  }

  /** The offset of the next page. It never skips a row, so pages that are filtered after they are counted overlap. */
  get offset(): number {
    return this.seen;
  }

  /** The most rows that a page may stand for. */
  get widest(): number {
    return Math.max(this.full, this.doubts?.asked ?? 0);
  }

  save(): CountState {
    return [this.seen, this.pages, this.full, this.previous, this.expectsEnd];
  }

  restore(state: CountState): void {
    [this.seen, this.pages, this.full, this.previous, this.expectsEnd] = state;
  }

  /** Whether a failure only says that the page before was the last. */
  endsWith(status: number): boolean {
    return this.expectsEnd && PAST_THE_END.includes(status);
  }

  /** Whether a server that answers every page past the end with the last one has just done so. */
  isRepeat(items: readonly unknown[]): boolean {
    const fingerprint = fingerprintOf(toJsonText(items));
    const isSame = items.length > 0 && fingerprint === this.previous;
    this.previous = fingerprint;
    if (!isSame || this.expectsEnd) return isSame;
    throw new Error('The server gave the same page twice: it may not know the offset or page parameter by that name');
  }

  /** Counts a page, and returns whether to ask for another. `total` is NaN if there is none. */
  hasMoreAfter(length: number, total: number): boolean {
    this.pages++;
    if (length === 0) return this.hasMoreAfterEmpty(total);
    this.emptyPages = 0;
    const isShort = length < this.full;
    const looksShort = isShort || (this.full === 0 && length < (this.doubts?.asked ?? 0));
    this.seen += length;
    this.full = Math.max(this.full, length);
    if (this.seen < total) {
      this.expectsEnd = false;
      return true;
    }
    this.expectsEnd = looksShort || total >= 0;
    const isLast = this.seen === total ? looksShort : isShort && this.pageSize !== undefined;
    return !isLast;
  }

  /** A server that filters a page after counting it can send an empty one in the middle. */
  private hasMoreAfterEmpty(total: number): boolean {
    const rows = this.full || Math.min(SMALLEST_CAP, this.widest || SMALLEST_CAP);
    if (this.doubts?.isByOffset) this.seen += rows;
    const passed = this.doubts?.isByOffset ? this.seen : this.pages * rows;
    if (!(passed < total)) return false;
    this.expectsEnd = true;
    if (++this.emptyPages < MOST_EMPTY_PAGES) return true;
    throw new Error(
      `The server gave ${MOST_EMPTY_PAGES} empty pages in a row, although its total of ${total} says that there is more`,
    );
  }
}
