import type { Run } from '../../engine/index.js';

/** With more probes than this in one spell, the first have waited long enough. */
const SEATS = 64;

/** The calls whose probes have failed in a spell. They let others try first, in case the fault is their own. */
export class Bench {
  /** The one that tried longest ago is first. */
  private runs: Run[] = [];

  /**
   * If no other call is ready at `probeAt`, the benched calls line up again in their old places, one after another.
   *
   * @returns When `run` should line up again.
   */
  add(run: Run, probeAt: number): number {
    const others = this.runs.filter(({ id, future }) => id !== run.id && !future.isDone()).slice(1 - SEATS);
    others.forEach((benched, seat) => benched.postpone(probeAt + 1 + seat));
    this.runs = [...others, run];
    return probeAt + this.runs.length;
  }
}
