import type { Engine, Run } from '../engine/index.js';
import { RetryState } from '../learning/retry.js';
import type { HttpRequest, Outgoing, Reply } from './messages.js';

/** What became of a call's earlier attempts. */
export class History {
  counts = new RetryState();
  hasRenewedToken = false;
  /** Whether the server may still be working on an attempt that had an idempotency key. */
  mayBeInProgress = false;
  /** Why the latest attempt was not the end. */
  cause: unknown;
  /** As in `JobRecord`. */
  isRepeatable = false;
  failure: (() => unknown) | undefined;
  /** Whether a write may have been applied although the call went on: it was redirected, or `mayBeInProgress`. */
  mayHaveActed = false;
}

/** Hears of a response before its body is read. */
export interface HeadListener {
  /** Returns how much earlier than now the slot of a success may be stamped. */
  succeeding(headers: Headers): number;
  /** Returns whether other calls wait for what the body of this failure says. */
  failing(head: Reply): boolean;
}

/** One try at a request. A stage that has something to add passes a copy on. */
export interface Attempt {
  readonly request: HttpRequest;
  readonly outgoing: Outgoing;
  readonly listener: HeadListener;
  readonly run: Run;
  readonly engine: Engine;
  /** Puts the call back in the queue as another request. */
  readonly continueAs: (request: HttpRequest, delayMs: number) => void;
  /** Kept from one attempt of a call to the next. */
  readonly history: History;
}

/** How an attempt has gone. */
export type AttemptResult =
  | { readonly kind: 'answered'; readonly reply: Reply }
  /** It got a 401, and there is another token to try. */
  | { readonly kind: 'tokenRejected'; readonly reply: Reply }
  /** The caller of `api.fetch` has the response already. The call may give up its place once `delivery` resolves. */
  | { readonly kind: 'delivered'; readonly reply: Reply; readonly delivery: Promise<void> }
  /** The status and headers came, but the body broke off or is of no use. */
  | { readonly kind: 'unreadable'; readonly reply: Reply; readonly error: unknown }
  /** `isUnsent` says that the request is known not to have left. */
  | { readonly kind: 'unanswered'; readonly reply?: never; readonly error: unknown; readonly isUnsent: boolean }
  /** A fault on our side, which another attempt would only meet again. */
  | { readonly kind: 'invalid'; readonly reply?: never; readonly error: unknown };

export type FailedResult = Extract<AttemptResult, { error: unknown }>;

/** A part of the way to the server and back. */
export type Stage = (attempt: Attempt) => Promise<AttemptResult>;

/** A step that passes the attempt on to `next`, and may change it or its result. */
export type Interceptor = (attempt: Attempt, next: Stage) => Promise<AttemptResult>;

export const DEAF: HeadListener = { succeeding: () => 0, failing: () => false };

export function hasFailed(result: AttemptResult): result is FailedResult {
  return 'error' in result;
}

/** Rejects as soon as the attempt is aborted, since not every transport heeds its signal. */
export function untilAborted<T>(run: Run, work: PromiseLike<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    run.onAbort(reject);
    work.then(resolve, reject);
  });
}
