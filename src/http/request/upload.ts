import { isObject } from '../../support/checks.js';
import { isNodeStream } from '../../support/bodies.js';
import { isStream, unsendable } from './body.js';

/** The ways in which the kinds of stream can be closed. */
interface Closable {
  destroy?(): unknown;
  cancel?(): unknown;
  return?(): unknown;
}

/** Uploads that go on after their calls have ended. */
const handedOver = new WeakSet<object>();

/** A Node stream reports a failure, such as a missing file, whether or not it is being read. */
export function onUploadError(body: unknown, listener: (error: unknown) => void): void {
  if (!isNodeStream(body)) return;
  body.on('error', listener);
  const { errored } = body as { errored?: unknown };
  if (errored) listener(errored);
}

/** Frees what a streamed body holds, such as a file descriptor. */
export function closeUpload(body: unknown): void {
  if (!isStream(body) || handedOver.has(body as object)) return;
  // The call has its outcome, and an error that nobody listens to would end the process.
  onUploadError(body, () => undefined);
  const stream = body as Closable;
  new Promise((resolve) => resolve((stream.destroy ?? stream.cancel ?? stream.return)?.call(stream))).catch(
    () => undefined,
  );
}

/** A server may accept a request while its body is still coming, so the transport keeps an upload that it has begun. */
export function handOverUpload(body: unknown): void {
  if (isObject(body) && body.readableDidRead !== false && body.locked !== false) handedOver.add(body);
}

/**
 * Streams that can only be piped, as those of the form-data package, suit node-fetch. Any other `fetch` would send
 * their name, "[object FormData]", and meets an error here instead.
 */
export function guardedUpload<Body>(body: Body): Body {
  if (!isObject(body) || !('pipe' in body) || Symbol.asyncIterator in body) return body;
  return new Proxy(body, {
    get: (stream, key) => {
      if (key === Symbol.toPrimitive) throw unsendable(stream);
      const value: unknown = Reflect.get(stream, key);
      return typeof value === 'function' && key !== 'constructor' ? value.bind(stream) : value;
    },
  });
}
