import type { Reservation } from '../../engine/index.js';
import { areEqual } from '../../limit/cost.js';
import { roomFor } from '../../limit/limit-use.js';
import type { Ask, Report, StoreReply } from '../protocol.js';
import { type Mirrors, sharedScopes } from './mirrors.js';
import type { Mirror, Sent } from './mirror.js';

/** Bounds the time for which one request keeps the store to itself. */
const MOST_SCOPES_WITH_NEWS = 500;
/** A throttle's own pause comes back longer, by the request's time on the way. */
const ECHO_MS = 250;

/** One request: reserved calls and news on the way out, decisions on the way back. */
export class Exchange {
  readonly asks: Ask[] = [];
  readonly reported = new Set<Mirror>();
  private readonly sent: Sent[] = [];
  /** The first call of each ask. */
  private readonly heads: Reservation[] = [];
  private readonly firstReports = new Map<Mirror, number>();

  /** @param waits - Since when, by its clock, the store has kept each lane waiting. */
  constructor(
    private readonly mirrors: Mirrors,
    private readonly waits: WeakMap<object, number>,
    readonly runs: readonly Reservation[],
    private readonly sentAt: number,
  ) {
    const counts: number[] = [];
    for (const call of runs) {
      const head = this.heads.at(-1);
      if (head?.lane === call.lane && areEqual(head.slot.amounts, call.slot.amounts)) counts[counts.length - 1]!++;
      else {
        this.heads.push(call);
        counts.push(1);
        for (const scope of sharedScopes(call.slot)) this.reported.add(mirrors.mirrorOf(scope));
      }
    }
    this.gatherNews();
    const lanes = new Set<object>();
    this.heads.forEach((call, index) => {
      const since = lanes.has(call.lane) ? undefined : waits.get(call.lane);
      lanes.add(call.lane);
      const yields = call.slot.scopes[0]!.reserve?.keepsOut(call.slot.amounts);
      this.asks.push({
        count: counts[index]!,
        behind: this.behind(call),
        since,
        yields,
        charges: this.chargesOf(call),
      });
    });
  }

  get reports(): Report[] {
    return this.sent.map(({ report }) => report);
  }

  /** Takes in the reply, and returns for each run whether it is granted. */
  settle(reply: StoreReply, now: number): boolean[] {
    const { mirrors, sent, waits } = this;
    const missesTally = sent.some(
      ({ mirror, part }, index) => reply.tallies[index]!.isNew && reply.now < mirror.account(part).keptUntil,
    );
    const hasLost = mirrors.detectLoss(reply, now, missesTally);
    for (const { slot } of this.heads)
      for (const scope of sharedScopes(slot)) mirrors.inLine.delete(mirrors.mirrorOf(scope));
    const grants = this.asks.flatMap(({ count, charges }, index) => {
      const { granted, blocker, readyAt, askAt } = reply.decisions[index]!;
      const { lane, slot } = this.heads[index]!;
      for (const [report, amount] of charges) {
        sent[report]!.wasAsked = true;
        sent[report]!.granted += amount * granted;
      }
      if (granted > 0) waits.delete(lane);
      if (blocker !== undefined && !hasLost) {
        if (!waits.has(lane)) waits.set(lane, reply.now);
        for (const scope of sharedScopes(slot)) mirrors.inLine.add(mirrors.mirrorOf(scope));
        sent[blocker]!.mirror.deny(slot.amounts, now + (readyAt! - reply.now), now + (askAt! - reply.now));
      }
      return Array.from({ length: count }, (_, place) => place < granted && !hasLost);
    });
    sent.forEach((it, index) => {
      const { pausedUntil } = reply.tallies[index]!;
      it.mirror.acknowledge(it, reply.tallies[index]!, reply.now);
      if (pausedUntil > reply.now) this.adoptPause(it.mirror, pausedUntil - reply.now, now);
    });
    return grants;
  }

  /** No more than the throttle's own count of its limits would let go, or the store would keep room that stays unused. */
  private behind({ lane, slot }: Reservation): number | undefined {
    if (lane.length === 0) return undefined;
    const uses = slot.scopes.flatMap((scope) => (scope.role === 'quota' ? [] : scope.uses(this.sentAt)));
    return Math.max(0, Math.min(lane.length, roomFor(slot.amounts, uses))) || undefined;
  }

  private gatherNews(): void {
    const { mirrors, reported, sent } = this;
    const most = reported.size + MOST_SCOPES_WITH_NEWS;
    for (const mirror of mirrors.unsent) if (reported.add(mirror).size >= most) break;
    for (const { slot } of this.heads) {
      for (const scope of sharedScopes(slot))
        for (const part of slot.amounts.keys()) mirrors.mirrorOf(scope).account(part);
    }
    for (const mirror of reported) {
      mirrors.unsent.delete(mirror);
      if (mirrors.unsent.size === 0) mirrors.sendBy = Infinity;
      this.firstReports.set(mirror, sent.length);
      sent.push(...mirror.reports(this.sentAt));
    }
  }

  private chargesOf({ slot }: Reservation): Ask['charges'] {
    return sharedScopes(slot).flatMap((scope) =>
      [...slot.amounts].map(([part, amount]) => {
        let index = this.firstReports.get(this.mirrors.mirrorOf(scope))!;
        while (this.sent[index]!.part !== part) index++;
        return [index, amount] as const;
      }),
    );
  }

  private adoptPause({ scope }: Mirror, forMs: number, now: number): void {
    const isKnown = scope.heldUntil() > now && this.sentAt + forMs <= scope.heldUntil() + ECHO_MS;
    if (!isKnown) this.mirrors.host.hold(scope, forMs);
  }
}
