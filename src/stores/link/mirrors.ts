import { type Amounts, isConcurrent } from '../../limit/cost.js';
import type { StoreHost, Scope, SlotView } from '../../engine/index.js';
import type { StoreSettings } from '../options.js';
import type { Header, StoreReply } from '../protocol.js';
import { Mirror, type MirrorContext } from './mirror.js';
import type { Loss } from './rules.js';

export function sharedScopes({ scopes }: SlotView): Scope[] {
  return scopes.filter(({ isLocal }) => !isLocal);
}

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
  /** Mirrors with news, and those whose news is on its way. */
  readonly unsent = new Set<Mirror>();
  sending: ReadonlySet<Mirror> = new Set();
  /** Mirrors with running calls, whose leases need renewing, and how many each has. */
  readonly leased = new Map<Mirror, number>();
  /** Mirrors at which the store keeps a place in the line. */
  readonly inLine = new Set<Mirror>();
  /** What to add to the scheduler's time to get the store's, at the least. */
  clockOffset: number;
  loss: Loss | undefined;
  /** Whether calls start without the store. */
  isAlone = false;
  /** Until when the `fallbackShare` applies. */
  shareUntil = -Infinity;
  private readonly byScope = new WeakMap<Scope, Mirror>();
  private readonly entries = new WeakMap<SlotView, Entry>();
  private readonly id = Math.random().toString(36).slice(2) + Math.random().toString(36).slice(2, 6);
  private mirrorsMade = 0;
  private header: Header | undefined;

  constructor(
    readonly host: StoreHost,
    readonly settings: StoreSettings,
  ) {
    this.clockOffset = host.clock.epochOffset();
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

  touch(slot: SlotView): void {
    for (const scope of sharedScopes(slot)) this.unsent.add(this.mirrorOf(scope));
  }

  /** No call waits any more, so others need not leave room for one. */
  leaveLines(): void {
    for (const mirror of this.inLine) {
      mirror.leaves = true;
      mirror.reconsider();
      this.unsent.add(mirror);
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
      if (isSpaced || this.isAlone) this.unsent.add(mirror);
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
      this.unsent.add(mirror);
    }
    Object.assign(entry, { amounts, stamped: stampedAt !== undefined, finished, scopes });
    return concernsOthers;
  }

  /** Takes in the store's clock and header, and returns whether the store has lost data. */
  detectLoss({ now: storeNow, header }: StoreReply, now: number): boolean {
    const last = this.header;
    this.header = header;
    this.clockOffset = storeNow - now;
    if (!last || storeNow >= last.expires || (header.born === last.born && header.writes > last.writes)) return false;
    const at = header.born > last.born ? header.born : storeNow;
    this.loss = { at, arrivedAt: at + this.host.maxTransit, renewedAt: at + this.settings.lease / 2 };
    for (const scope of this.host.scopes()) {
      const mirror = this.byScope.get(scope);
      if (!mirror) continue;
      if (scope.heldUntil() > now) mirror.pause = scope.heldUntil();
      this.unsent.add(mirror);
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
      account.stamp(spent, at);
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
