import { type SchedulerLike, Subscription } from 'rxjs';
import { follow, unfollow } from '../../support/abort-signals.js';
import { invalid } from '../../support/checks.js';
import { timerAt } from '../../support/clock.js';
import { type NodeStream, isNodeStream } from '../../support/bodies.js';
import { type ReadListener, Relay } from './relay.js';

/** A caller who asks for no chunk in this time may be waiting for another call, which needs the place. */
const IDLE_MS = 1000;

/** A response for the caller, and the moment from which it no longer counts as in flight. */
export interface WatchedBody {
  readonly response: Response;
  readonly ended: Promise<void>;
}

export function checkHoldUntil(holdUntil: 'headers' | 'body' | undefined): void {
  if (!['headers', 'body'].includes(holdUntil ?? 'headers')) throw invalid('holdUntil', 'headers or body', holdUntil);
}

/**
 * Watches for the moment at which a body ends, breaks off or is cancelled.
 *
 * @param clock - With it, the watch also ends once nobody reads.
 */
export function watchBody(
  response: Response,
  signal: AbortSignal | undefined,
  clock: SchedulerLike | undefined,
): WatchedBody | undefined {
  const { body } = response;
  if (isNodeStream(body)) return { response, ended: watchNodeStream(body, signal, clock) };
  if (!Relay.accepts(response)) return undefined;
  const [relay, watch] = [Relay.of(response, signal), new Watch(clock)];
  relay.watch(watch);
  void relay.ended.then(watch.end);
  return { response: relay.response, ended: watch.ended };
}

function watchNodeStream(
  body: NodeStream,
  signal: AbortSignal | undefined,
  clock: SchedulerLike | undefined,
): Promise<void> {
  // A Node stream does not tell when it is asked, but one that has a consumer and no data is being waited for.
  const watch = new Watch(clock, () => body.readableFlowing !== null && body.readableLength === 0);
  // Unlike `on`, this does not start the flow.
  body.prependListener('data', () => watch.given());
  body.on('close', watch.end);
  // Not every transport heeds the signal.
  const follower = { abort: watch.end };
  if (signal) follow(signal, follower);
  return watch.ended.then(() => unfollow(signal, follower));
}

/** Ends by itself once no chunk has been asked for in a while. It sets one timer for that while, and not one for each chunk. */
class Watch implements ReadListener {
  end!: () => void;
  readonly ended = new Promise<void>((resolve) => {
    this.end = () => {
      this.clock = undefined;
      this.timer.unsubscribe();
      resolve();
    };
  });
  private isAsked = false;
  private givenAt = 0;
  private timer = Subscription.EMPTY;

  constructor(
    private clock: SchedulerLike | undefined,
    private readonly isAwaited?: () => boolean,
  ) {
    this.given();
  }

  asked(): void {
    this.isAsked = true;
  }

  given(): void {
    if (!this.clock) return;
    [this.isAsked, this.givenAt] = [false, this.clock.now()];
    if (this.timer.closed) this.wait(this.clock);
  }

  private wait(clock: SchedulerLike): void {
    const { givenAt } = this;
    this.timer = timerAt(givenAt + IDLE_MS, clock).subscribe(() => {
      if (this.givenAt > givenAt) this.wait(clock);
      else if (!this.isAsked && !this.isAwaited?.()) this.end();
    });
  }
}
