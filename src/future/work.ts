import type { SchedulerLike } from 'rxjs';
import type { UnheardFailures } from './unheard.js';

/** The work behind a Future. */
export interface Work {
  readonly scheduler: SchedulerLike;
  /** Where a failure goes that nobody has heard of. */
  readonly unheard?: UnheardFailures | undefined;
  /** Names the work in errors. */
  readonly name?: string | undefined;
  /** Called once, when the Future has been cancelled and before anyone hears of it. */
  stop?(interrupt: boolean): void;
  /** Returns whether a call was still waiting. */
  setPriority?(priority: number): boolean;
}

export function nameOf(work: Work | undefined): string {
  return work?.name === undefined ? 'The call' : `The call "${work.name}"`;
}
