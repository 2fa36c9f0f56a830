import { Lru } from '../support/collections/lru.js';

const MOST_SIGNATURES = 1000;
/** After this many agreements in a row, only one such rejection in `SAMPLE` still gets a second opinion. */
const AGREEMENTS = 3;
const SAMPLE = 20;
const LATELY_MS = 600_000;

/** The rejections on which the members have lately agreed, such as a 404 for a record that does not exist. */
export class Consensus {
  private readonly records = new Lru<{ agreements: number; agreedAt: number; saved: number }>(
    MOST_SIGNATURES,
    Infinity,
  );

  /** Counts a rejection, and returns whether it can do without a second opinion. */
  saves(signature: string, now: number): boolean {
    const record = this.records.get(signature);
    if (!record || record.agreements < AGREEMENTS || now - record.agreedAt > LATELY_MS) return false;
    return ++record.saved % SAMPLE > 0;
  }

  agreed(signature: string, now: number): void {
    const { agreements = 0, saved = 0 } = this.records.get(signature) ?? {};
    this.records.set(signature, { agreements: agreements + 1, agreedAt: now, saved }, 0);
  }

  disagreed(signature: string): void {
    this.records.delete(signature);
  }
}
