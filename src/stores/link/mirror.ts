import type { Workload } from '../../limit/counters/counter.js';
import type { Limit } from '../../limit/limit.js';
import { type Amounts, CALLS, amountUnder, partOf } from '../../limit/cost.js';
import type { Guard, Scope, SharedReading, StoreHost } from '../../engine/index.js';
import { escapeKey } from '../escape.js';
import type { QuotaReading, Report, Rule, TallyView } from '../protocol.js';
import { Account } from './account.js';
import type { StoreSettings } from '../options.js';
import { type Outage, shareEndsAt } from './outage.js';
import { type Loss, type Sighting, rampOf, restoring, rulesOf } from './rules.js';
import { roomAfter } from './last-heard.js';
import { Share } from './share.js';

/** Keeps times finite in JSON. */
const LONGEST_PAUSE_MS = 1e12;
/** How soon the throttle may look again whether it can forget a scope that has news for the store. */
const KEEP_MS = 1000;

const LONGEST_STAMP_DELAY_MS = 500;
/** A note that has not changed is sent again this often, which renews its life. */
const NOTE_RENEWAL_MS = 10_000;

/** The store's refusal of a call, which also holds any call that costs as much. */
interface Denial {
  readonly amounts: Amounts;
  readonly readyAt: number;
  readonly askAt: number;
  readonly limits: readonly [configured: readonly Limit[], learned: readonly Limit[]];
}

/** A report, with what is needed to take in the answer. */
export interface Sent {
  readonly mirror: Mirror;
  readonly part: string;
  readonly report: Report;
  /** The scope's pause and the loss that the report has told of. */
  readonly pause: number | undefined;
  readonly loss: Loss | undefined;
  readonly reading: SharedReading | undefined;
  /** Whether the request asked for calls here, and the amount that was granted. */
  wasAsked: boolean;
  granted: number;
}

/** What all the mirrors of one handler go by. */
export interface MirrorContext {
  readonly host: StoreHost;
  readonly settings: StoreSettings;
  readonly clockOffset: number;
  readonly loss: Loss | undefined;
  readonly isAlone: boolean;
  readonly outage: Outage;
  isPending(mirror: Mirror): boolean;
  leftLine(mirror: Mirror): void;
}

/** One scope as the store has it: what this throttle has yet to report of it, and what the store last answered. */
export class Mirror implements Guard {
  readonly reason = 'store';
  /** This throttle's part of the limits. Made when the `fallbackShare` first applies. */
  share: Share | undefined;
  /** Limits that only the store counts, which stand for a quota that the server reports. */
  quota: readonly Limit[] = [];
  /** The end of a hold. It is in every report until the store has acknowledged one. */
  pause: number | undefined;
  /** The quota's latest reading. It is in every report until the store has acknowledged one. */
  reading: SharedReading | undefined;
  /** Whether the next report gives up the throttle's ticket. It is sent once, since a ticket lapses anyway. */
  leaves = false;
  /** Text for other throttles. It is in every report until the store has acknowledged one. */
  private note: Report['note'];
  private noteRenewAt = -Infinity;
  /** The note in the store's latest answer, and the last one that was passed to the learner. */
  private latestNote: string | undefined;
  private takenNote: string | undefined;
  /** The store's latest refusal here. It is dropped when something happens that could change the answer. */
  private denial: Denial | undefined;
  /** The loss of data for which the store has acknowledged this scope's restored use. */
  private restored: Loss | undefined;
  /** By part of the cost. There is always one for `CALLS`. */
  private readonly accounts = new Map<string, Account>();

  constructor(
    readonly scope: Scope,
    private readonly holder: string,
    private readonly isRoot: boolean,
    private readonly mirrors: MirrorContext,
  ) {
    this.account(CALLS);
  }

  /** All that the store holds the scope's calls to. */
  private get limits(): readonly Limit[] {
    return this.scope.withTwins([...this.scope.limits, ...this.quota]);
  }

  get hasRules(): boolean {
    return this.scope.given.length + this.scope.learned.length + this.quota.length > 0;
  }

  /** Whether the store counts the scope's calls, for this throttle's limits or another's. */
  get isCounted(): boolean {
    return this.hasRules || [...this.accounts.values()].some(({ isCounted }) => isCounted);
  }

  /**
   * How long a stamp may wait for a request that is sent anyway. It carries its own time, so under a window it only has to
   * be there well before its slot frees. Other kinds of limit count from the report.
   */
  get stampDelayMs(): number {
    const delayOf = ({ kind, windowMs }: Limit): number =>
      kind === 'window' || kind === 'calendar' ? windowMs / 2 : 0;
    return this.hasRules ? Math.min(LONGEST_STAMP_DELAY_MS, ...this.limits.map(delayOf)) : 0;
  }

  /**
   * Whether a reading shows no more use than the store has just counted, while calls wait here. It then protects nobody,
   * and can ride with the request that those calls need anyway.
   */
  onlyConfirms({ used, isTrusted }: SharedReading): boolean {
    const [limit] = this.quota;
    if (!limit || !isTrusted || !this.denial) return false;
    const storeNow = this.mirrors.host.clock.now() + this.mirrors.clockOffset;
    const seen = this.sightingOf(limit);
    return seen !== undefined && used <= seen.used && storeNow - seen.at <= this.stampDelayMs;
  }

  /** Sets the note for the next report, unless the store has it and will keep it for long yet. Returns whether it did. */
  post(text: string, keepMs: number, now: number): boolean {
    if (text === this.latestNote && now < this.noteRenewAt) return false;
    [this.note, this.noteRenewAt] = [[text, keepMs], now + NOTE_RENEWAL_MS];
    return true;
  }

  account(part: string): Account {
    let account = this.accounts.get(part);
    if (!account) this.accounts.set(part, (account = new Account()));
    return account;
  }

  readyAt(amounts: Amounts, now: number): number {
    const { isAlone, outage } = this.mirrors;
    const shareUntil = shareEndsAt(outage);
    const shareAt = now < shareUntil ? Math.min(this.ownShare().readyAt(amounts, now), shareUntil) : -Infinity;
    return !isAlone && this.denial && this.holds(this.denial, amounts) ? Math.max(shareAt, this.denial.askAt) : shareAt;
  }

  soonestAt(amounts: Amounts): number {
    return !this.mirrors.isAlone && this.denial && this.holds(this.denial, amounts) ? this.denial.readyAt : -Infinity;
  }

  expectedAt(amounts: Amounts, now: number): number {
    const { isAlone, clockOffset } = this.mirrors;
    if (isAlone || (this.denial && this.holds(this.denial, amounts))) return now;
    const times = this.limits.map((limit) => {
      const [seen, amount] = [this.sightingOf(limit), amountUnder(limit, amounts)];
      if (!seen || amount === 0) return now;
      // Of its own slots, the handler knows better when each frees.
      const { ledger, unstamped } = this.scope.usage(partOf(limit));
      const isOwn = seen.used <= ledger.spentAfter(seen.at - clockOffset - limit.windowMs) + unstamped;
      return isOwn ? now : roomAfter(limit, seen, amount) - clockOffset;
    });
    return Math.max(now, ...times);
  }

  /** The shared use of a limit in the store's latest answer. */
  sightingOf(limit: Limit): Sighting | undefined {
    const { host, clockOffset } = this.mirrors;
    return this.accounts.get(partOf(limit))?.seen.get(rulesOf(limit, host.clock.now() + clockOffset)[0].id);
  }

  idleAt(): number {
    const { mirrors, denial } = this;
    return mirrors.isPending(this) ? mirrors.host.clock.now() + KEEP_MS : (denial?.askAt ?? -Infinity);
  }

  /** A later call makes a new scope with the same key, and one request must not report a key twice. */
  forgotten(): void {
    this.mirrors.leftLine(this);
  }

  dropShare(): void {
    this.share = undefined;
  }

  /** As if others stopped: their future calls cannot be known. */
  forecast(now: number, times: Omit<Workload, 'size'>): number {
    const from = this.denial?.readyAt ?? now;
    if (from <= now) return now;
    return this.scope.lastStartAt(from, times);
  }

  deny(amounts: Amounts, readyAt: number, askAt: number): void {
    this.denial = { amounts, readyAt, askAt, limits: [this.scope.given, this.scope.learned] };
  }

  /** Something has happened that may change the store's answer. */
  reconsider(): void {
    this.denial = undefined;
  }

  takeNote(): string | undefined {
    return this.latestNote === this.takenNote ? undefined : (this.takenNote = this.latestNote);
  }

  reports(now: number): Sent[] {
    const { scope, holder, isRoot: root, pause, leaves, mirrors } = this;
    const loss = mirrors.loss;
    this.leaves = false;
    // So that the store keeps a history for each limit, also while no call has that part.
    for (const limit of this.limits) this.account(partOf(limit));
    return [...this.accounts].map(([part, account]) => {
      const key = `${escapeKey(scope.key)}|${escapeKey(part)}`;
      const pauseMs = part === CALLS && pause !== undefined ? Math.min(pause - now, LONGEST_PAUSE_MS) : 0;
      const rules = this.rulesFor(part, now + mirrors.clockOffset);
      const reading = this.quota[0] && partOf(this.quota[0]) === part ? this.reading : undefined;
      const learned = {
        reading: reading && this.toReport(reading, now),
        note: part === CALLS ? this.note : undefined,
      };
      const report = { key, holder, root, rules, pauseMs, leaves, ...learned, ...account.news(now, rules.length > 0) };
      return { mirror: this, part, report, pause, loss, reading, wasAsked: false, granted: 0 };
    });
  }

  acknowledge(sent: Sent, { used, note, expires, isCounted, isExplained }: TallyView, storeNow: number): void {
    const account = this.account(sent.part);
    account.acknowledge(sent.report, sent.granted, isCounted);
    account.keptUntil = expires;
    if (this.pause === sent.pause) this.pause = undefined;
    if (this.note === sent.report.note) this.note = undefined;
    if (this.reading === sent.reading) this.reading = undefined;
    if (sent.part === CALLS) this.latestNote = note;
    // Or the handler would learn again from its own note what `forget()` has dropped.
    if (note !== undefined && note === sent.report.note?.[0]) this.takenNote = note;
    // A reading may have shown that the server has room again, which is then worth asking for.
    if (sent.reading && sent.report.rules.every(({ capacity }, index) => used[index]! < capacity) && !sent.wasAsked)
      this.reconsider();
    if (isExplained !== undefined) sent.reading?.checked(isExplained);
    // What it saw before a loss is worth more than what the store says after it.
    if (sent.loss !== this.mirrors.loss || used[sent.report.rules.length - 1] === undefined) return;
    this.restored = sent.loss;
    sent.report.rules.forEach(({ id }, index) => account.seen.set(id, { used: used[index]!, at: storeNow }));
  }

  private toReport({ used, usedBefore, sentAt, stampedAt, resetAt }: SharedReading, now: number): QuotaReading {
    const rule = rulesOf(this.quota[0]!, now)[0].id;
    return { rule, used, usedBefore, sentAgoMs: now - sentAt, stampedAgoMs: now - stampedAt, resetMs: resetAt - now };
  }

  private rulesFor(part: string, storeNow: number): Rule[] {
    const rules = this.limits.flatMap((limit) => (partOf(limit) === part ? rulesOf(limit, storeNow) : []));
    const { loss } = this.mirrors;
    if (!loss) return rules;
    const { seen } = this.account(part);
    const own = loss === this.restored ? rules : rules.map((rule) => restoring(rule, loss, seen.get(rule.id)));
    return [...own, ...rules.flatMap((rule) => rampOf(rule, loss, storeNow))];
  }

  private holds({ limits: [configured, learned], amounts: denied }: Denial, amounts: Amounts): boolean {
    if (configured !== this.scope.given || learned !== this.scope.learned) return false;
    for (const [part, amount] of denied) if ((amounts.get(part) ?? 0) < amount) return false;
    return true;
  }

  private ownShare(): Share {
    const { host, settings } = this.mirrors;
    const lastUse = (limit: Limit): [number, number] | undefined => {
      const { clockOffset } = this.mirrors;
      const seen = this.sightingOf(limit);
      return seen && [seen.used, seen.at - clockOffset];
    };
    return (this.share ??= new Share(this.scope, settings.fallbackShare!, () => host.clock.epochOffset(), lastUse));
  }
}
