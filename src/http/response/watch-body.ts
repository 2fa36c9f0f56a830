import { follow, unfollow } from '../../support/abort-signals.js';
import { type NodeStream, isNodeStream } from './body.js';
import { Relay } from './relay.js';

/** A body of up to this size ends by itself, so a response that nobody reads does not keep its place. */
const READ_AHEAD_BYTES = 2 ** 16;

/** The same response, and a promise for the moment at which its body ends, breaks off or is cancelled. */
export function watchBody(
  response: Response,
  signal: AbortSignal | undefined,
): { response: Response; ended: Promise<void> } | undefined {
  const { body } = response;
  if (isNodeStream(body)) return { response, ended: closeOf(body, signal) };
  if (!Relay.accepts(response)) return undefined;
  const relay = new Relay(response, signal, READ_AHEAD_BYTES);
  relay.stopReadingAlong();
  return { response: relay.response, ended: relay.ended };
}

/** Not every transport heeds the signal. */
function closeOf(body: NodeStream, signal: AbortSignal | undefined): Promise<void> {
  return new Promise((resolve) => {
    const end = (): void => {
      if (signal) unfollow(signal, follower);
      resolve();
    };
    const follower = { abort: end };
    if (signal) follow(signal, follower);
    body.on('close', end);
  });
}
