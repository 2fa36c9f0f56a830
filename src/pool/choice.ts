import type { CallSettings, Wait } from '../engine/index.js';
import type { Blocker } from '../features/index.js';
import { fingerprintOf } from '../support/fingerprint.js';
import type { Kind } from './kind.js';
import type { Member } from './member.js';

/** All that decides where a call may go. */
export interface Ticket {
  readonly kind: Kind;
  readonly spillAfter: number;
  readonly spillsAt: number;
  readonly affinity: string | undefined;
  /** By member: from when it may have the call. `Infinity` is never. */
  readonly notBefore: readonly number[];
  /** Whether a member that serves other calls has rejected it. Its second opinion then waits for none that is down. */
  readonly hasVerdict: boolean;
  /** Its cost and priority there, as far as is known. */
  settingsOn(member: Member): CallSettings;
}

/** The member that gets a call, and whether the call is the test of its rest. */
export interface Choice {
  readonly member: Member;
  readonly isTest: boolean;
}

/** The members that may yet have the call. */
export function candidatesFor(ticket: Ticket, members: readonly Member[]): Member[] {
  const { kind, notBefore, spillAfter, hasVerdict } = ticket;
  return members.filter(
    (member) =>
      !member.engine.isClosed &&
      notBefore[member.index] !== Infinity &&
      (spillAfter < Infinity || member.tier === 0) &&
      !(hasVerdict && member.health.isDown) &&
      !kind.standbys[member.index]!.misfitOf(ticket.settingsOn(member)),
  );
}

/** The call cannot start on the member sooner. */
export function soonestOn(member: Member, ticket: Ticket, now: number, callsAhead = 0): number {
  const knownMs = ticket.kind.standbys[member.index]!.knownWaitMs(ticket.settingsOn(member), callsAhead);
  return Math.max(ticket.notBefore[member.index] ?? now, now + knownMs);
}

/** Whether the first tier is known not to get to the call in time, behind that many others. */
export function mustSpill(ticket: Ticket, members: readonly Member[], callsAhead: number, now: number): boolean {
  const tier = members.filter((member) => member.tier === 0);
  const share = Math.floor(callsAhead / tier.length);
  return tier.every((member) => soonestOn(member, ticket, now, share) > ticket.spillsAt);
}

/**
 * Gives the first of the candidates that can start the call now, or else what it waits for.
 *
 * @param isBehind - Whether an earlier call waits at that barrier.
 */
export function choose(
  ticket: Ticket,
  candidates: readonly Member[],
  isBehind: (barrier: object) => boolean,
  now: number,
): Choice | Wait {
  const { kind, affinity, spillAfter, spillsAt } = ticket;
  const well = new Set(candidates.filter(({ health }) => health.restsOf(kind.key).length === 0));
  // While all rest, calls go as they would on one handler.
  const isUsable = (member: Member): boolean => well.size === 0 || well.has(member);
  const barriers: object[] = [];
  let until = Infinity;

  for (const tier of tiersOf(candidates, affinity, spillAfter)) {
    const asked = affinity === undefined ? tier : tier.slice(0, tier.findIndex(isUsable) + 1 || undefined);
    for (const member of asked) {
      const blocker = blockerOn(member, ticket, !isUsable(member), isBehind, now);
      if (!blocker) return { member, isTest: !isUsable(member) };
      if (blocker.barrier) barriers.push(blocker.barrier);
      until = Math.min(until, now + blocker.forMs);
    }
    const usable = asked.filter(isUsable);
    if (usable.length > 0 && affinity !== undefined && spillAfter === 0) break;
    if (now < spillsAt && usable.some((member) => soonestOn(member, ticket, now) <= spillsAt))
      return { barriers, until: Math.min(until, spillsAt) };
  }
  return { barriers, until };
}

function blockerOn(
  member: Member,
  ticket: Ticket,
  isResting: boolean,
  isBehind: (barrier: object) => boolean,
  now: number,
): (Partial<Blocker> & Pick<Blocker, 'forMs'>) | undefined {
  const { kind, notBefore } = ticket;
  const { index, health } = member;
  const standby = kind.standbys[index]!;
  if (notBefore[index]! > now) return { forMs: notBefore[index]! - now };
  const rest = isResting && health.restsOf(kind.key).find((it) => it.testAt > now);
  if (rest) return { barrier: rest, forMs: isBehind(rest) ? Infinity : rest.testAt - now };
  if (kind.unstarted[index]! > 0) return { barrier: standby, forMs: Infinity };
  return standby.blockerOf(ticket.settingsOn(member), isBehind);
}

/** Each tier in the order of preference: the least busy member first, or the one that the affinity picks. */
function tiersOf(candidates: readonly Member[], affinity: string | undefined, spillAfter: number): Member[][] {
  const tiers = new Map<number, Member[]>();
  for (const member of candidates) {
    const tier = tiers.get(member.tier) ?? [];
    tiers.set(member.tier, tier);
    tier.push(member);
  }
  if (affinity === undefined)
    return [...tiers.values()].map((tier) => tier.sort((a, b) => a.running - b.running || a.lastPlaced - b.lastPlaced));
  // A plain list whose members are all in use at once is one tier to spread the keys over.
  const isOneTier = spillAfter === 0 && candidates.every(({ isListedAlone }) => isListedAlone);
  // Rendezvous hashing, by which a member's rest moves only its own keys.
  const scoreOf = ({ index }: Member): number => fingerprintOf(`${index} ${affinity}`);
  return (isOneTier ? [[...candidates]] : [...tiers.values()]).map((tier) =>
    tier.sort((a, b) => scoreOf(b) - scoreOf(a)),
  );
}
