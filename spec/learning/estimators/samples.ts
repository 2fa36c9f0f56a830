import { toRetryPolicy } from '../../../src/engine/retry-policy';
import type { Reading } from '../../../src/learning/quota/readings';
import type { Load, Sample, SendRecord } from '../../../src/learning/sample';
import { CALLS } from '../../../src/limit/cost';

export const TRIP_MS = 100;
export const POLICY = toRetryPolicy();
export const costing = (cost = 1, parts = {}) =>
  new Map<string, number>([[CALLS, cost], ...Object.entries<number>(parts)]);

/** An attempt that takes `TRIP_MS`. Times stand in for the numbers of answers, which only have to be in order. */
export function sampleAt(sentAt: number, more: Partial<Sample> = {}): Sample {
  const answeredAt = more.answeredAt ?? sentAt + TRIP_MS;
  const times = { sentAt, arrivedBy: answeredAt, leewayMs: 0, answeredAt, sentAfter: sentAt, answeredAs: answeredAt };
  return {
    amounts: costing(),
    inFlight: 0,
    outcome: 'served',
    waitMs: undefined,
    hasReadings: false,
    ...times,
    ...more,
  };
}

export const refusedAt = (sentAt: number, waitMs?: number) => sampleAt(sentAt, { outcome: 'refused', waitMs });

export function readingAt(sentAt: number, remaining: number, resetMs: number, more: Partial<Reading> = {}): Reading {
  const flags = { isRefused: false, isResetNamed: true, resetEpoch: undefined, source: 'a' };
  return { ...sampleAt(sentAt), remaining, resetMs, ...flags, ...more };
}

export const recordOf = (position: number, more: Partial<SendRecord> = {}): SendRecord => ({
  position,
  inFlight: 0,
  servedBefore: 0,
  isAboveRate: false,
  isAboveWidth: false,
  isCautious: true,
  isPaced: false,
  isProbe: false,
  ...more,
});

export const loadOf = (calls: number, lastStartAt = 0, more: Partial<Load> = {}): Load => ({
  calls,
  lastStartAt,
  unstarted: 0,
  waitingCalls: 100,
  ...more,
});

/** Backoffs are then at their longest. */
export function withoutJitter() {
  beforeEach(() => jest.spyOn(Math, 'random').mockReturnValue(0));
  afterEach(() => jest.restoreAllMocks());
}
