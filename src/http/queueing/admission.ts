import type { Future } from '../../future/future.js';
import type { Credentials } from '../auth/credentials.js';
import { markActed } from '../../support/acted.js';
import type { Breaker } from '../retry/breaker.js';
import { cappedBy } from '../../limit/cost.js';
import type { Engine, Job, JobRecord, Placement, Run, Scope, Submission } from '../../engine/index.js';
import { describe } from '../response/failure.js';
import type { Learner } from '../../learning/learner.js';
import { retryStateOf } from '../../learning/retry.js';
import { type Attempt, DEAF, History } from '../attempt.js';
import type { HttpRequest } from '../messages.js';
import { targetOf } from './learn.js';
import type { Outlook } from './outlook.js';
import { closeUpload, onUploadError } from '../request/upload.js';

/** What a request meets on its way through the queue. */
export interface Checkpoints {
  readonly learner: Learner | undefined;
  readonly breaker: Breaker | undefined;
  readonly credentials: Credentials | undefined;
  readonly outlook: Outlook;
}

/** Puts requests in the queue, in the scopes of their routes, keys, server and token. */
export class Admission {
  /** By URL: resolves when the calls so far whose bodies had to be read have lined up. */
  private readonly unread = new Map<string, Promise<void>>();

  /** @param send - Makes one attempt. */
  constructor(
    readonly engine: Engine,
    private readonly checkpoints: Checkpoints,
    readonly send: (attempt: Attempt) => Promise<unknown>,
  ) {}

  enqueue<T>(request: HttpRequest): Future<T> {
    return this.admit(request, () => {
      const { bulk, body, withBody } = request;
      const { settings, scopes } = this.placeOf(request);
      this.checkpoints.outlook.note(request, scopes);
      const isLate = !bulk && (withBody !== undefined || this.followsUnread(request));
      const isDeferred = Boolean(bulk) || isLate;
      const job = new RequestJob(this, request);
      const submission = this.engine.submit<T>(
        job,
        isLate && request.own.sequence === undefined ? { ...settings, sequence: undefined } : settings,
        { scopes, isDeferred, isBatch: bulk !== undefined },
      );
      const abort = (error: unknown): void => submission.fail(error, true);
      job.call = submission;
      bulk?.hold(submission);
      if (isLate) this.lineUpLate(job, submission).catch(abort);
      if (!request.isReplayable) onUploadError(body, abort);
      return submission.future;
    });
  }

  /** @throws CircuitOpenError */
  admit<T>(request: HttpRequest, enqueue: () => Future<T>): Future<T> {
    const { breaker } = this.checkpoints;
    return breaker ? breaker.admit(request, enqueue) : enqueue();
  }

  private followsUnread({ url, settings }: HttpRequest): boolean {
    return settings.sequence !== undefined && this.unread.has(url.href);
  }

  /**
   * `callOptions` may need the body of a `Request` to give its `sequence`. Until that is known, the call holds those with a
   * sequence that were made after it for the same URL.
   */
  private async lineUpLate(job: RequestJob, submission: Submission): Promise<void> {
    if (submission.future.isDone()) return;
    const { request } = job;
    const { href } = request.url;
    const earlier = this.unread.get(href);
    let done!: () => void;
    const all = Promise.all([earlier, new Promise<void>((resolve) => (done = job.onEnd = resolve))]).then(() => {
      if (this.unread.get(href) === all) this.unread.delete(href);
    });
    this.unread.set(href, all);
    job.request = { ...request, ...(await request.withBody?.()) };
    if (job.request.settings.sequence !== undefined) await earlier;
    if (!submission.future.isDone()) this.engine.ready(submission, this.placeOf(job.request));
    done();
  }

  /** From narrow to wide. */
  private scopesOf(request: HttpRequest): Scope[] {
    const { engine } = this;
    const { learner, breaker, credentials } = this.checkpoints;
    const isExempt = request.routes.some(({ exempt }) => exempt);
    const scopes = request.routes.map(({ role, name, limits }) => engine.scope(role, name, { limits }));
    scopes.push(...request.settings.scopes.map((key) => engine.scope('scope', key)));
    if (!isExempt) scopes.push(engine.scope('server', request.server));
    if (breaker) scopes.push(breaker.scopeOf(request));
    const login = credentials?.scopeOf(request);
    if (login) scopes.push(login);
    if (!isExempt) scopes.push(engine.scope(request.url.origin === request.firstOrigin ? 'all' : 'hop', request.root));
    return learner ? learner.scopesOf(targetOf(request), scopes) : scopes;
  }

  placeOf(request: HttpRequest): Placement {
    const { settings } = request;
    const scopes = this.scopesOf(request);
    if (!settings.isEstimate) return { settings, scopes };
    // The server may well take a request whose estimate is above a limit's size.
    const amounts = cappedBy(
      settings.amounts,
      scopes.flatMap(({ limits }) => limits),
    );
    return { settings: { ...settings, amounts }, scopes };
  }
}

/** One call's requests: the first, its retries, and those that redirects make of it. */
class RequestJob implements Job {
  private history = new History();
  /** A batch's request without its keys, once it has been given some. */
  private blank: HttpRequest | undefined;
  call: Submission | undefined;
  onEnd: (() => void) | undefined;
  private readonly upload: HttpRequest['body'];

  constructor(
    private readonly admission: Admission,
    public request: HttpRequest,
  ) {
    this.upload = request.isReplayable ? undefined : request.body;
  }

  get name(): string {
    return describe(this);
  }

  get cause(): unknown {
    return this.history.cause;
  }

  get record(): JobRecord {
    const { history } = this;
    // An idempotency key means nothing to another account or region.
    const isBound = this.upload !== undefined || history.mayHaveActed;
    return { isBound, isRepeatable: history.isRepeatable, failure: history.failure };
  }

  run(run: Run): Promise<unknown> {
    if (this.request.bulk && (!this.blank || this.request.bulk.hasShrunk)) {
      const blank = (this.blank ??= this.request);
      this.request = { ...blank, ...blank.bulk!.content(run), settings: { ...blank.settings, amounts: run.amounts } };
    }
    const { request, history, admission } = this;
    if (run.origin.future !== run.future) history.counts = retryStateOf(run);
    const continueAs = (next: HttpRequest, delayMs: number): void => {
      admission.admit(next, () => run.future);
      this.request = next;
      run.continueIn(admission.placeOf(next), delayMs);
    };
    return admission.send({
      request,
      run,
      engine: admission.engine,
      history,
      continueAs,
      outgoing: { url: request.url, ownHeaders: request.ownHeaders },
      listener: DEAF,
    });
  }

  /** The keys that go again are a new request, in the old one's place. */
  succeeded(values: unknown, run: Run): void {
    const { blank, request } = this;
    const delayMs = blank?.bulk!.sortOut(values, run);
    if (!blank || delayMs === undefined) return;
    [this.request, this.blank, this.history] = [blank, undefined, new History()];
    if (request.redirects.length === 0) return run.retry(delayMs);
    const { scopes, settings } = this.admission.placeOf(blank);
    run.continueIn({ scopes, settings: { ...settings, amounts: this.call!.settings.amounts } }, delayMs);
  }

  failing(error: unknown): void {
    if (this.history.mayHaveActed) markActed(error);
  }

  ended(): void {
    this.onEnd?.();
    closeUpload(this.upload);
    closeUpload(this.request.body);
  }
}
