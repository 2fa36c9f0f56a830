import { firstValueFrom, from, race } from 'rxjs';
import { timerAt } from '../../support/clock.js';
import type { Attempt, AttemptResult } from '../attempt.js';
import { failedWith, failureIn } from '../events/opening.js';
import type { Reply } from '../messages.js';
import { JSON_TYPE, jsonOrText, toText } from './body.js';
import { deliver, holdReply } from './deliver.js';
import { peek } from './peek.js';

/** A body that takes longer is a stream, whatever its label. */
const LONGEST_COPY_MS = 10_000;
/** A 200 that refuses has a short body, which comes with the headers or just behind them. */
const ENVELOPE_GRACE_MS = 100;
const LONGEST_ENVELOPE_BYTES = 4096;

/**
 * Parses a copy of a JSON success, which may be a refusal, and which `actualCost` and readers may want. The caller of
 * `api.fetch` still gets all of it.
 *
 * @param hasReaders - Whether any of the user's readers may want the body.
 */
export async function readCopy(
  attempt: Attempt,
  reply: Reply,
  mostBytes: number,
  hasReaders: boolean,
): Promise<AttemptResult> {
  const { request, run, engine } = attempt;
  const { headers, response } = reply;
  const type = headers.get('content-type') ?? '';
  const length = Number(headers.get('content-length'));
  const isWanted = hasReaders || Boolean(request.actualCost);
  const maxBytes = isWanted ? mostBytes : Math.min(mostBytes, LONGEST_ENVELOPE_BYTES);
  if (!JSON_TYPE.test(type) || length > maxBytes || typeof response?.clone !== 'function')
    return { kind: 'answered', reply };

  const copy = peek(response, maxBytes, attempt, isWanted ? LONGEST_COPY_MS : ENVELOPE_GRACE_MS);
  const relayed = { ...reply, response: copy.response };
  const isInTime =
    length <= LONGEST_ENVELOPE_BYTES &&
    (await firstValueFrom(race(from(copy.bytes), timerAt(engine.clock.now() + ENVELOPE_GRACE_MS, engine.clock))));
  const delivery = isInTime || run.future.isDone() ? undefined : deliver(attempt, relayed, holdReply(attempt, relayed));
  const bytes = await copy.bytes;
  const body = bytes && bytes.length <= maxBytes ? jsonOrText(toText(bytes, type), request.parseJson) : undefined;
  const read = { ...relayed, body };
  return delivery
    ? { kind: 'delivered', reply: read, delivery }
    : { kind: 'answered', reply: failedWith(read, failureIn(read, false)) };
}
