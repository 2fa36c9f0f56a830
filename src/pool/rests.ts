import { Lru } from '../support/collections/lru.js';
import { CONFIRMED, Health, type Trouble } from './health.js';

const MOST_SCOPES = 1000;

interface Rest {
  readonly health: Health;
  /** The call that is testing it. */
  tester: object | undefined;
  error: unknown;
}

/**
 * Whether a member rests, as a whole or for one scope. Credit may run out for one model, and a key be revoked for one tenant,
 * so a call with a scope speaks against the whole member only together with other scopes.
 */
export class Rests {
  private readonly whole = newRest();
  private readonly byScope = new Lru<Rest>(MOST_SCOPES, Infinity);
  /** Those that have failed since the member last served a call. */
  private readonly scopesInARow = new Set<string>();

  get trouble(): Trouble | undefined {
    return this.whole.health.trouble;
  }

  get error(): unknown {
    return this.whole.error;
  }

  isResting(scopeKey: string): boolean {
    return this.restsOf(scopeKey).length > 0;
  }

  /** @param isLastResort - Whether all members rest. One that is down is then left to its own patience. */
  opensAt(scopeKey: string, isLastResort: boolean): number {
    const rests = this.restsOf(scopeKey).filter(({ health }) => !(isLastResort && health.trouble === 'down'));
    return Math.max(...rests.map(({ health, tester }) => (tester ? Infinity : health.testAt)));
  }

  /** The rest that leaves such calls no hope, unless a test is due or under way. */
  hopelessFor(scopeKey: string, now: number): Pick<Rest, 'error'> | undefined {
    return this.restsOf(scopeKey).find(({ health, tester }) => health.isHopeless && !tester && now < health.testAt);
  }

  testBy(call: object, scopeKey: string): void {
    for (const rest of this.restsOf(scopeKey)) rest.tester ??= call;
  }

  isTestedBy(call: object, scopeKey: string): boolean {
    return this.restsOf(scopeKey).some(({ tester }) => tester === call);
  }

  /** Returns whether the call was a test. */
  endTest(call: object, scopeKey: string): boolean {
    const tested = [this.whole, this.byScope.get(scopeKey)].filter((rest) => rest?.tester === call);
    for (const rest of tested) rest!.tester = undefined;
    return tested.length > 0;
  }

  /** @param culprit - Stands for the call. */
  failed(trouble: Trouble, error: unknown, scopeKey: string, culprit: unknown, now: number): void {
    const fail = (rest: Rest, by: unknown): void => {
      rest.health.failed(trouble, by, now);
      rest.error = error;
    };
    if (!scopeKey || trouble === 'down') return fail(this.whole, culprit);
    const rest = this.byScope.get(scopeKey) ?? newRest();
    this.byScope.set(scopeKey, rest, 0);
    fail(rest, culprit);
    if (this.scopesInARow.size < CONFIRMED) this.scopesInARow.add(scopeKey);
    if (this.scopesInARow.size === CONFIRMED) for (const key of this.scopesInARow) fail(this.whole, key);
  }

  /** Returns whether a rest has ended. */
  served(scopeKey: string, sentAt: number): boolean {
    const before = this.restsOf(scopeKey).length;
    const scoped = this.byScope.get(scopeKey)?.health;
    this.whole.health.served(sentAt);
    scoped?.served(sentAt);
    if (scoped && !scoped.trouble) this.byScope.delete(scopeKey);
    this.scopesInARow.clear();
    return this.restsOf(scopeKey).length < before;
  }

  private restsOf(scopeKey: string): Rest[] {
    return [this.whole, this.byScope.get(scopeKey)].filter((rest): rest is Rest => Boolean(rest?.health.trouble));
  }
}

function newRest(): Rest {
  return { health: new Health(), tester: undefined, error: undefined };
}
