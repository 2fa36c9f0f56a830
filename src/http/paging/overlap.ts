import { isObject } from '../../support/checks.js';
import { toJsonText } from '../response/json.js';

interface Row {
  readonly text: string;
  /** The highest offset that it can have. */
  readonly latest: number;
}

/**
 * Finds the rows that a page by offset repeats. A short page may have been cut or filtered, and nothing tells which, so
 * the next starts right behind its rows. If it was filtered, the next begins with some of them again.
 */
export class Overlap {
  /** The rows that were given, and may lie at or beyond the next offset. */
  private rows: Row[] = [];

  /**
   * Gives how many of the page's first items have been given already.
   *
   * @param widest - The most rows that a page may stand for.
   */
  repeatedIn(items: readonly unknown[], offset: number, widest: number): number {
    const rows = this.rows.filter(({ latest }) => latest >= offset);
    this.rows = rows;
    if (rows.length === 0 && items.length >= widest) return 0;
    const texts = items.map((item) => toJsonText(item));
    const from = rows.findIndex(({ text }) => text === texts[0]);
    // Only records that differ from each other can be told to be the same row.
    const isTelling = isObject(items[0]) && new Set(texts).size === texts.length;
    const isSame = from >= 0 && isTelling && rows.slice(from).every(({ text }, index) => text === texts[index]);
    const repeated = isSame ? rows.length - from : 0;
    const added = texts.map((text, index) => ({ text, latest: offset + widest - (texts.length - index) }));
    this.rows = [...rows, ...added.slice(repeated)];
    return repeated;
  }
}
