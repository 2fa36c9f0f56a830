import type { Engine, Run } from '../engine/index.js';
import { RetryState, type Setback } from '../learning/retry.js';
import type { HttpRequest, Reply } from './messages.js';

/** What became of a call's earlier attempts. */
export class History extends RetryState {
  hasRenewedToken = false;
  /** Whether the server may still be working on an attempt that had an idempotency key. */
  mayBeInProgress = false;
  /** Why the latest attempt was not the end. */
  cause: unknown;
}

/** What the interceptors share during one attempt. */
export interface Attempt {
  readonly request: HttpRequest;
  readonly run: Run;
  readonly engine: Engine;
  /** Puts the call back in the queue as another request. */
  readonly continueAs: (request: HttpRequest, delayMs: number) => void;
  /** Kept from one attempt of a call to the next. */
  readonly history: History;
  /** What is really sent: the request's own, until the authenticator adds to them. */
  url: URL;
  ownHeaders: HttpRequest['ownHeaders'];
  /** The key or token that the authenticator added. */
  credential?: string;
  /** The query parameter that carries it, if no header does. */
  credentialParameter?: string;
  /** Set if the platform followed a redirect to another origin, whose answer says nothing of ours. */
  hasLeftOrigin?: boolean;
  /** Set if the platform followed a redirect, so the server may have acted whatever the last answer was. */
  wasRedirected?: boolean;
  /** The status and headers, once they have come. */
  head?: Reply;
  /** Told of a success's headers. Returns how much earlier than now its slot may be stamped. */
  onSucceeding?: ((headers: Headers) => number) | undefined;
  /** Told of a failure's status and headers before its body is read. Returns whether other calls wait for that. */
  onFailing?: (head: Reply) => boolean;
  /** Set once the caller of `api.fetch` has the response. It resolves when the call may give up its place. */
  delivery?: Promise<void>;
  /** Set for a fault on our side, which another attempt would only meet again. */
  isInvalid?: boolean;
  /** Set if it got a 401, and there is another token to try. */
  hasNewToken?: boolean;
  /** Set if its circuit is open, and rejects such calls. */
  isCircuitOpen?: boolean;
  /** What the learner made of it, if it was turned away. */
  setback?: Setback | undefined;
}

/** One step of an attempt. It passes the attempt on by calling `next`. */
export type Interceptor = (attempt: Attempt, next: () => Promise<Reply>) => Promise<Reply>;

/** Rejects as soon as the attempt is aborted, since not every transport heeds its signal. */
export function untilAborted<T>(run: Run, work: PromiseLike<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    run.onAbort(reject);
    work.then(resolve, reject);
  });
}
