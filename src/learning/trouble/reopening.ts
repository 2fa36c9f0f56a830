import { ROUNDING_MS, isTurnedAway } from '../sample.js';
import type { Spell } from './trouble.js';

/** What is known when a served probe ends a spell. */
export interface SpellEnd {
  readonly spell: Spell;
  readonly probeSentAt: number;
  /** Whether a wider scope was in trouble meanwhile. */
  readonly wasWider: boolean;
  /** Whether the scope is a reported quota's, whose guard knows its pace. */
  readonly isQuota: boolean;
}

export interface Reopening {
  /** Whether the scope was wrongly blamed. Nothing is then learned from the spell. */
  readonly isAcquitted: boolean;
  /** Set if the probes have tested the guess that the scope's members share a limit. */
  readonly isShared: boolean | undefined;
  readonly teachesPace: boolean;
  /** Whether the width starts at one again, unless there is a pace. */
  readonly restartsWidth: boolean;
}

/** What a spell that has ended teaches. */
export function decideReopening({ spell, probeSentAt, wasWider, isQuota }: SpellEnd): Reopening {
  const { blame, first, latest, rounds, turnedAway } = spell;
  // A call was served well within the wait that was named for another, so that wait was not this scope's.
  if (blame !== 'own' && probeSentAt < latest.answeredAt + (latest.waitMs ?? 0) - ROUNDING_MS)
    return { isAcquitted: true, isShared: false, teachesPace: false, restartsWidth: false };
  // A probe that was refused beside as many calls as the first points to a cap, and not to a server that is weak.
  const isCap =
    rounds > 1 && latest.waitMs === undefined && latest.inFlight > first.inFlight / 2 && isTurnedAway(latest.outcome);
  return {
    isAcquitted: false,
    isShared: (blame !== 'own' && rounds > 1) || undefined,
    teachesPace: isTurnedAway(first.outcome) && !wasWider && !isQuota,
    restartsWidth: turnedAway > 1 && !isCap,
  };
}
