import { type Sample, isTurnedAway } from '../sample.js';
import type { Blame } from '../trouble/gaps.js';

/** After a longer wait, the next call from another scope is refused too if the limit is a common one. */
export const SHORT_WAIT_MS = 2000;

/** What is known of a scope in which an attempt has met a mishap. Its member is the call, or the next narrower scope. */
export interface Suspect {
  readonly isInSpell: boolean;
  readonly hasServed: boolean;
  /** Whether the mishap completes a run that chance does not explain. */
  readonly isRun: boolean;
  /** Whether such mishaps come by chance here, so that nothing short of a run says anything. */
  readonly isCommon: boolean;
  /** How many different members have met one with nothing served since. */
  readonly inARow: number;
  /** Whether it has lately shown a limit, and whether probes have shown that its members share one. */
  readonly isLimited: boolean;
  readonly isConfirmed: boolean;
  /** Of the member: whether the user has named it, has met a mishap by itself before, and was the last to accuse the scope. */
  readonly isMemberNamed: boolean;
  readonly isMemberSuspect: boolean;
  readonly isMemberLastAccuser: boolean;
}

type Mishap = Pick<Sample, 'outcome' | 'waitMs'>;

/** Whether a call's narrowest scope is to blame, or the call alone. */
export function blameNarrowest({ outcome, waitMs }: Mishap, scope: Suspect): Blame | undefined {
  if (scope.isInSpell || scope.isRun) return 'own';
  if (scope.isCommon) return undefined;
  // A 500 may be the fault of each request.
  if (outcome === 'broken') return scope.inARow >= 3 ? 'own' : undefined;
  const isOutage = !isTurnedAway(outcome) && scope.inARow >= 2;
  return isOutage || scope.isMemberSuspect || waitMs !== undefined || !scope.hasServed ? 'own' : undefined;
}

/** Whether a wider scope is to blame too. */
export function blameWider({ outcome, waitMs = 0 }: Mishap, scope: Suspect): Blame | undefined {
  const inSpell = scope.isInSpell ? 'inferred' : undefined;
  if (scope.isCommon && !scope.isRun) return inSpell;
  const isUntried = !scope.hasServed && !scope.isMemberNamed && outcome !== 'broken';
  const isConfirmed = scope.isConfirmed && isTurnedAway(outcome);
  const isSeveral = scope.inARow >= (outcome === 'broken' ? 3 : 2);
  const isLikely = !scope.isMemberLastAccuser && (isConfirmed || (scope.isLimited && waitMs <= SHORT_WAIT_MS));
  if (!isSeveral && !isUntried && !isLikely) return inSpell;
  return isUntried || isConfirmed ? 'likely' : 'inferred';
}
