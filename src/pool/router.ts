import { Subscription, merge, take } from 'rxjs';
import { Agenda } from '../engine/agenda.js';
import { UNKNOWN_WAIT_MS } from '../features/availability.js';
import { goesBefore } from '../queue/lane.js';
import { type Clock, timerAt } from '../support/clock.js';
import type { QueueControls } from '../throttle/queue-controls.js';
import { ClosedError } from '../future/errors.js';
import type { Line } from './line.js';
import { Lines } from './lines.js';
import { Member, type MemberListener, engineOf } from './member.js';
import type { PoolCall } from './pool-call.js';
import { type StayListener, Stays } from './stays.js';
import type { Needs } from './tap.js';
import { Visit, type VisitListener } from './visit.js';

/** While an earlier member's wait is unknown, a later one asks again after this long, or a quarter of the wait so far. */
const RETHINK_MS = 20;

export interface RouterListener {
  /** The call has left the pool's lines, or is back in them. */
  waits(call: PoolCall, isWaiting: boolean): void;
  ended(call: PoolCall): void;
}

/** Decides which waiting call goes to which member, and when. It has one timer, and none while no call waits. */
export class Router implements MemberListener, StayListener {
  readonly clock: Clock;
  readonly agenda = new Agenda();
  readonly members: readonly Member[];
  readonly lines: Lines;
  readonly stays = new Stays(this);
  private readonly visitListener: VisitListener;
  private isRouting = false;
  private hasNewRests = false;
  private soon = Subscription.EMPTY;
  private timer = { at: Infinity, subscription: Subscription.EMPTY };

  constructor(
    handlers: readonly QueueControls[],
    private readonly spillAfter: number,
    private readonly listener: RouterListener,
  ) {
    this.clock = handlers.map(engineOf)[0]!.clock;
    this.members = handlers.map((handler, index) => new Member(handler, index, this));
    this.lines = new Lines(this.members);
    this.visitListener = {
      kindOf: (needs) => this.lines.kindOf(needs),
      retrying: (visit, mishap) => this.stays.retrying(visit, mishap),
    };
  }

  /** Has a call wait in the pool, unless no member can ever take it. */
  file(call: PoolCall): void {
    this.failIfHopeless(this.lines.file(call));
  }

  /** Places every call that a member can take now. A call that is made meanwhile is served by the loop that is running. */
  route(): void {
    if (this.isRouting) return;
    this.isRouting = true;
    try {
      for (const member of this.members) if (member.updateCommonGates()) this.retrack(member);
      while (this.step());
    } finally {
      this.isRouting = false;
    }
    this.soon.unsubscribe();
    this.setTimer();
  }

  /** A member's news comes in the middle of its own work, so the pool acts on it a moment later. */
  stirred(): void {
    const isIdle = this.lines.size === 0 && this.agenda.nextAt === Infinity && this.timer.at === Infinity;
    if (this.isRouting || !this.soon.closed || isIdle) return;
    this.soon = merge(Promise.resolve(), timerAt(-Infinity, this.clock))
      .pipe(take(1))
      .subscribe({ complete: () => this.route() });
  }

  isLastResort(scopeKey: string): boolean {
    return !this.members.some((member) => member.isWell(scopeKey));
  }

  misfit({ head }: Line, { index }: Member, error: Error): void {
    [head!.notBefore[index], head!.lastError] = [Infinity, error];
    this.lines.file(head!);
    // The call may be without hope now, which must not be acted on in the middle of a dispatcher's decision.
    this.hasNewRests = true;
  }

  heldUp(member: Member): void {
    if (member.engine.isClosed) this.restsChanged();
    this.stays.reviewAllOn(member);
  }

  restsChanged(): void {
    this.hasNewRests = true;
    this.stirred();
  }

  patienceOf({ madeAt }: PoolCall): number {
    return this.spillAfter - (this.clock.now() - madeAt);
  }

  returned(call: PoolCall): void {
    this.listener.waits(call, true);
    this.file(call);
    this.stirred();
  }

  ended(call: PoolCall): void {
    this.listener.ended(call);
  }

  /** Does one thing, and returns whether there was any to do. */
  private step(): boolean {
    const now = this.clock.now();
    if (this.hasNewRests) {
      this.hasNewRests = false;
      for (const { antechamber } of this.members) antechamber.wakeAll();
      for (const line of this.lines.all()) this.failIfHopeless(line);
      return true;
    }
    let best: { line: Line; member: Member } | undefined;
    for (const member of this.members) {
      const line = member.antechamber.next();
      if (line && (!best?.line.head || goesBefore(line.head!, best.line.head))) best = { line, member };
    }
    if (this.hasNewRests) return true;
    // After placing, so that a call whose member has room just at its deadline still goes.
    if (!best) return this.agenda.ringNext(now);
    this.place(best.line, best.member, now);
    return true;
  }

  /** @param ready - The first member that could start the line's first call now. */
  private place(line: Line, ready: Member, now: number): void {
    const call = line.head!;
    const patienceMs = this.patienceOf(call);
    for (const member of patienceMs > 0 ? this.members.slice(0, ready.index) : []) {
      if (!member.isWell(call.kind?.scopeKey ?? '') || line.opensAt(member.index) > now) continue;
      const waitMs = member.waitFor(member.needsOf(call));
      if (waitMs > patienceMs) continue;
      const isKnown = (ms: number): boolean => ms > UNKNOWN_WAIT_MS && ms <= patienceMs;
      const takes = (needs: Needs): boolean => member.isWell(call.kind!.scopeKey) && isKnown(member.waitFor(needs));
      if (isKnown(waitMs)) return this.offer(call, member, takes);
      line.notBefore[ready.index] = now + Math.min(patienceMs, Math.max(RETHINK_MS, (now - call.madeAt) / 4));
      return;
    }
    this.offer(call, ready, (needs) => ready.opensFor(call.kind) <= now && ready.couldStart(needs));
  }

  private offer(call: PoolCall, member: Member, accepts: (needs: Needs) => boolean): void {
    const visit = new Visit(call, member, this.visitListener);
    try {
      if (!visit.begin(accepts)) return call.future.isDone() ? undefined : this.file(call);
    } catch (error) {
      return this.fail(call, error);
    }
    // The call's own task may have cancelled it.
    if (call.future.isDone()) return this.stays.cancel(visit, call.future.reason, true);
    this.lines.remove(call);
    this.listener.waits(call, false);
    this.stays.add(visit);
  }

  private failIfHopeless(line: Line): void {
    const now = this.clock.now();
    for (let call = line.head; call; call = line.head) {
      const { notBefore, kind, lastError } = call;
      const left = this.members.filter(({ engine, index }) => !engine.isClosed && notBefore[index] !== Infinity);
      const rests = left.map((member) => member.rests.hopelessFor(kind?.scopeKey ?? '', now));
      if (!rests.every(Boolean)) return;
      const error = rests[0]?.error ?? lastError;
      if (error === undefined || error instanceof ClosedError) call.future.abort(error ?? new ClosedError());
      else this.fail(call, error);
    }
  }

  private fail(call: PoolCall, error: unknown): void {
    this.lines.remove(call);
    call.future.reject(error);
    this.ended(call);
  }

  private retrack(member: Member): void {
    for (const line of this.lines.all()) if (!line.kind?.gates[member.index]) member.track(line);
  }

  private setTimer(): void {
    const sleepMs = Math.min(...this.members.map(({ antechamber }) => antechamber.sleepMs));
    const now = this.clock.now();
    const at = Math.min(now + sleepMs, this.agenda.nextAt);
    // Waking once for nothing is cheaper than a new timer for each call.
    if (now < this.timer.at && this.timer.at <= at && at < Infinity) return;
    this.timer.subscription.unsubscribe();
    this.timer = {
      at,
      subscription: at < Infinity ? timerAt(at, this.clock).subscribe(() => this.route()) : Subscription.EMPTY,
    };
  }
}
