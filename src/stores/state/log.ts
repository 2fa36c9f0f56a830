import type { TallyState } from './types.js';

/** A log of up to this many stamps is exact. A longer one is kept to this many for each window. */
export const LOG_ENTRIES = 100;

/** A log may grow to this many before it is cut back, so that most requests only add to its end. */
export const MOST_LOG_ENTRIES = 125;

export function addToLog({ log }: TallyState, amount: number, at: number): void {
  let index = log.length;
  while (index > 0 && log[index - 2]! > at) index -= 2;
  if (log[index - 2] === at) log[index - 1]! += amount;
  else log.splice(index, 0, at, amount);
}

/** Takes from the oldest entries that can hold the stamp, which errs on the safe side. */
export function refundLog({ log, logFrom }: TallyState, amount: number, at: number): void {
  if (at <= logFrom) return;
  for (let index = 0; index < log.length && amount > 0; index += 2) {
    const part = log[index]! >= at ? Math.min(amount, log[index + 1]!) : 0;
    log[index + 1]! -= part;
    amount -= part;
  }
}

export function spentAfter({ log }: TallyState, time: number): number {
  let spent = 0;
  for (let index = log.length - 2; index >= 0 && log[index]! > time; index -= 2) spent += log[index + 1]!;
  return spent;
}

/** The time of the entry at which those after `time` add up to `amount`, or else `otherwise`. */
export function reachedAt({ log }: TallyState, time: number, amount: number, otherwise: number): number {
  for (let index = 0; index < log.length; index += 2) {
    if (log[index]! > time && (amount -= log[index + 1]!) <= 0) return log[index]!;
  }
  return otherwise;
}

/** Drops what no meter needs, and moves close stamps to the later one's time. */
export function compactLog(state: TallyState, now: number): void {
  const { log } = state;
  if (log.length <= 2 * MOST_LOG_ENTRIES) return;
  const kept: number[] = [];
  for (let index = 0; index < log.length; index += 2) {
    const [at, amount] = [log[index]!, log[index + 1]!];
    let grain = Infinity;
    for (const { span } of state.meters) if (span > now - at) grain = Math.min(grain, span / LOG_ENTRIES);
    const last = kept.length - 2;
    if (grain === Infinity && log.length - index > 2 * LOG_ENTRIES) state.logFrom = at;
    else if (grain < Infinity && last >= 0 && Math.floor(kept[last]! / grain) === Math.floor(at / grain)) {
      kept[last] = at;
      kept[last + 1]! += amount;
    } else kept.push(at, amount);
  }
  state.log = kept;
}
