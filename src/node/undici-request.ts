import type { Run } from '../engine/index.js';
import type { Future } from '../future/future.js';
import type { ClientAnswer } from '../http/messages.js';
import { LONGEST_FAILURE_BYTES } from '../http/response/peek.js';
import { jsonIn } from '../support/bodies.js';
import type { Adapter } from './adapter.js';
import { type Control, type Dialect, type UndiciHandler, dialectOf, tell } from './undici-handlers.js';

/** What undici tells of a request's progress, whichever attempt it is. */
const PROGRESS = ['onResponseStarted', 'onBodySent', 'onRequestSent'];

/**
 * Stands between the attempts at one request and the client's handler, which sees a single response. A success is passed on as it
 * comes. A failure is kept back until it is known to be the last.
 */
export class UndiciRequest {
  private readonly dialect: Dialect;
  private readonly beforeError: unknown[];
  private call: Future<unknown> | undefined;
  /** That of the latest attempt, once it has a connection. */
  private control: Partial<Control> | undefined;
  private stop: { readonly reason: unknown } | undefined;
  private stage: 'unanswered' | 'answered' | 'ended' = 'unanswered';

  constructor(
    private readonly adapter: Adapter,
    private readonly handler: UndiciHandler,
  ) {
    this.dialect = dialectOf(handler);
    // Now, since that is how the client gets the means to abort a request that waits.
    this.beforeError = this.dialect.begin(handler, this.ownControl());
  }

  /** @param submit - Makes the call, unless the client has aborted the request already. */
  start(submit: () => Future<unknown>, failed: () => void): void {
    const error = (reason: unknown): void => {
      if (this.stage === 'answered') return;
      failed();
      this.fail(this.stop ? this.stop.reason : reason);
    };
    if (this.stop) return error(undefined);
    this.call = submit();
    this.call.subscribe({ error });
  }

  /** @param dispatch - Sends the request, with that handler. */
  attempt(run: Run, dispatch: (handler: UndiciHandler) => void): Promise<ClientAnswer> {
    return new Promise((resolve, reject) => {
      // A reader may take a success for a refusal, but the client has it already.
      if (this.stage !== 'unanswered') return reject(new Error('The response has been passed on'));
      const { dialect } = this;
      let kept: [method: string, args: unknown[]][] | undefined = [];
      let head: Pick<ClientAnswer, 'status' | 'headers'> | undefined;
      const chunks: Uint8Array[] = [];
      let [length, isPaused, hasFlowed] = [0, false, false];
      let end!: () => void;
      const ended = new Promise<void>((done) => (end = done));
      const isStalled = (): boolean => {
        const isStill = isPaused && !hasFlowed;
        hasFlowed = false;
        return isStill;
      };

      const pass = (method: string, args: unknown[]): unknown => {
        if (kept) return kept.push([method, args]) > 0;
        const result = this.pass(method, args);
        [isPaused, hasFlowed] = [dialect.isPaused(args, result), true];
        return result;
      };
      const release = (): void => {
        const events = kept ?? [];
        kept = undefined;
        for (const [method, args] of events) pass(method, args);
      };
      const answer = (): void => {
        const body = length > 0 ? jsonIn(Buffer.concat(chunks)) : undefined;
        const outcome = (): unknown => {
          release();
          return this.adapter.holdFor(run, { ended, isStalled });
        };
        resolve({ ...head!, body, wasRedirected: false, outcome });
      };

      const handler: UndiciHandler = {
        [dialect.start]: (...args) => {
          this.control = dialect.controlOf(args);
          run.onAbort((reason) => this.control?.abort?.(reason));
        },
        [dialect.head]: (...args) => {
          head = dialect.headOf(args);
          if (head.status < 200) return true;
          if (head.status < 400) {
            release();
            answer();
          }
          return pass(dialect.head, args);
        },
        [dialect.data]: (...args) => {
          const chunk = args.at(-1) as unknown as Uint8Array;
          if (kept) length += chunks[chunks.push(chunk) - 1]!.length;
          if (kept && length > LONGEST_FAILURE_BYTES) {
            release();
            answer();
          }
          return pass(dialect.data, args);
        },
        [dialect.end]: (...args) => {
          if (kept) answer();
          pass(dialect.end, args);
          end();
        },
        [dialect.error]: (...args) => {
          if (kept) reject(args.at(-1));
          else this.fail(args.at(-1));
          end();
        },
      };
      for (const method of PROGRESS) handler[method] = (...args) => tell(this.handler, method, args);
      dispatch(handler);
    });
  }

  private pass(method: string, args: unknown[]): unknown {
    if (this.stage === 'ended') return undefined;
    this.stage = method === this.dialect.end ? 'ended' : 'answered';
    try {
      return tell(this.handler, method, args);
    } catch (error) {
      this.stage = 'answered';
      return this.abort(error);
    }
  }

  private abort(reason: unknown): void {
    this.stop ??= { reason };
    if (this.stage === 'unanswered') return void this.call?.abort(reason);
    this.control?.abort?.(reason);
    this.fail(reason);
  }

  private fail(error: unknown): void {
    if (this.stage === 'ended') return;
    this.stage = 'ended';
    tell(this.handler, this.dialect.error, [...this.beforeError, error]);
  }

  private ownControl(): Control {
    const state = (): Partial<Control> => ({ ...this.stop, paused: this.control?.paused });
    return {
      abort: (reason = new DOMException('The request was aborted', 'AbortError')) => this.abort(reason),
      pause: () => this.control?.pause?.(),
      resume: () => this.control?.resume?.(),
      get paused() {
        return state().paused ?? false;
      },
      get aborted() {
        return 'reason' in state();
      },
      get reason() {
        return state().reason;
      },
    };
  }
}
