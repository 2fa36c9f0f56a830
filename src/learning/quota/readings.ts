/** What one response said was left of a quota. Its times are real, so they pass while the machine sleeps. */
export interface Reading {
  readonly remaining: number;
  readonly isRefused: boolean;
  readonly sentAt: number;
  readonly arrivedBy: number;
  readonly leewayMs: number;
  readonly answeredAt: number;
  /** From `arrivedBy` to the reset. */
  readonly resetMs: number;
  /** The reset on the server's clock, if it came as a point in time. */
  readonly resetEpoch: number | undefined;
  /** Whether that point in time was measured against our own clock. */
  readonly isUndated?: boolean | undefined;
  /** Whether the server named the reset. Otherwise it is a guess. */
  readonly isResetNamed: boolean;
  /** As in `Sample`. */
  readonly sentAfter: number;
  readonly answeredAs: number;
  /** Stands for the route or scope whose request it answered. */
  readonly source: unknown;
}

/**
 * The readings that can still be the latest. Responses to overlapping requests come in any order, so the lowest of them
 * is the one that has counted all the others. Only a request that was sent after a response had come can overrule it.
 */
export class Readings {
  /** What a bucket regains in a millisecond; 0 for a window. */
  refillRate = 0;
  /** Oldest and lowest first: a reading above a newer one can never count again. */
  private readings: Reading[] = [];

  get lowest(): Reading | undefined {
    return this.readings[0];
  }

  /** What is left at `time` by that reading, were nothing spent after it and a bucket bottomless. */
  leftAt({ remaining, arrivedBy }: Reading, time: number): number {
    return remaining + this.refillRate * (time - arrivedBy);
  }

  /** Whether the request was sent after all that is known here. */
  isOverruledBy({ sentAfter }: Pick<Reading, 'sentAfter'>): boolean {
    return (this.readings.at(-1)?.answeredAs ?? 0) <= sentAfter;
  }

  add(reading: Reading): void {
    const { readings } = this;
    const { sentAfter } = reading;
    while (readings.length > 0 && readings[0]!.answeredAs <= sentAfter) readings.shift();
    for (
      let last = readings.at(-1);
      last && this.leftAt(last, reading.arrivedBy) >= reading.remaining;
      last = readings.at(-1)
    ) {
      const lastResetMs = last.arrivedBy + last.resetMs - reading.arrivedBy;
      if (last.remaining === reading.remaining && lastResetMs > reading.resetMs)
        reading = { ...reading, resetMs: lastResetMs };
      readings.pop();
    }
    readings.push(reading);
  }

  resetBy(time: number): void {
    this.readings = this.readings.map((it) => ({ ...it, resetMs: Math.min(it.resetMs, time - it.arrivedBy) }));
  }
}
