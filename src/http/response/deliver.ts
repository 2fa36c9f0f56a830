import type { Run, Scope } from '../../engine/index.js';
import { isConcurrent } from '../../limit/cost.js';
import type { SchedulerLike } from 'rxjs';
import type { Attempt } from '../attempt.js';
import type { Reply } from '../messages.js';
import type { HttpOptions } from '../options.js';
import { responseOf } from './raw-response.js';
import { type WatchedBody, watchBody } from './watch-body.js';

/** Watches the body of a response that keeps its place beyond its headers. No other body is touched. */
export function holdBody(
  response: Response,
  {
    run,
    holdUntil,
    signal,
    clock,
  }: { run: Run; holdUntil: HttpOptions['holdUntil']; signal: AbortSignal | undefined; clock: SchedulerLike },
): WatchedBody | undefined {
  if (holdUntil === 'body') return watchBody(response, signal, undefined);
  return holdUntil === undefined && run.scopes.some(capsConcurrency) ? watchBody(response, signal, clock) : undefined;
}

/** As `holdBody`, for any request's reply. */
export function holdReply({ request, run, engine: { clock } }: Attempt, { response }: Reply): WatchedBody | undefined {
  const { parse, holdUntil, settings } = request;
  return parse === 'stream' ? holdBody(response!, { run, holdUntil, signal: settings.signal, clock }) : undefined;
}

/** Hands the response to the caller of `api.fetch` while the attempt goes on. Resolves when the call has given up its place. */
export function deliver({ run }: Attempt, reply: Reply, held: WatchedBody | undefined): Promise<void> {
  run.deliver(responseOf(held ? { ...reply, response: held.response } : reply));
  const leave = (): void => run.leave(capsConcurrency);
  return held ? held.ended.then(leave) : Promise.resolve(leave());
}

/** The rest of a delivered attempt. The server's quotas have counted it, so it only keeps its places. */
export function untilDelivered({ run }: Attempt, delivery: Promise<void>): Promise<void> {
  run.leave((scope) => !capsConcurrency(scope));
  return delivery;
}

export function capsConcurrency({ limits }: Scope): boolean {
  return limits.some(isConcurrent);
}
