import { follow, unfollow } from '../../support/abort-signals.js';
import { keepAlive, weakRefTo, whenCollected } from '../../support/collector.js';
import { overriding } from './raw-response.js';

type Reader = ReadableStreamDefaultReader<Uint8Array>;
type Read = Promise<ReadableStreamReadResult<Uint8Array>>;

/** With this much fetched before anybody asks, a short body ends by itself. */
const READ_AHEAD_BYTES = 2 ** 16;

/** Hears of the caller's reads. It must not be able to reach the relay, which could then never be collected. */
export interface ReadListener {
  asked(): void;
  given(): void;
}

const relays = /* @__PURE__ */ new WeakMap<Response, Relay>();

/**
 * Passes a body on to the caller of `api.fetch`, and lets the handler read along. `Response.clone()` will not do: in Node,
 * an abort after one of the two bodies was cancelled ends the process, or leaves the other's reader waiting for ever.
 */
export class Relay {
  /** What the caller gets in place of the response. */
  readonly response: Response;
  /** Resolves when the body ends, breaks off or is cancelled. */
  readonly ended: Promise<void>;
  private readonly reader: Reader;
  /** The reads that one side has made, and the other has yet to see. The handler's list is gone once it stops reading. */
  private readonly forCaller: Read[] = [];
  private forHandler: Read[] | undefined = [];
  /** The bytes in `forCaller` that have come. */
  private bufferedBytes = 0;
  private listener: ReadListener | undefined;
  private isReadingAhead = false;

  /** @param onChunk - Sees each chunk just before the caller does. */
  constructor(
    original: Response,
    private readonly signal: AbortSignal | undefined,
    private readonly onChunk?: (chunk: Uint8Array) => void,
  ) {
    const body = original.body!;
    const isBytes = isByteStream(body);
    this.reader = body.getReader();
    this.ended = endOf(this.reader, signal);
    const source = {
      type: isBytes ? 'bytes' : undefined,
      pull: (controller: ReadableByteStreamController) => this.pass(controller, isBytes),
      cancel: (reason: unknown) => this.reader.cancel(reason),
    };
    const stream = new (body.constructor as typeof ReadableStream)(source as UnderlyingSource<Uint8Array>, {
      highWaterMark: 0,
    });
    whenCollected(stream, cancel.bind(undefined, this.reader));
    // Node stops following a request's signal once its response is collected.
    keepAlive(stream, original);
    this.response = withBody(original, stream);
    relays.set(this.response, this);
  }

  /** The relay that has made `response`, or else a new one. */
  static of(response: Response, signal: AbortSignal | undefined): Relay {
    return relays.get(response) ?? new Relay(response, signal).stopReadingAlong();
  }

  static accepts({ body }: Response): boolean {
    return typeof body?.getReader === 'function';
  }

  /** The handler's next chunk. */
  async readAlong(): Promise<{ done: boolean; value?: Uint8Array }> {
    return this.forHandler ? this.next(this.forHandler, this.forCaller) : { done: true };
  }

  stopReadingAlong(): this {
    this.forHandler = undefined;
    return this;
  }

  /** From now on the relay also reads ahead of the caller. */
  watch(listener: ReadListener): void {
    this.listener = listener;
    void this.readAhead();
  }

  private async readAhead(): Promise<void> {
    if (this.isReadingAhead) return;
    this.isReadingAhead = true;
    while (this.bufferedBytes < READ_AHEAD_BYTES) {
      const read = this.read(this.forCaller, this.forHandler);
      // The caller meets the end, or the error, in its turn.
      if (
        await read.then(
          ({ done }) => done,
          () => true,
        )
      )
        return;
    }
    this.isReadingAhead = false;
  }

  private async pass(controller: ReadableByteStreamController, isBytes: boolean): Promise<void> {
    this.listener?.asked();
    const { done, value } = await this.next(this.forCaller, this.forHandler);
    this.bufferedBytes -= value?.length ?? 0;
    this.listener?.given();
    if (this.listener) void this.readAhead();
    if (!done) this.onChunk?.(value);
    // A byte stream takes the chunk's memory away from the handler.
    if (!done) return controller.enqueue((isBytes ? value.slice() : value) as Uint8Array<ArrayBuffer>);
    controller.close();
    controller.byobRequest?.respond(0);
  }

  private async next(own: Read[], other: Read[] | undefined): Read {
    const result = await (own.shift() ?? this.read(other));
    if (this.signal?.aborted) throw this.signal.reason;
    return result;
  }

  /** Takes the next chunk from the server, and keeps it for those `sides` too. */
  private read(...sides: (Read[] | undefined)[]): Read {
    const read = this.reader.read().then((result) => {
      this.bufferedBytes += result.value?.length ?? 0;
      return result;
    });
    for (const side of sides) side?.push(read);
    return read;
  }
}

/** Only such a stream can be read into the caller's own buffer. */
function isByteStream(body: ReadableStream): boolean {
  try {
    body.getReader({ mode: 'byob' }).releaseLock();
    return true;
  } catch {
    return false;
  }
}

/** In a function of its own, so that a long-lived signal does not keep an abandoned relay from being collected. */
function endOf(reader: Reader, signal: AbortSignal | undefined): Promise<void> {
  // Not every transport heeds the signal, and Node's does not once the last byte has come in.
  const follower = { abort: (reason: unknown): void => cancel(reader, reason) };
  if (signal) follow(signal, follower);
  // Weakly, since a listener on the signal may reach the relay.
  const followed = signal && weakRefTo(signal);
  const end = (): void => unfollow(followed?.deref(), follower);
  return reader.closed.then(end, end);
}

function cancel(reader: Reader, reason?: unknown): void {
  reader.cancel(reason).catch(() => undefined);
}

function withBody(original: Response, body: ReadableStream): Response {
  const { status, statusText, headers, url, type, redirected } = original;
  const copy = new (original.constructor as typeof Response)(body, { status: Math.min(status, 599), headers });
  // A transport may have added fields of its own. Methods that it has added would read the original.
  const added = Object.entries(original).filter(([name, value]) => !(name in copy) && typeof value !== 'function');
  Object.assign(copy, Object.fromEntries(added));
  return overriding(copy, { status, statusText, headers, url, type, redirected });
}
