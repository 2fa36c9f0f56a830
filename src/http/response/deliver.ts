import type { Scope } from '../../engine/index.js';
import { isConcurrent } from '../../limit/cost.js';
import type { Attempt } from '../attempt.js';
import type { Reply } from '../messages.js';
import { responseOf } from './raw-response.js';
import { watchBody } from './watch-body.js';

/** Hands the response to the caller of `api.fetch` while the attempt goes on. Resolves when the call may give up its place. */
export function deliver(attempt: Attempt, reply: Reply): Promise<void> {
  const { request, run } = attempt;
  const response = responseOf(reply);
  const watched = request.holdsBody ? watchBody(response, request.settings.signal) : undefined;
  run.deliver(watched?.response ?? response);
  if (!watched) run.leave(capsConcurrency);
  return watched?.ended ?? Promise.resolve();
}

/** The rest of a delivered attempt. The server's quotas have counted it, so it only keeps its places. */
export function untilDelivered({ run }: Attempt, delivery: Promise<void>): Promise<void> {
  run.leave((scope) => !capsConcurrency(scope));
  return delivery;
}

function capsConcurrency({ limits }: Scope): boolean {
  return limits.some(isConcurrent);
}
