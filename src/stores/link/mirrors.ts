import { type Amounts, isConcurrent } from '../../limit/cost.js';
import type { StoreHost, Scope, SlotView } from '../../engine/index.js';
import type { StoreSettings } from '../options.js';
import type { Header, StoreReply } from '../protocol.js';
import { Mirror, type MirrorContext } from './mirror.js';
import { NO_OUTAGE, shareEndsAt } from './outage.js';
import type { Loss } from './rules.js';

export function sharedScopes({ scopes }: SlotView): Scope[] {
  return scopes.filter(({ isLocal }) => !isLocal);
}

/** The stamp of a call that is still running waits at least this long for other news, such as the call's end. */
const SHORTEST_DELAY_MS = 10;

/** A started slot, as its accounts last saw it. */
interface Entry {
  amounts: Amounts;
  stamped: boolean;
  finished: boolean;
  scopes: readonly Scope[];
  /** The `clockOffset` at its grant. */
  readonly clockOffset: number;
}

/** Keeps a mirror of each scope up to date with the throttle's slots, and knows which have news for the store. */
export class Mirrors implements MirrorContext {
  /** Every mirror with news is in one of these two. The next request takes `unsent`, and one that fails gives its own back. */
  readonly unsent = new Set<Mirror>();
  /** Those in the request that awaits its answer. A scope is not forgotten while its mirror is in either set. */
  sending: ReadonlySet<Mirror> = new Set();
  /** The number of running calls of each mirror that has any. Their leases are renewed while the store counts them. */
  readonly leased = new Map<Mirror, number>();
  /** Those at which the store may hold a ticket of this throttle, which is given up when no call waits any more. */
  readonly inLine = new Set<Mirror>();
  /** Until when all that is in `unsent` may wait for a request that is sent anyway. */
  sendBy = Infinity;
  /** What to add to the scheduler's time to get the store's, at the least. */
  clockOffset: number;
  /** The latest loss of data that was noticed. */
  loss: Loss | undefined;
  outage = NO_OUTAGE;
  private readonly byScope = new WeakMap<Scope, Mirror>();
  /** One for each slot from its start on. */
  private readonly entries = new WeakMap<SlotView, Entry>();
  /** Tells this throttle's receipts from those of all others. */
  private readonly id = Math.random().toString(36).slice(2) + Math.random().toString(36).slice(2, 6);
  private mirrorsMade = 0;
  /** From the store's latest answer. The next must follow from it, or data was lost. */
  private header: Header | undefined;

  constructor(
    readonly host: StoreHost,
    readonly settings: StoreSettings,
  ) {
    this.clockOffset = host.clock.epochOffset();
  }

  /** Whether calls start without the store. */
  get isAlone(): boolean {
    return this.outage.state === 'alone';
  }

  /** A new outage starts each share afresh, from the use that the store last told. */
  goAlone(now: number): void {
    if (now >= shareEndsAt(this.outage)) for (const scope of this.host.scopes()) this.byScope.get(scope)?.dropShare();
    this.outage = { state: 'alone', overdueAt: now };
  }

  knows(scope: Scope): boolean {
    return this.byScope.has(scope);
  }

  mirrorOf(scope: Scope): Mirror {
    let mirror = this.byScope.get(scope);
    if (!mirror) {
      const isRoot = scope.role === 'all';
      this.byScope.set(scope, (mirror = new Mirror(scope, `${this.id}.${++this.mirrorsMade}`, isRoot, this)));
      this.host.addGuard(scope, mirror);
    }
    return mirror;
  }

  isPending(mirror: Mirror): boolean {
    return this.unsent.has(mirror) || this.sending.has(mirror);
  }

  leftLine(mirror: Mirror): void {
    this.inLine.delete(mirror);
  }

  /** Has the mirror's news sent within `delayMs`. */
  report(mirror: Mirror, delayMs = 0): void {
    this.unsent.add(mirror);
    this.sendBy = Math.min(this.sendBy, delayMs > 0 ? this.host.clock.now() + delayMs : -Infinity);
  }

  touch(slot: SlotView): void {
    for (const scope of sharedScopes(slot)) this.report(this.mirrorOf(scope));
  }

  /** No call waits any more, so others need not leave room for one. */
  leaveLines(): void {
    for (const mirror of this.inLine) {
      mirror.leaves = true;
      mirror.reconsider();
      this.report(mirror);
    }
    this.inLine.clear();
  }

  /** The slot is about to start. */
  open(slot: SlotView, now: number): void {
    const { amounts } = slot;
    this.entries.set(slot, {
      amounts,
      stamped: false,
      finished: false,
      scopes: slot.scopes,
      clockOffset: this.clockOffset,
    });
    for (const scope of sharedScopes(slot)) {
      const mirror = this.mirrorOf(scope);
      this.lease(mirror);
      for (const [part, amount] of amounts) {
        mirror.account(part).hold(amount, 1, false, false);
        mirror.share?.start(part, amount, now);
      }
      const isSpaced = scope.given.some(({ even }) => even);
      if (isSpaced) for (const [part, amount] of amounts) mirror.account(part).start(amount, now);
      if (isSpaced || this.isAlone) this.report(mirror);
    }
  }

  /** Takes in a change of a started slot, and returns whether it corrects a cost or frees a place. */
  update(slot: SlotView): boolean {
    const entry = this.entries.get(slot)!;
    const { amounts, stampedAt, isFinished: finished, gates: scopes } = slot;
    let concernsOthers = false;
    for (const scope of scopes.filter(({ isLocal }) => !isLocal)) {
      const mirror = this.mirrorOf(scope);
      const hasJoined = !entry.scopes.includes(scope);
      if (hasJoined) this.lease(mirror);
      this.account(mirror, slot, hasJoined ? { ...entry, amounts: new Map(), stamped: false } : entry);
      if (finished && !entry.finished) this.release(mirror);
      concernsOthers ||= amounts !== entry.amounts || (finished && scope.limits.some(isConcurrent));
      if (mirror.isCounted) this.report(mirror, Math.max(finished ? 0 : SHORTEST_DELAY_MS, mirror.stampDelayMs));
    }
    Object.assign(entry, { amounts, stamped: stampedAt !== undefined, finished, scopes });
    return concernsOthers;
  }

  /**
   * Takes in the store's clock and header, and returns whether the store has lost data.
   *
   * @param missesTally - Whether a single tally has gone before its time, as when Redis evicts a key.
   */
  detectLoss({ now: storeNow, header }: StoreReply, now: number, missesTally: boolean): boolean {
    const last = this.header;
    this.header = header;
    this.clockOffset = storeNow - now;
    if (!last || storeNow >= last.expires) return false;
    if (!missesTally && header.born === last.born && header.writes > last.writes) return false;
    const at = header.born > last.born ? header.born : storeNow;
    this.loss = { at, arrivedAt: at + this.host.maxTransit, renewedAt: at + this.settings.lease / 2 };
    for (const scope of this.host.scopes()) {
      const mirror = this.byScope.get(scope);
      if (!mirror) continue;
      if (scope.heldUntil() > now) mirror.pause = scope.heldUntil();
      this.report(mirror);
    }
    return true;
  }

  private account(mirror: Mirror, { amounts, stampedAt, isFinished }: SlotView, before: Entry): void {
    const stamped = stampedAt !== undefined;
    for (const [part, amount] of before.amounts) mirror.account(part).hold(amount, -1, before.stamped, before.finished);
    for (const [part, amount] of amounts) {
      const account = mirror.account(part);
      const change = amount - (before.amounts.get(part) ?? 0);
      const spent = before.stamped ? change : stamped ? amount : 0;
      account.hold(amount, 1, stamped, isFinished);
      if (change < 0) mirror.reconsider();
      if (spent < 0) account.refund(-spent, Math.floor(stampedAt! + before.clockOffset));
      if (spent <= 0) continue;
      const at = before.stamped ? this.host.clock.now() : stampedAt!;
      account.stamp(spent, at, mirror.hasRules);
      mirror.share?.stamp(part, spent, at);
    }
  }

  private lease(mirror: Mirror): void {
    this.leased.set(mirror, (this.leased.get(mirror) ?? 0) + 1);
  }

  private release(mirror: Mirror): void {
    const running = this.leased.get(mirror)! - 1;
    if (running > 0) this.leased.set(mirror, running);
    else this.leased.delete(mirror);
    if (mirror.scope.limits.some(isConcurrent)) mirror.reconsider();
  }
}
