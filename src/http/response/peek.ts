import type { CallSettings, Engine, Run } from '../../engine/index.js';
import { timerAt } from '../../support/clock.js';
import { untilAborted } from '../attempt.js';
import { type BodyReader, type NodeStream, collect, isNodeStream, readBytes } from '../../support/bodies.js';
import { Relay } from './relay.js';

/** How long a failure's body may keep other calls, or the caller of `api.fetch`, waiting for what it says. */
export const LONGEST_PEEK_MS = 1000;
export const LONGEST_FAILURE_BYTES = 2 ** 20;

/** A body that is being looked into. */
export interface Peek {
  /** What the caller gets in place of the response. It has all of the body. */
  readonly response: Response;
  /** The start of the body, if it comes soon. */
  readonly bytes: Promise<Uint8Array | undefined>;
}

/** What reading a body needs of an attempt. */
interface Reading {
  readonly run: Run;
  readonly engine: Pick<Engine, 'clock'>;
  readonly request: { readonly settings: Pick<CallSettings, 'signal'> };
}

export function peek(response: Response, limit: number, attempt: Reading, withinMs = LONGEST_PEEK_MS): Peek {
  if (!Relay.accepts(response))
    return { response, bytes: readWithin(readBytes(copyOf(response), limit), attempt, withinMs) };
  const relay = new Relay(response, attempt.request.settings.signal);
  const stop = (): void => void relay.stopReadingAlong();
  const reader = { bytes: collect(() => relay.readAlong(), stop, limit), cancel: stop };
  return { response: relay.response, bytes: readWithin(reader, attempt, withinMs) };
}

/** The status is the news, so a body that breaks off or does not end in time is only missing. */
export async function readWithin(
  reader: BodyReader,
  { run, engine: { clock } }: Reading,
  withinMs: number,
): Promise<Uint8Array | undefined> {
  let giveUp!: () => void;
  const timer = timerAt(clock.now() + withinMs, clock).subscribe(() => giveUp());
  try {
    return await untilAborted(run, Promise.race([reader.bytes, new Promise<never>((_, reject) => (giveUp = reject))]));
  } catch {
    return void reader.cancel();
  } finally {
    timer.unsubscribe();
  }
}

/** For a response whose body is no web stream. */
function copyOf(response: Response): Response {
  const source: unknown = response.body;
  const copy = response.clone();
  if (!isNodeStream(source)) return copy;

  // node-fetch pipes the body into two new streams, which hear nothing of its errors and have no listener for theirs.
  const [kept, read] = [response.body, copy.body] as unknown as [NodeStream, NodeStream];
  for (const branch of [kept, read]) {
    branch.on('error', () => undefined);
    source.on('error', (error) => branch.destroy(error));
  }
  // The reader must not take the connection with it when it gives up.
  const body = { [Symbol.asyncIterator]: () => read[Symbol.asyncIterator](), destroy: () => read.destroy() };
  return { body } as unknown as Response;
}
