import { HttpError } from '../errors.js';
import { describe, excerpt } from './failure.js';
import { type Attempt, type AttemptResult, untilAborted } from '../attempt.js';
import type { Reply } from '../messages.js';
import { discard, readBytes } from '../../support/bodies.js';
import { parseBody, toText } from './body.js';
import { failedWith, failureIn } from '../events/opening.js';
import { costListener, isEventStream, readEvents } from '../events/read-events.js';
import { readCopy } from './read-copy.js';

/** What bounds the reading of bodies. */
export interface DownloadSettings {
  readonly maxBytes: number;
  /** Whether any of the user's readers may want a body. */
  readonly hasReaders: boolean;
}

/** Reads and parses the body of a success. It is part of the attempt, so a body that breaks off is retried. */
export async function download(
  attempt: Attempt,
  reply: Reply,
  { maxBytes, hasReaders }: DownloadSettings,
): Promise<AttemptResult> {
  try {
    const { parse, actualCost } = attempt.request;
    if (parse === 'stream' && isEventStream(reply))
      return { kind: 'answered', reply: await readEvents(attempt, reply) };
    if (parse === 'stream') return await readCopy(attempt, reply, maxBytes, hasReaders);
    const bytes = await readAll(attempt, reply, maxBytes);
    if (actualCost && isEventStream(reply)) costListener(attempt, reply)(bytes);
    const whole = { ...reply, bytes, body: parsed(reply, bytes) };
    return { kind: 'answered', reply: failedWith(whole, failureIn(whole, isEventStream(reply))) };
  } catch (error) {
    return { kind: 'unreadable', reply, error };
  }
}

async function readAll({ request, run }: Attempt, reply: Reply, maxBytes: number): Promise<Uint8Array> {
  const { headers, response } = reply;
  const tooLarge = (): Error => unusable(reply, `with a body above maxBodyBytes (${maxBytes})`);
  if (request.method !== 'HEAD' && maxBytes < Number(headers.get('content-length'))) {
    discard(response);
    throw tooLarge();
  }
  const reader = readBytes(response!, maxBytes);
  const bytes = await untilAborted(run, reader.bytes).catch((error: unknown) => {
    reader.cancel();
    throw reply.redactor().error(error);
  });
  if (bytes.length > maxBytes) throw tooLarge();
  return bytes;
}

/** The value of a reply's bytes. */
export function parsed(reply: Reply, bytes: Uint8Array): unknown {
  const type = reply.headers.get('content-type') ?? '';
  try {
    return parseBody(bytes, type, reply.request.parse, reply.request.parseJson);
  } catch {
    throw unusable(reply, `with a body (${type || 'no type'}) that is not JSON`, toText(bytes, type));
  }
}

function unusable(reply: Reply, fault: string, text?: string): HttpError {
  const { status, headers } = reply;
  const redactor = reply.redactor();
  const body = text && redactor.text(text);
  const message = `${describe(reply)} answered ${status} ${fault}${body ? `: ${excerpt(body)}` : ''}`;
  return new HttpError(message, { status, headers: redactor.headers(headers), body });
}
