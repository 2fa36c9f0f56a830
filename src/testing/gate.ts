import { invalid } from '../support/checks.js';
import { COST_SLACK, type Meter, METERS, TIME_SLACK } from './meters.js';
import type { SimulatedLimit } from './types.js';

const FIRST_SWEEP = 64;

/** Where one limit stands after a request. */
export interface Reading {
  readonly name: string | undefined;
  /** A bucket reads as its size per time to refill, a pace that it never refuses. */
  readonly quota: number;
  readonly windowMs: number;
  readonly used: number;
  readonly resetMs: number;
  /** Until a refused request would fit this limit: 0 if it does now or was served, `Infinity` if it never will. */
  readonly waitMs: number;
}

export interface Ruling {
  readonly refused: boolean;
  /** Of the limits that apply to the request. */
  readonly readings: readonly Reading[];
}

interface Claim {
  readonly limit: SimulatedLimit;
  readonly meter: Meter;
  readonly cost: number;
}

/** One limit's meters, by key. */
export class Ledger {
  readonly meters = new Map<string, Meter>();
  private sweepAt = FIRST_SWEEP;

  constructor(private readonly limit: SimulatedLimit) {}

  claim(request: Request, body: string, now: number): Claim | undefined {
    const { limit } = this;
    const key = limit.key ? limit.key(request, body) : '';
    if (key === null || key === undefined) return undefined;
    // An object, such as a promise or a URL, would be a new key each time, and nothing would ever be refused.
    if (typeof key === 'object') throw invalid("The result of a limit's key", 'a string, null or undefined', key);
    const cost = limit.cost ? limit.cost(request, body) : 1;
    if (!Number.isFinite(cost) || cost < 0) throw invalid("The result of a limit's cost", 'a number from 0 up', cost);

    let meter = this.meters.get(key);
    if (!meter) {
      if (this.meters.size >= this.sweepAt) this.forgetIdle(now);
      this.meters.set(key, (meter = METERS[limit.kind ?? 'sliding'](limit)));
    }
    meter.moveTo(now);
    return { limit, meter, cost };
  }

  private forgetIdle(now: number): void {
    for (const [key, meter] of this.meters) {
      meter.moveTo(now);
      if (meter.used === 0) this.meters.delete(key);
    }
    this.sweepAt = Math.max(FIRST_SWEEP, this.meters.size * 2);
  }
}

function waitFor({ limit, meter, cost }: Claim): number {
  const quota = limit.burst ?? limit.count;
  if (cost > quota) return Infinity;
  const excess = meter.used + cost - quota;
  const waitMs = cost > 0 && excess > COST_SLACK ? meter.timeToFree(excess) : 0;
  return waitMs > TIME_SLACK ? waitMs : 0;
}

function read(claim: Claim, refused: boolean): Reading {
  const { name, count, windowMs, burst = count } = claim.limit;
  const { used, resetMs } = claim.meter;
  const waitMs = refused ? waitFor(claim) : 0;
  return { name, quota: burst, windowMs: windowMs * (burst / count), used, resetMs, waitMs };
}

/** Decides which requests are served. It judges the throttle in tests, so it shares no counting with it. */
export class Gate {
  private readonly ledgers: Ledger[];

  constructor(
    limits: readonly SimulatedLimit[],
    private readonly countRefused: boolean,
  ) {
    this.ledgers = limits.map((limit) => new Ledger({ ...limit }));
  }

  /** @param isBusy - Whether the request is refused whatever the limits say. */
  judge(request: Request, body: string, now: number, isBusy: boolean): Ruling {
    const claims = this.ledgers.flatMap((ledger) => ledger.claim(request, body, now) ?? []);
    const refused = isBusy || claims.some((claim) => waitFor(claim) > 0);
    if (!refused || this.countRefused) {
      for (const { meter, cost } of claims) if (cost > 0) meter.charge(cost);
    }
    return { refused, readings: claims.map((claim) => read(claim, refused)) };
  }
}
