import type { Run, Submission } from '../../engine/index.js';
import type { Gathering } from '../../jobs/bulk-call.js';
import type { KeyRetrier } from '../../learning/key-retry.js';
import type { Verdict } from '../../signals/verdict.js';
import { isObject } from '../../support/checks.js';
import type { Bulk, Reply } from '../messages.js';
import { errorOf, isOk, resultOf } from '../response/failure.js';

/** Reads the answers to one batch's requests key by key. */
export class BulkRequest<Key> implements Bulk {
  /** What `values` has made of the latest success. It is asked once for each. */
  private read: { readonly values: unknown } | { readonly error: unknown } = { values: undefined };
  /** Set if that answer was a refusal. */
  private refusal: Verdict | undefined;

  constructor(
    private readonly gathering: Gathering<Key>,
    private readonly retrier: KeyRetrier,
    readonly content: Bulk['content'],
    private readonly valuesOf: (body: unknown) => unknown,
  ) {}

  get hasShrunk(): boolean {
    return this.gathering.hasShrunk;
  }

  fix(): void {
    this.gathering.fix();
  }

  hold(submission: Submission): void {
    this.gathering.hold(submission);
  }

  inspect({ body }: Reply, run: Run): void {
    try {
      const values = this.valuesOf(body);
      this.read = { values };
      this.retrier.holdFor(run, this.gathering.failuresIn(values));
    } catch (error) {
      this.read = { error };
    }
  }

  /** Looking keys up in a body that only refuses gives empty values, which have not been served. */
  isPartial({ status }: Reply): boolean {
    const values = isOk({ status }) && 'values' in this.read ? this.read.values : undefined;
    const failures = this.gathering.failuresIn(values).length;
    return failures > 0 && (values as unknown[]).filter((value) => value != null).length > failures;
  }

  finish(reply: Reply): unknown {
    this.refusal = reply.refusal && reply.verdict;
    if (!this.isPartial(reply)) resultOf(reply);
    if ('error' in this.read) throw withAnswer(this.read.error, reply);
    return this.read.values;
  }

  sortOut(values: unknown, run: Run): number | undefined {
    const { retrier, refusal } = this;
    return this.gathering.sortOut(values, run, { judge: (...args) => retrier.judge(...args, refusal) });
  }
}

/**
 * A TypeError of `values` mostly says that the body has another shape, as when one error answers the whole batch. An error that
 * the user has made stays what it is.
 */
function withAnswer(error: unknown, reply: Reply): unknown {
  if (!isObject(error)) return error;
  const answer = errorOf(reply);
  const [outer, cause] = error.name === 'TypeError' ? [answer, error] : [error, error.cause ?? answer];
  if (outer === answer) answer.message += `, for which values threw: ${String(error.message)}`;
  Reflect.set(outer, 'cause', cause);
  return outer;
}
