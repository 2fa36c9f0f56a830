import type { Agenda, Alarm } from '../engine/agenda.js';
import { DEFAULT_RETRY } from '../engine/retry-policy.js';
import { CancellationError } from '../future/errors.js';
import type { Trouble } from './health.js';
import { discard } from '../support/bodies.js';
import type { Clock } from '../support/clock.js';
import type { Member } from './member.js';
import { movesOn } from './moves.js';
import type { PoolCall } from './pool-call.js';
import type { Mishap, Visit } from './visit.js';

/** A call that waits on a member is first looked at again after this long, and then after a quarter of its wait. */
const REVIEW_MS = 250;

export interface StayListener {
  readonly clock: Clock;
  readonly agenda: Agenda;
  readonly members: readonly Member[];
  /** How much longer the call may be kept waiting for a member that comes earlier in the list. */
  patienceOf(call: PoolCall): number;
  /** The call has left its member, and has to wait in the pool again. */
  returned(call: PoolCall): void;
  ended(call: PoolCall): void;
  /** Some member has begun or ended a rest, or a test. */
  restsChanged(): void;
  stirred(): void;
}

/** Follows the calls that are on a member, learns from them how the member is, and takes back those that should move on. */
export class Stays {
  private readonly visits = new Map<PoolCall, Visit>();
  private readonly reviews = new Map<Visit, Alarm>();
  /** The members that have answered a call with a 403. If another serves it, the fault was theirs. */
  private readonly forbidders = new WeakMap<PoolCall, Map<Member, unknown>>();

  constructor(private readonly pool: StayListener) {}

  get size(): number {
    return this.visits.size;
  }

  countOn(member: Member): number {
    return [...this.visits.values()].filter((visit) => visit.member === member).length;
  }

  visitOf(call: PoolCall): Visit | undefined {
    return this.visits.get(call);
  }

  add(visit: Visit): void {
    const { call, member } = visit;
    this.visits.set(call, visit);
    member.rests.testBy(visit, visit.scopeKey);
    if (visit.isWaiting) this.reviewIn(visit, visit.mishap ? 0 : Math.max(0, this.pool.patienceOf(call)) + REVIEW_MS);
    visit.future.subscribe({
      next: (value) => this.settled(visit, { value }),
      error: (error: unknown) => this.settled(visit, { error }),
    });
  }

  /** Cancels the call on its member. */
  cancel(visit: Visit, reason: unknown, interrupt: boolean): void {
    this.remove(visit);
    visit.future.abort(reason, interrupt);
  }

  retrying(visit: Visit, mishap: Mishap): void {
    // A 401 that the member retries is its token's end, and no more.
    if (mishap.fault !== 'revoked') this.learn(visit, mishap);
    if (this.visits.get(visit.call) === visit) this.reviewIn(visit, 0);
  }

  reviewAllOn(member: Member): void {
    for (const visit of [...this.reviews.keys()]) if (visit.member === member) this.reviewIn(visit, 0);
  }

  private reviewIn(visit: Visit, ms: number): void {
    const { agenda, clock } = this.pool;
    agenda.remove(this.reviews.get(visit));
    this.reviews.set(
      visit,
      agenda.add(clock.now() + ms, () => this.review(visit)),
    );
    this.pool.stirred();
  }

  private review(visit: Visit): void {
    const { call, member, mishap } = visit;
    const now = this.pool.clock.now();
    this.reviews.delete(visit);
    if (!visit.canLeave) return;
    if (!(mishap ? this.movesOn(visit, mishap, false) : this.hasBetterPlace(visit)))
      return this.reviewIn(visit, Math.max(REVIEW_MS, (now - call.madeAt) / 4));
    // The member's gates say when it has room again, but know nothing of a call's own backoff or of a store's answer.
    const awayMs = mishap ? visit.backoffMs : Math.min(visit.waitMs, REVIEW_MS);
    if (awayMs > 0) call.notBefore[member.index] = now + awayMs;
    this.cancel(visit, new CancellationError('The call has moved to another member of its pool'), true);
    this.leave(visit, mishap);
  }

  private hasBetterPlace(visit: Visit): boolean {
    const { call, member, scopeKey, waitMs } = visit;
    const others = this.othersFor(visit).filter((other) => other.isWell(scopeKey));
    if (!member.isWell(scopeKey) && !member.rests.isTestedBy(visit, scopeKey)) return others.length > 0;
    return waitMs > this.pool.patienceOf(call) && others.some((other) => other.waitFor(other.needsOf(call)) < waitMs);
  }

  private settled(visit: Visit, outcome: { readonly value: unknown } | { readonly error: unknown }): void {
    const { call, member, future } = visit;
    if (this.visits.get(call) !== visit) return;
    const mishap = visit.finalMishap(outcome);
    const moves = mishap !== undefined && this.movesOn(visit, mishap, true);
    this.remove(visit);
    if (!future.isCancelled()) this.learn(visit, mishap, true);
    if (moves) {
      if ('value' in outcome) discard(outcome.value as Response | undefined);
      call.notBefore[member.index] = Infinity;
      return this.leave(visit, mishap);
    }
    if ('value' in outcome) call.future.resolve(outcome.value);
    else call.future.rejectLike(future);
    this.pool.ended(call);
  }

  private movesOn(visit: Visit, mishap: Mishap, isFinal: boolean): boolean {
    const { call, member, scopeKey } = visit;
    const others = this.othersFor(visit);
    const now = this.pool.clock.now();
    return movesOn({
      mishap,
      isFinal,
      isMemberResting: !member.isWell(scopeKey),
      wasForbidden: member.wasForbidden,
      isOtherWell: others.some((other) => other.isWell(scopeKey)),
      isOtherPossible: others.some((other) => !other.rests.hopelessFor(scopeKey, now)),
      members: this.pool.members.length,
      moves: call.moves,
      ownFailures: call.ownFailures,
    });
  }

  private othersFor({ call, member }: Visit): Member[] {
    const mayHave = (other: Member): boolean => !other.engine.isClosed && call.notBefore[other.index] !== Infinity;
    return this.pool.members.filter((other) => other !== member && mayHave(other));
  }

  private leave({ call, member, scopeKey }: Visit, mishap: Mishap | undefined): void {
    call.moves++;
    if (mishap) call.lastError = mishap.error;
    if (mishap?.fault === 'down' && member.isWell(scopeKey)) call.ownFailures++;
    this.pool.returned(call);
  }

  private remove(visit: Visit): void {
    this.visits.delete(visit.call);
    this.pool.agenda.remove(this.reviews.get(visit));
    this.reviews.delete(visit);
    visit.end();
    if (visit.member.rests.endTest(visit, visit.scopeKey)) this.pool.restsChanged();
  }

  private learn(visit: Visit, mishap: Mishap | undefined, isFinal = false): void {
    const { call, member, scopeKey, sentAt } = visit;
    const { rests } = member;
    const { fault = 'own', error, waitMs } = mishap ?? {};
    const now = this.pool.clock.now();
    member.wasForbidden = fault === 'forbidden';
    if (fault === 'refused' && isFinal) visit.holdIfFree(waitMs ?? DEFAULT_RETRY.baseDelay);
    if (fault === 'forbidden') this.forbidders.set(call, (this.forbidders.get(call) ?? new Map()).set(member, error));
    if (fault === 'unfit' || (fault === 'forbidden' && !rests.isResting(scopeKey))) return;

    if (fault === 'own' || fault === 'refused') {
      const wasAnswered = sentAt > -Infinity;
      if (wasAnswered && rests.served(scopeKey, sentAt)) this.pool.restsChanged();
      if (mishap) return;
      for (const [other, reason] of this.forbidders.get(call) ?? []) this.rest(other, 'revoked', reason, visit, now);
    } else this.rest(member, fault === 'forbidden' ? 'revoked' : fault, error, visit, now);
  }

  private rest(member: Member, trouble: Trouble, error: unknown, { call, scopeKey }: Visit, now: number): void {
    const wasWell = member.isWell(scopeKey);
    member.rests.failed(trouble, error, scopeKey, call.place, now);
    if (member.isWell(scopeKey)) return;
    if (wasWell) this.reviewAllOn(member);
    this.pool.restsChanged();
  }
}
