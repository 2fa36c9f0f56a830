import type { CallSettings } from '../engine/call-options.js';
import { CancellationError, ClosedError, TimeoutError } from '../future/errors.js';
import { Drains } from '../future/drains.js';
import type { Future } from '../future/future.js';
import { nameOf } from '../future/work.js';
import { follow, unfollow } from '../support/abort-signals.js';
import type { Clock } from '../support/clock.js';
import type { QueueControls } from '../throttle/queue-controls.js';
import { type CallOwner, PoolCall } from './pool-call.js';
import { Router, type RouterListener } from './router.js';

/** The life of the pool's calls apart from where they go: their options, cancelling, draining and closing. */
export class PoolQueue implements CallOwner, RouterListener {
  readonly router: Router;
  readonly clock: Clock;
  readonly drains: Drains;
  private isClosed = false;
  private lastPlace = 0;
  private readonly calls = new Map<PoolCall, (() => void) | undefined>();
  /** The latest call with each `replace` key. */
  private readonly replaceable = new Map<string | undefined, PoolCall>();
  /** The calls with each `sequence` key, in order. Only the first is given to the router. */
  private readonly sequences = new Map<string | undefined, Set<PoolCall>>();
  private readonly blocked = new Set<PoolCall>();

  constructor(handlers: readonly QueueControls[], spillAfter: number) {
    this.router = new Router(handlers, spillAfter, this);
    this.clock = this.router.clock;
    this.drains = new Drains(this.clock);
    this.drains.watch(this);
  }

  get isIdle(): boolean {
    return this.calls.size === 0;
  }

  get queued(): number {
    return this.router.lines.size + this.blocked.size;
  }

  /**
   * @param skipped - The members that cannot take it, by their indexes.
   * @param cleanUp - Is called when the call has ended.
   */
  submit(
    make: (index: number) => unknown,
    settings: CallSettings,
    skipped: readonly number[] = [],
    cleanUp?: () => void,
  ): Future<unknown> {
    const { router } = this;
    const { signal } = settings;
    const call = new PoolCall(this, ++this.lastPlace, make, settings);
    if (this.isClosed || signal?.aborted) {
      call.future.abort(this.isClosed ? new ClosedError() : signal!.reason);
      cleanUp?.();
      return call.future;
    }
    for (const index of skipped) call.notBefore[index] = Infinity;
    this.calls.set(call, cleanUp);
    if (signal) follow(signal, call.future);
    this.replaceBy(call);
    if (call.future.isDone()) return call.future;
    this.waits(call, true);
    this.joinSequence(call);
    if (!this.blocked.has(call)) router.file(call);
    router.route();
    if (!call.future.isDone()) call.keepContext();
    if (settings.failFast && router.lines.lineOf(call) && this.soonestFor(call) > settings.maxWait)
      this.giveUp(call, 'would wait in the pool for more than');
    return call.future;
  }

  stop(call: PoolCall, interrupt: boolean): void {
    const { lines, stays } = this.router;
    const visit = stays.visitOf(call);
    lines.remove(call);
    if (visit) stays.cancel(visit, call.future.reason, interrupt);
    this.ended(call);
  }

  setPriority(call: PoolCall, priority: number): boolean {
    const { router } = this;
    const visit = router.stays.visitOf(call);
    if (visit && !visit.future.setPriority(priority)) return false;
    call.settings = { ...call.settings, priority };
    call.seen.length = 0;
    if (!visit && !this.blocked.has(call)) router.file(call);
    router.route();
    return true;
  }

  waits(call: PoolCall, isWaiting: boolean): void {
    const { agenda } = this.router;
    const { maxWait } = call.settings;
    agenda.remove(call.deadline);
    if (isWaiting && maxWait < Infinity)
      call.deadline = agenda.add(this.clock.now() + maxWait, () => this.giveUp(call, 'waited in the pool for'));
  }

  ended(call: PoolCall): void {
    const { signal, replace } = call.settings;
    this.calls.get(call)?.();
    if (!this.calls.delete(call)) return;
    this.waits(call, false);
    if (signal) unfollow(signal, call.future);
    if (this.replaceable.get(replace) === call) this.replaceable.delete(replace);
    this.leaveSequence(call);
    if (this.calls.size > 0) return this.router.stirred();
    // So that no timer remains.
    this.router.route();
    this.drains.check();
  }

  close(): void {
    const { router } = this;
    this.isClosed = true;
    // First, so that no call moves to a member that is about to close.
    for (const { handler } of router.members) handler.close();
    const reason = new ClosedError();
    for (const call of [...this.blocked]) call.future.abort(reason);
    for (const call of [...this.calls.keys()]) if (router.lines.lineOf(call)) call.future.abort(reason);
    router.route();
  }

  private joinSequence(call: PoolCall): void {
    const { sequence } = call.settings;
    if (sequence === undefined) return;
    const calls = this.sequences.get(sequence) ?? new Set();
    if (calls.size > 0) this.blocked.add(call);
    this.sequences.set(sequence, calls.add(call));
  }

  private leaveSequence(call: PoolCall): void {
    const { sequence } = call.settings;
    const calls = this.sequences.get(sequence);
    this.blocked.delete(call);
    if (!calls?.delete(call)) return;
    const [first] = calls;
    if (!first) this.sequences.delete(sequence);
    else if (this.blocked.delete(first)) this.router.file(first);
  }

  private replaceBy(call: PoolCall): void {
    const { replace } = call.settings;
    if (replace === undefined) return;
    const old = this.replaceable.get(replace);
    this.replaceable.set(replace, call);
    if (!old || this.router.stays.visitOf(old)?.isWaiting === false) return;
    call.place = old.place;
    old.future.abort(new CancellationError('The call was replaced by a later one'));
  }

  /** Without the calls that are ahead of it in the pool. */
  private soonestFor(call: PoolCall): number {
    return Math.min(...this.router.members.map((member) => member.waitFor(member.needsOf(call))));
  }

  private giveUp(call: PoolCall, what: string): void {
    const message = `${nameOf(call)} ${what} its maxWait of ${call.settings.maxWait} ms`;
    const soonestMs = this.soonestFor(call);
    this.router.lines.remove(call);
    call.future.reject(
      new TimeoutError(message, { cause: call.lastError, retryAfterMs: soonestMs < Infinity ? soonestMs : 0 }),
    );
    this.ended(call);
  }
}
