import type { Attempt } from '../attempt.js';
import type { Reply } from '../messages.js';

/** Applies `actualCost`. It comes after learning, so that a refusal has paused its scope before a refund frees a slot. */
export function correctCost({ request: { actualCost }, run }: Attempt, { status, headers, body }: Reply): void {
  try {
    const cost = actualCost?.({ status, headers, body });
    if (cost != null) run.setCost(cost);
  } catch {
    // A reader written for successes throws on a failure's body, and must not hide that failure.
  }
}
