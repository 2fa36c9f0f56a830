import { fromUtf8 } from '../../support/utf8.js';
import type { JsonParser } from './json.js';

/** How a body is read. `stream` leaves it in the response. */
export type ParseMode = 'auto' | 'json' | 'text' | 'bytes' | 'stream';

/** What node-fetch gives in place of a web stream. */
export interface NodeStream extends AsyncIterable<Uint8Array> {
  readonly readableFlowing: boolean | null;
  readonly readableLength: number;
  destroy(error?: unknown): void;
  on(event: 'error' | 'close' | 'unpipe', listener: (subject: unknown) => void): void;
  prependListener(event: 'data', listener: (chunk: Uint8Array | string) => void): void;
}

export const JSON_TYPE = /[/+-]json(-[\d.]+)?\s*(;|$)/i;
const TEXT_TYPE = /^\s*text\/|[/+-](xml|javascript|urlencoded|yaml|ndjson|jsonl)\b|charset=/i;
const UNKNOWN_TYPE = /^\s*($|(application|binary)\/octet-stream)/i;

export interface BodyReader {
  /** Settles at the end of the body, or as soon as more than the limit has come. */
  readonly bytes: Promise<Uint8Array>;
  cancel(): void;
}

/** Reads a body of any fetch implementation. A result longer than `limit` means that the rest was dropped. */
export function readBytes(response: Response, limit: number): BodyReader {
  const body = response.body as ReadableStream<Uint8Array> | NodeStream | null | undefined;
  if (!body || !('getReader' in body || Symbol.asyncIterator in body)) {
    return { bytes: response.arrayBuffer().then((buffer) => new Uint8Array(buffer)), cancel: () => undefined };
  }
  if ('getReader' in body) {
    const reader = body.getReader();
    const cancel = (): void => void reader.cancel().catch(() => undefined);
    return { bytes: collect(() => reader.read(), cancel, limit), cancel };
  }
  const chunks = body[Symbol.asyncIterator]();
  const cancel = (): void => release(body);
  return { bytes: collect(() => chunks.next(), cancel, limit), cancel };
}

/** Lets go of the connection. */
export function discard(response: Response | undefined): void {
  const body = response?.body as ReadableStream | NodeStream | null | undefined;
  if (body && 'cancel' in body) body.cancel().catch(() => undefined);
  else release(body);
}

export function isNodeStream(body: unknown): body is NodeStream {
  return typeof (body as NodeStream | undefined)?.on === 'function';
}

/** Destroys a Node stream and those that are piped into it: node-fetch's body does not take its socket with it. */
export function release(stream: unknown): void {
  if (isNodeStream(stream)) stream.on('unpipe', release);
  (stream as Partial<NodeStream> | undefined)?.destroy?.();
}

/** Joins chunks until they end, or are longer than `limit`. */
export async function collect(
  read: () => Promise<{ done?: boolean; value?: Uint8Array }>,
  cancel: () => void,
  limit: number,
): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  while (length <= limit) {
    const { done, value } = await read();
    if (done) break;
    chunks.push(value!);
    length += value!.length;
  }
  if (length > limit) cancel();
  if (chunks.length === 1) return chunks[0]!;
  const bytes = new Uint8Array(length);
  let offset = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, offset);
    offset += chunk.length;
  }
  return bytes;
}

export function toText(bytes: Uint8Array, type: string): string {
  const charset = /charset="?([\w-]+)/i.exec(type)?.[1];
  try {
    if (charset && !/^utf-?8$/i.test(charset)) return new TextDecoder(charset).decode(bytes);
  } catch {
    // An unknown charset is most likely UTF-8 too.
  }
  return fromUtf8(bytes);
}

/**
 * Goes by what the body is more than by its label, since servers often send JSON as text.
 *
 * @throws SyntaxError if JSON was promised or asked for, and this is none.
 */
export function parseBody(
  bytes: Uint8Array,
  type: string,
  mode: ParseMode,
  parseJson: JsonParser = JSON.parse,
): unknown {
  if (mode === 'bytes') return new Uint8Array(bytes);
  if (mode === 'text') return toText(bytes, type);
  if (bytes.length === 0) return undefined;
  if (mode === 'json' || JSON_TYPE.test(type)) {
    const text = toText(bytes, type);
    return /\S/.test(text) ? parseJson(text) : undefined;
  }
  const isText = TEXT_TYPE.test(type);
  if (!isText && !UNKNOWN_TYPE.test(type)) return new Uint8Array(bytes);
  const text = toText(bytes, type);
  const value = jsonOrText(text, parseJson);
  return value !== text || isText || (type === '' && !text.includes('\ufffd')) ? value : new Uint8Array(bytes);
}

/** Only objects and arrays count, so that the text `007` or `true` stays text. */
export function jsonOrText(text: string, parseJson: JsonParser = JSON.parse): unknown {
  try {
    return /^\s*[[{]/.test(text) ? parseJson(text) : text;
  } catch {
    return text;
  }
}
