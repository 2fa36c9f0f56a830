import type { Run, Submission } from '../../engine/index.js';
import type { Gathering } from '../../jobs/bulk-call.js';
import type { KeyRetrier } from '../../learning/key-retry.js';
import type { Verdict } from '../../signals/verdict.js';
import type { Bulk, Reply } from '../messages.js';
import { isOk, resultOf } from '../response/failure.js';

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
    if ('error' in this.read) throw this.read.error;
    return this.read.values;
  }

  sortOut(values: unknown, run: Run): number | undefined {
    const { retrier, refusal } = this;
    return this.gathering.sortOut(values, run, { judge: (...args) => retrier.judge(...args, refusal) });
  }
}
