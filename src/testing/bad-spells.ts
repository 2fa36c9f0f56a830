import { seededRandom } from './random.js';
import type { BadSpell, SimulatedApiOptions } from './types.js';

/** Decides which requests meet trouble. */
export class BadSpells {
  private readonly spells: readonly BadSpell[];
  private readonly random: () => number;

  constructor(
    { badSpells = [], seed = 1 }: SimulatedApiOptions,
    private readonly createdAt: number,
  ) {
    this.spells = badSpells;
    this.random = seededRandom(~seed);
  }

  /** What is added to the way in of a request that leaves now. */
  lateMs(now: number): number {
    const spell = this.spells.find((it) => it.kind === 'slowness' && this.meets(it, now));
    return spell ? (spell.delayMs ?? 3000) : 0;
  }

  /** The answer to a request that arrives now, if it is turned away. Throws if its connection is reset. */
  answer(now: number): Response | undefined {
    const spell = this.spells.find((it) => it.kind !== 'slowness' && this.meets(it, now));
    if (!spell) return undefined;
    const { kind, fromMs = 0, forMs, status = 503, retryAfterMs } = spell;
    if (kind === 'resets') {
      const cause = Object.assign(new Error('read ECONNRESET'), { code: 'ECONNRESET' });
      throw new TypeError('fetch failed', { cause });
    }
    const waitMs = retryAfterMs === 'exact' ? this.createdAt + fromMs + forMs - now : (retryAfterMs ?? Infinity);
    const headers = new Headers(waitMs < Infinity ? { 'Retry-After': String(Math.ceil(waitMs / 1000)) } : {});
    if (kind === 'refusals') return Response.json({ message: 'Too many requests' }, { status: 429, headers });
    return Response.json({ message: 'The server has a bad spell' }, { status, headers });
  }

  private meets({ fromMs = 0, forMs, share = 1 }: BadSpell, now: number): boolean {
    const ageMs = now - this.createdAt - fromMs;
    return ageMs >= 0 && ageMs < forMs && this.random() < share;
  }
}
