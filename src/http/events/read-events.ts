import type { Attempt } from '../attempt.js';
import type { Reply } from '../messages.js';
import { applyActualCost } from '../queueing/correct-cost.js';
import { collect, isNodeStream } from '../../support/bodies.js';
import { readWithin } from '../response/peek.js';
import { Relay } from '../response/relay.js';
import { Opening, failedWith, jsonOf } from './opening.js';
import { EventParser } from './parser.js';

const EVENT_STREAM = /^\s*text\/event-stream\s*(;|$)/i;
const LONGEST_WAIT_MS = 2000;
/** A stream may open with a copy of the request. One that has had this many bytes is taken to have output. */
const LONGEST_OPENING = 2 ** 22;

export function isEventStream({ headers }: Reply): boolean {
  return EVENT_STREAM.test(headers.get('content-type') ?? '');
}

/**
 * Has `actualCost` hear of each event as the caller of `api.fetch` reads it. If the stream fails before any output, the
 * reply has the status of that, while its response stays the server's own.
 */
export async function readEvents(attempt: Attempt, reply: Reply): Promise<Reply> {
  const { actualCost, statusOfEvent, settings } = attempt.request;
  const response = reply.response!;
  if (!actualCost && !statusOfEvent) return reply;
  const onChunk = actualCost && costListener(attempt, reply);
  // Unlike `on`, this does not start the flow.
  if (onChunk && isNodeStream(response.body)) response.body.prependListener('data', onChunk);
  if (!Relay.accepts(response)) return reply;

  const relay = new Relay(response, settings.signal, onChunk);
  const relayed = { ...reply, response: relay.response };
  const failure = statusOfEvent && (await failureAtStart(relay, attempt));
  relay.stopReadingAlong();
  return failedWith(relayed, failure);
}

/** Takes the chunks of a stream, and corrects the attempt's cost by each event that is JSON. */
export function costListener(attempt: Attempt, { status, headers }: Reply): (chunk: Uint8Array | string) => void {
  const parser = new EventParser();
  return (chunk) => {
    for (const data of parser.feed(chunk)) {
      const body = data && jsonOf(data, attempt.request);
      if (body) applyActualCost(attempt, { status, headers, body });
    }
  };
}

async function failureAtStart(relay: Relay, attempt: Attempt): Promise<Opening['failure']> {
  const { request, run, engine } = attempt;
  const opening = new Opening(request);
  const read = async (): ReturnType<Relay['readAlong']> => {
    if (opening.isOver) return { done: true };
    const next = await relay.readAlong().catch(() => ({ done: true, value: undefined }));
    if (next.done) opening.end();
    else opening.feed(next.value!);
    return next;
  };
  const stop = (): void => void relay.stopReadingAlong();
  // The response is there, so waiting for more must not time the call out.
  const leftMs = run.startedAt + request.settings.timeout - engine.clock.now();
  const reader = { bytes: collect(read, stop, LONGEST_OPENING), cancel: stop };
  return (await readWithin(reader, attempt, Math.min(LONGEST_WAIT_MS, leftMs / 2))) && opening.failure;
}
