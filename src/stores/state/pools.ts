import { TOLERANCE } from '../../limit/ledger.js';
import { record } from './meters.js';
import type { Holder, Receipt, TallyState } from './types.js';

// Between its requests, what a throttle holds lies in pools with that of all others whose time ends at about the same
// moment. So a tally stays small however many throttles have used it, and one that never returns needs no clearing up.

export const STAMP_GRAIN_MS = 100;
export const POOLS_PER_LEASE = 10;

export function emptyHolder(id: string): Holder {
  return { id, serial: 0, total: 0, unstamped: 0, unfinished: 0, calls: 0, stampBy: 0, leaseUntil: 0 };
}

export function holderFor({ holders }: TallyState, id: string): Holder {
  let holder = holders.find((it) => it.id === id);
  if (!holder) holders.push((holder = emptyHolder(id)));
  return holder;
}

export function deposit(state: TallyState, me: Holder): void {
  const { stampBy, leaseUntil } = me;
  if (me.unstamped > 0) Object.assign(holderFor(state, stampPoolId(me)), { stampBy }).unstamped += me.unstamped;
  if (me.calls > 0) {
    const pool = Object.assign(holderFor(state, leasePoolId(me)), { leaseUntil });
    pool.calls += me.calls;
    pool.unfinished += me.unfinished;
  }
  me.unstamped = me.unfinished = me.calls = me.leaseUntil = 0;
}

/** Takes back a deposit. Slots that the store has stamped in the meantime are refunded, as the report now tells of them. */
export function withdraw(state: TallyState, receipt: Receipt, now: number): void {
  const { unstamped, unfinished, calls, stampBy } = receipt;
  const [stamps, leases] = [stampPoolId(receipt), leasePoolId(receipt)].map((id) =>
    state.holders.find((it) => it.id === id),
  );
  if (stamps) stamps.unstamped = less(stamps.unstamped, unstamped);
  else if (unstamped > 0 && now >= stampBy) record(state, -unstamped, stampBy, now, now - stampBy);
  if (!leases) return;
  leases.calls = less(leases.calls, calls);
  leases.unfinished = less(leases.unfinished, unfinished);
  if (leases.calls === 0) leases.leaseUntil = 0;
}

/** Does for silent throttles what they would have done themselves. */
export function stampOverdue(state: TallyState, holder: Holder, now: number): void {
  if (holder.unstamped <= 0 || now < holder.stampBy) return;
  record(state, holder.unstamped, holder.stampBy, now);
  holder.total += holder.unstamped;
  holder.unstamped = 0;
}

function stampPoolId({ stampBy }: Pick<Holder, 'stampBy'>): string {
  return `stamps:${stampBy}`;
}

function leasePoolId({ leaseUntil }: Pick<Holder, 'leaseUntil'>): string {
  return `leases:${leaseUntil}`;
}

function less(amount: number, part: number): number {
  return amount - part > TOLERANCE ? amount - part : 0;
}
