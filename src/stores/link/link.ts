import { type MonoTypeOperatorFunction, Observable, type Subscriber } from 'rxjs';
import {
  type StoreHost,
  type Reservation,
  type Scope,
  type SlotView,
  StoreError,
  type StoreLink,
} from '../../engine/index.js';
import { outageMessage } from '../errors.js';
import type { StoreSettings } from '../options.js';
import type { Backend, StoreReply } from '../protocol.js';
import { Mirrors, sharedScopes } from './mirrors.js';
import { type SentRequest, Channel, type Speaker } from './channel.js';
import { Exchange } from './exchange.js';
import { useAt } from './last-heard.js';
import type { Limit } from '../../limit/limit.js';
import { LearningLink } from './learning-link.js';
import { NO_OUTAGE, type Outage } from './outage.js';
import { Reservations } from './reservations.js';

/** A grant is good for this long at least, and longer if the store is slow. The store counts on that. */
const SHORTEST_GRANT_MS = 500;
/** After an outage, other processes need this long to come back and report what they spent. */
const REJOIN_MS = 3000;

/** Starts each reserved call once the store has agreed, and tells the store what became of it. */
export class Link implements StoreLink, Speaker {
  readonly sharing: LearningLink;
  private readonly mirrors: Mirrors;
  private readonly channel: Channel;
  private readonly reserved: Reservations;
  /** Since when, by its clock, the store has kept each lane waiting. */
  private readonly waits = new WeakMap<object, number>();
  private output!: Subscriber<Reservation>;
  /** Resolved once nothing is left to report, or the store has failed. */
  private flushes: (() => void)[] = [];
  /** The number of the latest request to the store. */
  private serial = 0;
  /** The request that carries the latest news which protects others, until the store has answered it. */
  private owedSerial = 0;
  /** Calls that settle once the store has answered the request with that serial, or a later one. */
  private reportWaiters: { readonly serial: number; resolve(): void }[] = [];
  /** How long after a request the calls that it is granted may still start. */
  private grantMs = SHORTEST_GRANT_MS;
  /** When the leases of running calls are next renewed. */
  private renewAt = Infinity;

  constructor(
    private readonly host: StoreHost,
    private readonly backend: Backend,
    private readonly settings: StoreSettings,
  ) {
    this.mirrors = new Mirrors(host, settings);
    this.sharing = new LearningLink(this.mirrors, () => this.owe());
    this.reserved = new Reservations();
    this.channel = new Channel(this, host.clock, settings.timeout);
  }

  readonly confirm: MonoTypeOperatorFunction<Reservation> = (calls) =>
    new Observable((subscriber) => {
      this.output = subscriber;
      return calls.subscribe((call) => this.receive(call));
    });

  get hasRoom(): boolean {
    return this.reserved.hasRoom;
  }

  get isBusy(): boolean {
    return !this.host.isIdle || this.flushes.length > 0;
  }

  get hasOnlyNews(): boolean {
    return this.reserved.size === 0 && this.mirrors.unsent.size > 0;
  }

  get isUrgent(): boolean {
    return this.reserved.size > 0 || this.host.isIdle;
  }

  slotChanged(slot: SlotView): void {
    if (this.mirrors.update(slot)) this.owe();
    this.channel.wake();
  }

  whenReported(): Promise<void> | undefined {
    const { owedSerial: serial } = this;
    if (serial === 0 || this.channel.isFaltering) return undefined;
    return new Promise((resolve) => this.reportWaiters.push({ serial, resolve }));
  }

  sharedUse(scope: Scope, limit: Limit): number | undefined {
    const { mirrors, host } = this;
    const seen = mirrors.knows(scope) ? mirrors.mirrorOf(scope).sightingOf(limit) : undefined;
    return seen && useAt(limit, seen, host.clock.now() + mirrors.clockOffset);
  }

  held(scope: Scope): void {
    const mirror = this.mirrors.mirrorOf(scope);
    mirror.pause = scope.heldUntil();
    this.mirrors.report(mirror);
    this.owe();
  }

  idle(): void {
    this.reserved.reset();
    this.mirrors.leaveLines();
    this.channel.rest();
    this.channel.wake();
  }

  flush(): Promise<void> {
    if (this.mirrors.unsent.size === 0 && this.channel.isQuiet) return Promise.resolve();
    this.channel.wake();
    return new Promise((resolve) => this.flushes.push(resolve));
  }

  nextAt(): number {
    const { unsent, leased, sendBy } = this.mirrors;
    if (this.reserved.size > 0) return -Infinity;
    // An idle throttle has no timer with which to send later.
    const mayWait = !this.host.isIdle && this.flushes.length === 0;
    const newsAt = mayWait ? sendBy : -Infinity;
    return Math.min(unsent.size > 0 ? newsAt : Infinity, leased.size > 0 ? this.renewAt : Infinity);
  }

  send(now: number): SentRequest {
    const { mirrors, host, grantMs, settings } = this;
    host.stampOverdue();
    if (now >= this.renewAt) for (const mirror of mirrors.leased.keys()) if (mirror.isCounted) mirrors.report(mirror);
    if (now >= this.renewAt || mirrors.leased.size === 0) this.renewAt = now + settings.lease / 3;

    const exchange = new Exchange(mirrors, this.waits, this.reserved.ask(), now);
    const { reports, asks, reported } = exchange;
    mirrors.sending = reported;
    const stampMs = grantMs + host.maxTransit;
    const request = { serial: ++this.serial, leaseMs: settings.lease, stampMs, reports, asks };
    const clock = (): number => host.clock.epochNow();
    return {
      reply: this.backend.exchange(request, clock),
      hasAsks: asks.length > 0,
      answered: (reply) =>
        host.update([], () => {
          this.reportedUpTo(request.serial);
          this.answered(exchange, reply, now, now + grantMs);
        }),
      dropped: () => reported.forEach((mirror) => mirrors.report(mirror)),
    };
  }

  overdue(cause: string | undefined, now: number): void {
    const { mirrors, host, settings } = this;
    this.endFlushes();
    const message = outageMessage(this.backend.name, settings.timeout, cause);
    if (settings.fallbackShare === undefined) return this.failWaiting(new StoreError(message), now - settings.timeout);
    const wasAlone = mirrors.isAlone;
    mirrors.goAlone(now);
    if (wasAlone) return;
    host.fellBack(message);
    host.update(host.scopes(), () => this.reserved.putBackAll());
  }

  faltered(): void {
    this.reportedUpTo(Infinity);
  }

  failedForGood(error: StoreError): void {
    this.endFlushes();
    this.rejoin(NO_OUTAGE);
    this.failWaiting(error, Infinity);
  }

  private owe(): void {
    this.owedSerial = this.serial + 1;
    this.mirrors.sendBy = -Infinity;
    this.channel.wake();
  }

  private reportedUpTo(serial: number): void {
    if (serial >= this.owedSerial) this.owedSerial = 0;
    for (const waiter of this.reportWaiters) if (waiter.serial <= serial) waiter.resolve();
    this.reportWaiters = this.reportWaiters.filter((waiter) => waiter.serial > serial);
  }

  private receive(call: Reservation): void {
    const { mirrors } = this;
    const { outage } = mirrors;
    const now = this.host.clock.now();
    // An outage that was last seen long ago, before an idle spell, may well be over.
    if (outage.state === 'alone' && now > outage.overdueAt + this.settings.timeout + REJOIN_MS) this.rejoin(NO_OUTAGE);
    this.channel.wake();
    const scopes = sharedScopes(call.slot);
    if (!mirrors.isAlone && scopes.length > 0) return this.reserved.add(call);
    if (!scopes.every((scope) => mirrors.knows(scope))) {
      // Its new mirrors have had no say yet.
      mirrors.touch(call.slot);
      return call.putBack();
    }
    for (const scope of scopes) {
      const limit = mirrors.mirrorOf(scope).share?.misfit(call.slot.amounts);
      const message = `${this.backend.name} does not answer, and the cost is above the fallbackShare of "${limit}"`;
      if (limit) return call.reject(new StoreError(message));
    }
    this.start(call, now);
  }

  private answered(exchange: Exchange, reply: StoreReply, sentAt: number, startBy: number): void {
    const { mirrors, host, reserved } = this;
    const now = host.clock.now();
    mirrors.sending = new Set();
    this.grantMs = Math.max(SHORTEST_GRANT_MS, Math.min(3 * (now - sentAt), 2 * this.settings.timeout));
    const grants = exchange.settle(reply, now);
    if (this.sharing.readNotes(exchange.runs)) reserved.putBackAll();
    const granted = exchange.runs.filter((_, index) => grants[index]);
    if (granted.length < grants.length) reserved.putBackAllBut(granted);

    for (const run of granted) {
      const time = host.clock.now();
      // Earlier tasks may have blocked until the grant ran out, or paused the throttle.
      if (run.isPending && !(time <= startBy && this.mayStart(run, time))) reserved.putBackAll();
      if (run.isPending) this.start(run, time);
      else mirrors.touch(run.slot);
    }
    if (mirrors.isAlone) this.rejoin({ state: 'rejoining', until: now + REJOIN_MS });
    reserved.answered(granted.length, grants.length);
    if (mirrors.unsent.size === 0) this.endFlushes();
    if (host.isIdle) this.idle();
  }

  /** The store has yet to be asked about a scope that the call has joined since. */
  private mayStart({ slot }: Reservation, now: number): boolean {
    return !this.host.isPaused && slot.gates === slot.scopes && slot.scopes.every((scope) => now >= scope.heldUntil());
  }

  private start(run: Reservation, now: number): void {
    this.mirrors.open(run.slot, now);
    this.output.next(run);
  }

  private rejoin(outage: Outage): void {
    const { mirrors, host } = this;
    const wasAlone = mirrors.isAlone;
    mirrors.outage = outage;
    if (wasAlone) host.fellBack(undefined);
    host.update(host.scopes());
  }

  private failWaiting(error: StoreError, waitingSince: number): void {
    this.host.update([], () => {
      this.host.failWaiting(error, waitingSince);
      this.reserved.dropEnded();
    });
  }

  private endFlushes(): void {
    for (const resolve of this.flushes.splice(0)) resolve();
    if (!this.isBusy) this.channel.rest();
  }
}
