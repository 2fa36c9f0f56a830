import { type BasicEngine, type Job, type Run, backoff, DEFAULT_RETRY } from '../engine/index.js';
import { untilAborted } from '../http/attempt.js';
import { isPending, isStream } from '../http/request/body.js';
import type { FetchArguments } from '../http/request/fetch-arguments.js';
import { discard } from '../http/response/body.js';
import { coverDownload } from '../http/response/raw-response.js';
import { isSafe } from '../http/retry/methods.js';
import type { Sender } from '../http/transport/transport.js';
import { withoutParts } from '../limit/cost.js';
import { parseWaits } from '../signals/duration.js';
import { dateOf } from '../signals/time.js';

/** The attempts of one call of `throttledFetch`. */
export class FetchJob implements Job {
  private refusals = 0;

  constructor(
    private readonly engine: BasicEngine,
    private readonly transport: Sender,
    private readonly request: FetchArguments,
  ) {}

  async run(run: Run): Promise<Response | undefined> {
    const controller = new AbortController();
    run.onAbort((reason) => controller.abort(reason));
    const responding = this.send(controller.signal);
    const response = await untilAborted(run, responding).catch((error: unknown) => {
      responding.then(discard, () => undefined);
      throw error;
    });
    if (response.status === 429) this.holdQueue(response);
    run.arrived();
    if (response.status === 429 && !response.redirected) run.setCost(withoutParts(run.amounts));
    if (run.future.isDone() || this.goesAgain(response)) {
      discard(response);
      return void run.retry(0);
    }
    const { signal } = this.request.call;
    if (signal) coverDownload(response, signal, controller);
    return response;
  }

  private async send(signal: AbortSignal): Promise<Response> {
    const { url, method, headers, body, init, source } = this.request;
    const content = { ...init, method, headers, body: isPending(body) ? await body : body, signal };
    return this.transport(url, content, source);
  }

  private holdQueue({ headers }: Response): void {
    const { engine } = this;
    const waits = parseWaits(headers.get('retry-after') ?? '', dateOf(headers) ?? engine.clock.epochNow());
    const waitMs = Math.max(0, ...waits.map((wait) => wait?.ms ?? 0));
    this.refusals++;
    // A wait of 0 is often one that was rounded down.
    engine.hold(engine.scope('all'), waitMs || backoff(DEFAULT_RETRY, this.refusals), 'refusal');
  }

  /** Behind a redirect, the refusal concerns the last hop, and the first may have been applied. */
  private goesAgain({ status, redirected }: Response): boolean {
    const { method, body } = this.request;
    const canBeSentAgain = !isStream(body) && (!redirected || isSafe(method));
    return status === 429 && this.refusals < DEFAULT_RETRY.attempts && canBeSentAgain && !this.engine.isClosed;
  }
}
