import { fromUtf8 } from '../../support/utf8.js';
import type { Attempt } from '../attempt.js';
import type { Reply } from '../messages.js';
import { applyActualCost } from '../queueing/correct-cost.js';
import { collect, isNodeStream } from '../../support/bodies.js';
import { parseJsonText } from '../response/json.js';
import { readWithin } from '../response/peek.js';
import { Relay } from '../response/relay.js';
import { EventParser } from './parser.js';

const EVENT_STREAM = /^\s*text\/event-stream\s*(;|$)/i;
const LONGEST_WAIT_MS = 2000;
/** An error is short, so a first event that has not ended within this many bytes is none. */
const LONGEST_OPENING = 2 ** 16;

export function isEventStream({ headers }: Reply): boolean {
  return EVENT_STREAM.test(headers.get('content-type') ?? '');
}

/**
 * Has `actualCost` hear of each event as the caller of `api.fetch` reads it. If the first event stands for a failure, the
 * reply has that status, while its response stays the server's own.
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
  const data = statusOfEvent && (await firstEventOf(relay, attempt));
  relay.stopReadingAlong();
  const status = data ? statusOf(data, attempt) : undefined;
  if (!status) return relayed;
  const redactor = reply.redactor();
  const text = redactor.text(data!);
  return { ...relayed, status, text, body: redactor.body(text), headers: redactor.headers(reply.headers) };
}

/** Takes the chunks of a stream, and corrects the attempt's cost by each event that is JSON. */
export function costListener(attempt: Attempt, { status, headers }: Reply): (chunk: Uint8Array | string) => void {
  const parser = new EventParser();
  return (chunk) => {
    for (const data of parser.feed(chunk)) {
      const body = data && jsonOf(data, attempt);
      if (body) applyActualCost(attempt, { status, headers, body });
    }
  };
}

async function firstEventOf(relay: Relay, attempt: Attempt): Promise<string | undefined> {
  const { request, run, engine } = attempt;
  const parser = new EventParser();
  const events: (string | undefined)[] = [];
  const read = async (): ReturnType<Relay['readAlong']> => {
    const next = events.length > 0 ? { done: true } : await relay.readAlong();
    if (next.value) events.push(...parser.feed(next.value).slice(0, 1));
    return next;
  };
  const stop = (): void => void relay.stopReadingAlong();
  // The response is there, so waiting for more must not time the call out.
  const leftMs = run.startedAt + request.settings.timeout - engine.clock.now();
  const reader = { bytes: collect(read, stop, LONGEST_OPENING), cancel: stop };
  const bytes = await readWithin(reader, attempt, Math.min(LONGEST_WAIT_MS, leftMs / 2));
  // Google may send an error as bare JSON in place of an event.
  return events.length > 0 ? events[0] : bytes && fromUtf8(bytes);
}

function statusOf(data: string, attempt: Attempt): number | undefined {
  try {
    const event = jsonOf(data, attempt);
    const status = event === undefined ? undefined : attempt.request.statusOfEvent!(event);
    return Number.isInteger(status) && status! >= 400 ? status : undefined;
  } catch {
    // A faulty reader must not fail a request that the server has answered.
    return undefined;
  }
}

function jsonOf(data: string, { request: { parseJson = parseJsonText } }: Attempt): unknown {
  try {
    return parseJson(data);
  } catch {
    return undefined;
  }
}
