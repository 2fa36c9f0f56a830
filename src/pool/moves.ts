import type { Mishap } from './visit.js';

/** As often as one handler sends a call at most. */
const MOST_MOVES = 50;

/** What there is to go by when a call has failed on a member. */
export interface Situation {
  readonly mishap: Pick<Mishap, 'fault' | 'isSafe' | 'blamesKey'>;
  /** Whether the member has given the call up. Otherwise it would try again. */
  readonly isFinal: boolean;
  readonly isMemberResting: boolean;
  /** Whether the member's answer before this one was a 403 too. */
  readonly wasForbidden: boolean;
  /** Of the other members: whether one that may have the call is well, and whether one may yet serve it. */
  readonly isOtherWell: boolean;
  readonly isOtherPossible: boolean;
  readonly members: number;
  readonly moves: number;
  readonly ownFailures: number;
}

/** Whether the call goes back to the pool, for another member. */
export function movesOn(situation: Situation): boolean {
  const { mishap, isFinal, isOtherWell } = situation;
  const { fault } = mishap;
  if (!mishap.isSafe || situation.moves >= MOST_MOVES) return false;
  // Each member starts the count of attempts anew, so a call that fails everywhere has to end somewhere.
  if (fault === 'down' && !situation.isMemberResting && situation.ownFailures >= situation.members) return false;
  if (isFinal) {
    const isOwn = fault === 'own' || (fault === 'forbidden' && !mishap.blamesKey && !situation.wasForbidden);
    return !isOwn && situation.isOtherPossible;
  }
  // The member is renewing its token, and only the next attempt shows whether that helps.
  return fault !== 'revoked' && isOtherWell;
}
