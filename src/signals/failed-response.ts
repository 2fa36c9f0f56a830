import { type SchedulerLike, catchError, firstValueFrom, from, of, race } from 'rxjs';
import { jsonIn, readBytes } from '../support/bodies.js';
import { isObject } from '../support/checks.js';
import { timerAt } from '../support/clock.js';
import { markActed } from '../support/acted.js';

const LONGEST_BODY_BYTES = 2 ** 20;
const LONGEST_WAIT_MS = 1000;

/** By its methods, since a record may have a status too, and each `fetch` has a class of its own. */
export function isFailedResponse(value: unknown): value is Response {
  const { status, clone, headers } = (isObject(value) ? value : {}) as Partial<Response>;
  return typeof clone === 'function' && typeof headers?.get === 'function' && status! >= 400;
}

/** The response as an SDK would throw it. The task's caller can still read all of its body. */
export async function asThrown(response: Response, clock: SchedulerLike): Promise<object> {
  const { status, headers, redirected } = response;
  const copy = new Promise<Uint8Array>((resolve) => resolve(readBytes(response.clone(), LONGEST_BODY_BYTES).bytes));
  // The status is the news, so a body that is slow, broken or used up is only missing.
  const late = timerAt(clock.now() + LONGEST_WAIT_MS, clock);
  const bytes = await firstValueFrom(race(from(copy), late).pipe(catchError(() => of(undefined))));
  const thrown = { status, headers, body: bytes && jsonIn(bytes) };
  // The request before the redirect may have been a write.
  if (redirected) markActed(thrown);
  return thrown;
}
