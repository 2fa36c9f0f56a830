/** What node-fetch gives in place of a web stream. */
export interface NodeStream extends AsyncIterable<Uint8Array> {
  readonly readableFlowing: boolean | null;
  readonly readableLength: number;
  destroy(error?: unknown): void;
  on(event: 'error' | 'close' | 'unpipe', listener: (subject: unknown) => void): void;
  prependListener(event: 'data', listener: (chunk: Uint8Array | string) => void): void;
}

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

/** The value of a body that is JSON, and else its text. It is only for a look, since it rounds large integers. */
export function jsonIn(bytes: Uint8Array): unknown {
  const text = new TextDecoder().decode(bytes);
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}
