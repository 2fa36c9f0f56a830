import type { PhaseName } from './phase.js';

/** How many calls there are, by phase. Only `move` changes the counts. */
export class Census {
  /** Calls that have yet to start, or to start again. */
  waiting = 0;
  /** Those of the waiting calls that have a slot set aside. */
  reserved = 0;
  /** Those of the waiting calls that wait for another call to be done. */
  blocked = 0;
  running = 0;

  get isEmpty(): boolean {
    return this.waiting + this.running === 0;
  }

  move(from: PhaseName, to: PhaseName): void {
    this.add(from, -1);
    this.add(to, 1);
  }

  private add(phase: PhaseName, change: number): void {
    if (phase === 'running' || phase === 'finishing') this.running += change;
    else if (phase !== 'new' && phase !== 'ended') this.waiting += change;
    if (phase === 'reserved') this.reserved += change;
    else if (phase === 'blocked') this.blocked += change;
  }
}
