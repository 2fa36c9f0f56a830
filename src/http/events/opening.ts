import { isErrorInPlaceOfData } from '../../signals/envelope.js';
import type { HttpRequest, Reply } from '../messages.js';
import { parseJsonText, toJsonText } from '../response/json.js';
import { EventParser } from './parser.js';

/** What `statusOfEvent` gives for an event that comes before any output. */
const CONTINUE = 100;
const NO_OUTPUT: Failure = { status: 502, text: 'The stream ended before any output' };

/** An error inside a 200. */
interface Failure {
  readonly status: number;
  readonly text: string;
}

/** Reads the start of an event stream, up to its first output or its failure. */
export class Opening {
  isOver = false;
  failure: Failure | undefined;
  private readonly parser = new EventParser();
  /** All that has come, while that holds no event. */
  private bare: Uint8Array[] | undefined = [];

  constructor(private readonly request: HttpRequest) {}

  feed(chunk: Uint8Array): void {
    this.bare?.push(chunk);
    for (const data of this.parser.feed(chunk)) this.take(data);
  }

  /** The stream has ended, or has broken off. */
  end(): void {
    // Clients read a last event that lacks its blank line.
    for (const data of this.parser.feed('\n\n')) this.take(data);
    // Google may send an error as bare JSON in place of an event.
    const bare = this.bare?.map((chunk) => new TextDecoder().decode(chunk)).join('');
    if (bare && /^\s*[[{]/.test(bare)) this.take(bare);
    if (!this.isOver) [this.isOver, this.failure] = [true, NO_OUTPUT];
  }

  /** @param data - Unset for an event that was too long to read. */
  private take(data: string | undefined): void {
    this.bare = undefined;
    if (this.isOver || data === '' || data === '[DONE]') return;
    const status = data && statusOf(jsonOf(data, this.request), this.request);
    this.isOver = status !== CONTINUE;
    if (status && status >= 400) this.failure = { status, text: data };
  }
}

/** The failure in a body that has been read whole, if `statusOfEvent` finds one. */
export function failureIn({ request, body, bytes }: Reply, isEventStream: boolean): Failure | undefined {
  if (!request.statusOfEvent) return undefined;
  if (isEventStream) {
    const opening = new Opening(request);
    opening.feed(bytes!);
    opening.end();
    return opening.failure;
  }
  const status = isErrorInPlaceOfData(body) && statusOf(body, request);
  return status && status >= 400 ? { status, text: toJsonText(body) } : undefined;
}

/** The reply with the status of the failure, if there is one. Its response stays the server's own. */
export function failedWith(reply: Reply, failure: Failure | undefined): Reply {
  if (!failure) return reply;
  const redactor = reply.redactor();
  const text = redactor.text(failure.text);
  return {
    ...reply,
    status: failure.status,
    text,
    body: redactor.body(text),
    headers: redactor.headers(reply.headers),
  };
}

function statusOf(event: unknown, { statusOfEvent }: HttpRequest): number | undefined {
  try {
    const status = event === undefined ? undefined : statusOfEvent!(event);
    return Number.isInteger(status) ? status : undefined;
  } catch {
    // A faulty reader must not fail a request that the server has answered.
    return undefined;
  }
}

export function jsonOf(data: string, { parseJson = parseJsonText }: HttpRequest): unknown {
  try {
    return parseJson(data);
  } catch {
    return undefined;
  }
}
