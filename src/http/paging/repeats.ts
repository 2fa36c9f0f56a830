import { fingerprintOf } from '../../support/fingerprint.js';
import { toJsonText } from '../response/json.js';

/** Tells whether pages by link or cursor move on. The link or cursor itself may stay the same, as in a scroll. */
export class Repeats {
  private readonly places = new Set<string>();
  private readonly pages = new Set<number>();

  /** Notes that a page is asked for, and returns whether that link or cursor has been used before. */
  revisits(place: unknown): boolean {
    const text = toJsonText([place]);
    return this.places.size === this.places.add(text).size;
  }

  /** @param next - The page's own link or cursor to the next. */
  isRepeat(items: readonly unknown[], next: unknown): boolean {
    return this.pages.size === this.pages.add(fingerprintOf(toJsonText([items, next]))).size;
  }
}

export function loopError(what: string): Error {
  return new Error(`The server repeated a page, and repeated a ${what} with it, so its pages would never end`);
}
