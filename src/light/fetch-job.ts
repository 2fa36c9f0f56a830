import { type BasicEngine, type Job, type Run, backoff, DEFAULT_RETRY } from '../engine/index.js';
import { untilAborted } from '../http/attempt.js';
import { isPending, isStream } from '../http/request/body.js';
import type { FetchArguments } from '../http/request/fetch-arguments.js';
import type { HttpOptions } from '../http/options.js';
import { discard, jsonIn } from '../support/bodies.js';
import { holdBody } from '../http/response/deliver.js';
import { LONGEST_FAILURE_BYTES, peek } from '../http/response/peek.js';
import { coverDownload, withSignal } from '../http/response/raw-response.js';
import { isIdempotent, isSafe } from '../http/retry/methods.js';
import { exposedHeader, redirectError } from '../http/transport/page.js';
import type { Sender } from '../http/transport/transport.js';
import { withoutParts } from '../limit/cost.js';
import { parseWaits } from '../signals/duration.js';
import { entriesIn } from '../signals/entries.js';
import { showsMixedOutcome } from '../signals/partial-work.js';
import { dateOf } from '../signals/time.js';

/** The attempts of one call of `throttledFetch`. */
export class FetchJob implements Job {
  private refusals = 0;

  constructor(
    private readonly engine: BasicEngine,
    private readonly transport: Sender,
    private readonly request: FetchArguments,
    private readonly holdUntil: HttpOptions['holdUntil'],
  ) {}

  async run(run: Run): Promise<unknown> {
    const controller = new AbortController();
    run.onAbort((reason) => controller.abort(reason));
    const { engine, holdUntil } = this;
    const signal = this.request.call.signal ?? undefined;
    const responding = this.send(controller.signal);
    let response = await untilAborted(run, responding).catch((error: unknown) => {
      responding.then(discard, () => undefined);
      throw error;
    });
    if (response.status === 429) this.holdQueue(response);
    run.arrived();
    if (signal) coverDownload(response, signal, controller);
    // Behind a redirect, the refusal concerns the last hop, and the first may have been applied.
    let didNothing = response.status === 429 && !response.redirected;
    if (didNothing && !isIdempotent(this.request.method)) {
      const copy = peek(response, LONGEST_FAILURE_BYTES, { run, engine, request: { settings: { signal } } });
      const bytes = await copy.bytes;
      response = copy.response;
      didNothing = !bytes || !showsMixedOutcome(entriesIn(jsonIn(bytes)));
    }
    if (didNothing) run.setCost(withoutParts(run.amounts));
    if (run.future.isDone() || this.goesAgain(response, didNothing)) {
      discard(response);
      return void run.retry(0);
    }
    const held = holdBody(response, { run, holdUntil, signal, clock: engine.clock });
    if (!held) return withSignal(response, signal);
    run.deliver(withSignal(held.response, signal));
    return held.ended;
  }

  private async send(signal: AbortSignal): Promise<Response> {
    const { url, method, headers, body, init, source } = this.request;
    const content = { ...init, method, headers, body: isPending(body) ? await body : body, signal };
    const exposed = exposedHeader(headers, init);
    const response = await this.transport.send(url, exposed ? { ...content, redirect: 'manual' } : content, source);
    const error = redirectError(response, exposed);
    if (error) throw error;
    return response;
  }

  private holdQueue({ headers }: Response): void {
    const { engine } = this;
    const waits = parseWaits(headers.get('retry-after') ?? '', dateOf(headers) ?? engine.clock.epochNow());
    const waitMs = Math.max(0, ...waits.map((wait) => wait?.ms ?? 0));
    this.refusals++;
    // A wait of 0 is often one that was rounded down.
    engine.hold(engine.scope('all'), waitMs || backoff(DEFAULT_RETRY, this.refusals), 'refusal');
  }

  private goesAgain({ status }: Response, didNothing: boolean): boolean {
    const { method, body } = this.request;
    const canBeSentAgain = !isStream(body) && (didNothing || isSafe(method));
    return status === 429 && this.refusals < DEFAULT_RETRY.attempts && canBeSentAgain && !this.engine.isClosed;
  }
}
