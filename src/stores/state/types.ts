import type { Holdings, Report, Rule, StoreRequest } from '../protocol.js';

/** The stored count of the rules that have one id. */
export interface Meter {
  id: string;
  kind: Rule['kind'];
  ms: number;
  /** How far back the log matters to it. */
  span: number;
  /** What a bucket lacks, or a calendar period has spent. */
  level: number;
  /** When a bucket had that level, or the period began. */
  from: number;
  /** When the period or the spacing's gap ends. */
  to: number;
  /** Use that was lost with the store's data, and counts until `debtUntil`. */
  debt: number;
  debtUntil: number;
  expires: number;
}

/** A throttle's place in the line at one tally. */
export interface Ticket {
  since: number;
  /** When it will ask again. */
  wake: number;
  /** The amount of its first waiting call, that of all of them, and their number. */
  head: number;
  total: number;
  calls: number;
  /** The rules under which others leave room for it. */
  rules: string[];
  /** A rule that lets it pass soon, provided that throttles without that rule wait too. */
  soon: string;
  /** What it has been granted so far in a turn that it takes call by call. */
  had?: number;
  /** As in `Ask`. */
  yields?: boolean;
}

/** What is held until one moment: by a throttle, or by a pool of all whose slots or leases end then. */
export interface Holder extends Holdings {
  id: string;
  serial: number;
  /** How much of its stamps the tally has counted. */
  total: number;
  stampBy: number;
  leaseUntil: number;
  ticket?: Ticket;
}

/** What a throttle last reported to one tally. It is read only when that throttle reports again. */
export interface Receipt extends Omit<Holder, 'id' | 'ticket'> {
  expires: number;
}

/** All that is stored about one part of the cost in one gate. */
export interface TallyState {
  expires: number;
  pausedUntil: number;
  /** Stamps as time, amount, time, amount, oldest first. It is complete after `logFrom`. */
  log: number[];
  logFrom: number;
  meters: Meter[];
  holders: Holder[];
  /** By holder. Redis gives each a key of its own, so that no request pays for those of others. */
  receipts?: Record<string, Receipt>;
  note?: { text: string; expires: number };
}

/** A tally while one request works on it. */
export interface Book {
  readonly state: TallyState;
  readonly report: Report;
  readonly request: StoreRequest;
  readonly now: number;
  readonly me: Holder;
  /** The report's rules. `used` includes what this request has been granted, which is `taken`. */
  readonly checks: Check[];
  /** The tickets of the other throttles. */
  line: Ticket[];
  /** The throttle's own ticket before this request. */
  readonly oldTicket: Ticket | undefined;
  since: number;
  /** The request is out of date, or its calendar boundaries are. It is granted nothing. */
  askAgain: boolean;
  /** Whether the request is later than any that the tally has had from its throttle. */
  readonly isNews: boolean;
  readonly isExplained: boolean | undefined;
  /** Whether the tally is only read. */
  readonly isPassedBy: boolean;
}

export interface Check {
  readonly rule: Rule;
  readonly meter: Meter;
  /** Tells rules of different capacities apart. */
  readonly name: string;
  used: number;
  taken: number;
}
