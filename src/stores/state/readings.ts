import { TOLERANCE } from '../../limit/ledger.js';
import type { QuotaReading } from '../protocol.js';
import { addToLog, reachedAt, refundLog, spentAfter } from './log.js';
import type { Check, TallyState } from './types.js';

/** Servers round their resets to this. */
export const RESET_GRAIN_MS = 1000;

/** Corrects a meter by what the server has said, and returns whether the calls that it knows of account for that. */
export function applyReading(state: TallyState, { rule, meter }: Check, reading: QuotaReading, now: number): boolean {
  const [sentAt, resetAt] = [now - reading.sentAgoMs, now + reading.resetMs];
  const unstamped = state.holders.reduce((sum, holder) => sum + holder.unstamped, 0);
  if (meter.kind === 'bucket') {
    const level = reading.used - reading.stampedAgoMs / meter.ms - unstamped;
    meter.level = Math.max(meter.level, level);
    return level < meter.level;
  }

  const unknown = reading.used - spentAfter(state, sentAt - meter.ms) - unstamped;
  if (reading.resetMs <= 0) return unknown <= TOLERANCE;
  if (unknown > TOLERANCE) {
    meter.debt = Math.max(meter.debt, unknown);
    meter.debtUntil = Math.max(meter.debtUntil, resetAt);
    return false;
  }
  // A fixed window forgets calls sooner than the sliding count does.
  const forgotten = spentAfter(state, now - meter.ms) - spentAfter(state, sentAt - 1) - reading.usedBefore;
  if (forgotten > TOLERANCE) refundLog(state, forgotten, Math.max(Math.floor(now - meter.ms), state.logFrom) + 1);
  // So at the reset of a spent quota, one call has to be free to find that out. Before the quota is spent, the reading
  // of another call of the same burst would take the call that is moved here for a forgotten one.
  if (reading.used + 1 <= rule.capacity) return true;
  const oldest = reachedAt(state, sentAt - meter.ms, TOLERANCE, -Infinity);
  if (oldest + meter.ms > resetAt + RESET_GRAIN_MS && oldest > state.logFrom) {
    refundLog(state, 1, oldest);
    addToLog(state, 1, Math.ceil(resetAt - meter.ms));
  }
  return true;
}
