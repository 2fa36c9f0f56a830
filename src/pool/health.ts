import { Lru } from '../support/collections/lru.js';
import type { Failure, Trouble } from './diagnose.js';
import { IN_A_ROW, Rest } from './rest.js';

const MOST_KINDS = 1000;
/** A member that has served before shows as in trouble after this many failures in a row, whatever the others say of them. */
const LONG_STREAK = 10;

/** The calls that have failed on a member since it last served one. */
interface Streak {
  readonly length: number;
  readonly latest: Failure;
  readonly latestCall: object;
  /** Whether another member has served one of them. */
  readonly isProven: boolean;
}

/**
 * What its answers say of one member. Credit may run out for one model, and a route be missing, so a member rests for one kind
 * of call first, and as a whole once several kinds fail in a row.
 */
export class Health {
  readonly whole = new Rest();
  private readonly byKind = new Lru<Rest>(MOST_KINDS, Infinity);
  private hasServed = false;
  private streak: Streak | undefined;

  /** Whether it serves other calls, so that its word on one call counts. */
  get isServing(): boolean {
    return this.hasServed && (this.streak?.length ?? 0) <= IN_A_ROW;
  }

  /** Whether it does not answer. */
  get isDown(): boolean {
    return this.streak?.latest.kind === 'down' && this.streak.length >= IN_A_ROW;
  }

  /** Set while it serves nothing. */
  get trouble(): { readonly state: Trouble; readonly error: unknown } | undefined {
    if (!this.streak) return undefined;
    const { length, latest, isProven } = this.streak;
    const { trouble: state = 'down', error } = latest;
    const isSure = isProven || this.whole.isOn || this.isDown || state === 'exhausted';
    return isSure || length >= (this.hasServed ? LONG_STREAK : IN_A_ROW) ? { state, error } : undefined;
  }

  /** Those that hold such calls. */
  restsOf(kind: string): Rest[] {
    return [this.whole, this.byKind.get(kind)].filter((rest): rest is Rest => rest?.isOn === true);
  }

  /** @param isOwn - Whether the failure is taken to be the call's own. */
  failed(failure: Failure, kind: string, call: object, isOwn: boolean, now: number): void {
    const { length = 0, latestCall, isProven = false } = this.streak ?? {};
    this.streak = { length: length + Number(call !== latestCall), latest: failure, latestCall: call, isProven };
    if (isOwn) return;
    const rest = this.byKind.get(kind) ?? new Rest();
    if (rest.isClear) this.byKind.set(kind, rest, 0);
    rest.failed(call, now);
    this.whole.failed(kind, now);
  }

  /** Another member has served a call that this one rejected. */
  convict(kind: string): void {
    this.byKind.get(kind)?.convict();
    if (this.streak && this.restsOf(kind).length > 0) this.streak = { ...this.streak, isProven: true };
  }

  /** No other has either. */
  acquit(kind: string, call: object): void {
    const rest = this.byKind.get(kind);
    rest?.acquit(call);
    if (rest?.isClear) this.whole.acquit(kind);
  }

  served(kind: string, sentAt: number): void {
    const rest = this.byKind.get(kind);
    rest?.served(sentAt);
    this.whole.served(sentAt);
    this.hasServed = true;
    if (this.restsOf(kind).length === 0) this.streak = undefined;
  }
}
