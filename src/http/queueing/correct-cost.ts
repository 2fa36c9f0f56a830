import { areEqual, toAmounts, withoutParts } from '../../limit/cost.js';
import type { Attempt } from '../attempt.js';
import type { ResponseSummary } from '../errors.js';
import type { Reply } from '../messages.js';

/** It comes after learning, so that a refusal has paused its scope before a refund frees a slot. */
export function correctCost(attempt: Attempt, reply: Reply): void {
  const { run, request } = attempt;
  const didNothing =
    reply.refusal && !reply.verdict?.mayHaveActed && !reply.wasRedirected && !request.bulk?.isPartial(reply);
  if (didNothing && run.amounts.size > 1) run.setCost(withoutParts(run.amounts));
  applyActualCost(attempt, reply);
}

export function applyActualCost(
  { request: { actualCost, method }, run }: Attempt,
  { status, headers, body }: ResponseSummary,
): void {
  try {
    const cost = actualCost?.({ status, headers, body, method });
    // Each event of a stream may repeat the usage, which a store need not hear again.
    if (cost != null && !areEqual(toAmounts(cost, run.amounts), run.amounts)) run.setCost(cost);
  } catch {
    // A reader written for successes throws on a failure's body, and must not hide that failure.
  }
}
