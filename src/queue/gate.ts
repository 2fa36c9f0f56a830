import { type Amounts, CALLS, ONE_CALL, amountUnder, canFit, partOf } from '../limit/cost.js';
import type { Counter, Workload } from '../limit/counters/counter.js';
import type { LimitUse } from '../limit/limit-use.js';
import type { Limit } from '../limit/limit.js';
import { namedAmount, partOfNoun, withNoun } from '../limit/nouns.js';
import { Tally } from '../limit/tally.js';
import type { Clock } from '../support/clock.js';
import type { Guard, HoldReason, Scope, ScopeRole } from './scope.js';

/** Something that keeps a call from starting. */
export interface Obstacle {
  readonly reason: HoldReason;
  readonly until: number;
  readonly limit?: Limit;
}

/** A scope's limits with their history, its guards and its hold: all that decides when a call may pass. */
export class Gate implements Scope {
  given: readonly Limit[] = [];
  learned: readonly Limit[] = [];
  limits: readonly Limit[] = [];
  /** The nouns of the given limits, and those of them that some call's cost has named. */
  nouns: readonly string[] = [];
  #namedNouns: readonly string[] = [];
  /** The longest that a slot taken now can stay taken. */
  spanMs = 0;
  isForgotten = false;
  guards: Guard[] = [];
  /** It ends in real time, so a sleep of the machine counts towards it. */
  #held: { readonly until: number; readonly reason: HoldReason } | undefined;
  readonly #calls = new Tally();
  readonly #tallies = new Map([[CALLS, this.#calls]]);

  constructor(
    readonly id: number,
    readonly key: string,
    readonly role: ScopeRole,
    readonly name: string | undefined,
    readonly isLocal: boolean,
    private readonly clock: Clock,
  ) {}

  /** Whether a wait here can end sooner because the wall clock has moved. */
  get followsWallClock(): boolean {
    return this.#held !== undefined || this.guards.length > 0 || this.given.some(({ kind }) => kind === 'calendar');
  }

  /** Whether the end of a call can make room here. Under a rate alone it cannot. */
  get heedsEnds(): boolean {
    return this.spanMs === Infinity || this.guards.length > 0;
  }

  setLimits(given: readonly Limit[], learned: readonly Limit[]): void {
    const isNamed = ({ noun, part }: Limit): boolean => !part && this.#namedNouns.includes(noun!);
    this.given = given.some(isNamed) ? given.map((it) => (isNamed(it) ? it.of(partOfNoun(it.noun!)) : it)) : given;
    this.nouns = given.flatMap(({ noun }) => noun ?? []);
    this.learned = learned;
    this.limits = [...this.given, ...learned];
    const { clock } = this;
    const limits = this.withTwins(this.limits);
    for (const part of new Set([...this.#tallies.keys(), ...limits.map(partOf)])) {
      const onPart = limits.filter((limit) => partOf(limit) === part);
      this.usage(part).setLimits(onPart, clock.now(), () => clock.epochOffset());
    }
    this.spanMs = Math.max(0, ...limits.map(spanOf));
  }

  /** Adds the parts that the nouns here count. The first cost that names one has its limits count that part. */
  withNouns(amounts: Amounts): Amounts {
    const named = this.nouns.filter(
      (noun) => !this.#namedNouns.includes(noun) && namedAmount(amounts, noun) !== undefined,
    );
    if (named.length > 0) {
      this.#namedNouns = [...this.#namedNouns, ...named];
      this.setLimits(this.given, this.learned);
    }
    return this.nouns.reduce(withNoun, amounts);
  }

  withTwins(limits: readonly Limit[]): readonly Limit[] {
    return limits;
  }

  addGuard(guard: Guard): void {
    this.guards.push(guard);
  }

  removeGuard(guard: Guard): void {
    this.guards = this.guards.filter((it) => it !== guard);
  }

  /** Never shortens a hold. */
  hold(until: number, reason: HoldReason): void {
    if (until > this.heldUntil()) this.#held = { until: this.clock.toReal(until), reason };
  }

  lift(): void {
    this.#held = undefined;
  }

  heldUntil(): number {
    return this.#held ? this.clock.fromReal(this.#held.until) : -Infinity;
  }

  usage(part: string): Tally {
    let tally = this.#tallies.get(part);
    if (!tally) this.#tallies.set(part, (tally = this.newTally(part)));
    return tally;
  }

  readyAt(amounts: Amounts, now: number, scopes: readonly Scope[]): number {
    let readyAt = this.heldUntil();
    if (readyAt <= now) this.lift();
    if (amounts === ONE_CALL) readyAt = Math.max(readyAt, this.#calls.readyAt(1, now));
    else for (const [part, amount] of amounts) readyAt = Math.max(readyAt, this.usage(part).readyAt(amount, now));
    for (const guard of this.guards) readyAt = Math.max(readyAt, guard.readyAt(amounts, now, scopes));
    return readyAt;
  }

  /** As `readyAt`, cause by cause. */
  obstacles(amounts: Amounts, now: number, scopes: readonly Scope[]): Obstacle[] {
    const limits = [...amounts].flatMap(([part, amount]) => {
      const tally = this.usage(part);
      return tally.checks
        .filter(({ limit }) => amountUnder(limit, amounts) > 0)
        .map((it): Obstacle => ({
          reason: 'limit',
          until: it.readyAt(tally.needOf(amount, it), now),
          limit: it.limit,
        }));
    });
    const guards = this.guards.map((guard) => {
      const readyAt = guard.readyAt(amounts, now, scopes);
      // A guard may look again long before the call can pass.
      const soonestAt = readyAt > now ? guard.soonestAt?.(amounts, now, scopes) : undefined;
      return { reason: guard.reason, until: Math.max(readyAt, soonestAt ?? readyAt) };
    });
    const held = this.#held ? [{ reason: this.#held.reason, until: this.heldUntil() }] : [];
    return [...held, ...limits, ...guards].filter(({ until }) => until > now);
  }

  /**
   * The soonest that a call can pass, as far as is known.
   *
   * @param callsAhead - How many of the calls that wait here go first.
   */
  soonestAt(amounts: Amounts, now: number, scopes: readonly Scope[], callsAhead: number): number {
    const limits = [...amounts].map(([part, amount]) => this.usage(part).soonestAt(amount, now, callsAhead));
    const guards = this.guards.map((guard) => guard.soonestAt?.(amounts, now, scopes) ?? now);
    return Math.max(now, this.heldUntil(), ...limits, ...guards);
  }

  /** A call waits here. */
  awaited(now: number): void {
    for (const guard of this.guards) guard.awaited?.(now);
  }

  /** The error for a cost that some limit here can never allow. */
  misfit(amounts: Amounts): Error | undefined {
    const limit = this.limits.find((it) => !canFit(amounts, it));
    const cost = limit && amountUnder(limit, amounts);
    return (
      limit && new RangeError(`A cost of ${cost} can never fit the limit "${limit}", which holds ${limit.capacity}`)
    );
  }

  /** From when it holds and remembers nothing. */
  idleAt(): number {
    return Math.max(
      this.heldUntil(),
      ...[...this.#tallies.values(), ...this.guards].map((it) => it.idleAt?.() ?? -Infinity),
    );
  }

  forgotten(): void {
    this.isForgotten = true;
    for (const guard of this.guards) guard.forgotten?.();
  }

  lastStartAt(from: number, times: Omit<Workload, 'size'>): number {
    return Math.max(...[...this.#tallies.values()].map((tally) => tally.forecast(from, times)));
  }

  uses(now: number): LimitUse[] {
    const counters = [...this.#tallies.values()].flatMap((tally) => tally.counters);
    return [
      ...counters.map((counter) => this.useOf(counter, now)),
      ...this.guards.flatMap((guard) => guard.uses?.(now) ?? []),
    ];
  }

  useOf(counter: Counter, now: number): LimitUse {
    const { limit } = counter;
    const learned = this.learned.includes(limit);
    return { name: `${limit}`, limit, scope: this.name, learned, capacity: limit.capacity, used: counter.used(now) };
  }

  protected newTally(_part: string): Tally {
    return new Tally();
  }
}

function spanOf({ kind, windowMs, capacity, count }: Limit): number {
  return kind === 'concurrent' ? Infinity : (windowMs * capacity) / count;
}
