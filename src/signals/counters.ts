import { type Wait, parseDuration, parseNumber, parseWaits, parseWindow, windowName } from './duration.js';
import { joinName, valueOf, type Family } from './family.js';
import type { Role } from './fields.js';
import { readFraction } from './fraction.js';
import { readWindowPolicies } from './ietf.js';
import { DAYS, MINUTES } from './time.js';
import type { ReportedQuota } from './types.js';

type Figures = (number | undefined)[];

/** What two limits with their use, and no word of time, stand for. Both start on the UTC clock. */
const CLOCK_WINDOWS = [15 * MINUTES, DAYS];
/** What nearly every value is, which spares it the other readings. */
const WHOLE_NUMBER = /^\d{1,12}$/;
const COST_UNIT = /^(?:token|credit|point|weight|complexity|cost|character|byte|image)s?$/;

/** Separate headers for the limit, what is left or used, the reset and the window. Each may be a list. */
export function readCounters(family: Family, now: number): ReportedQuota[] {
  const policies = readWindowPolicies(family);
  const rows = readRows(family, now).map((row) => withRate(row, family));
  for (const row of rows) {
    const policy = policies.find(({ limit }) => limit === (row.limit ?? (policies.length === 1 ? limit : undefined)));
    row.limit ??= policy?.limit;
    row.windowMs ??= policy?.windowMs;
  }
  const unreported = policies.filter(({ limit, windowMs }) =>
    rows.every((row) => row.limit !== limit || row.windowMs !== windowMs),
  );
  const quotas: ReportedQuota[] = [...rows, ...unreported];

  const certain = family.fields.some((field) => field.certain);
  const name = joinName(...family.subject, valueOf(family, 'name')?.split(',')[0]);
  // Where one set of headers reports now this window and now that, the window is all that tells them apart.
  const shifting = quotas.length > 1 || /[a-z]/i.test(valueOf(family, 'window') ?? '');
  const nameWindows = shifting && !family.fields.some((field) => field.windowMs);
  return quotas
    .filter((quota) => certain || (quota.remaining !== undefined && (quota.resetMs ?? quota.windowMs) !== undefined))
    .map((quota) => ({
      ...quota,
      name: joinName(name, nameWindows && quota.windowMs ? windowName(quota.windowMs) : undefined),
      of: costUnit(family.subject),
    }));
}

/** A rate that comes beside the size of a bucket, or by itself. */
function withRate(row: ReportedQuota, family: Family): ReportedQuota {
  const { limit, remaining, resetMs, windowMs } = row;
  const refill = parseNumber(valueOf(family, 'refill') ?? '');
  // Such a bucket gains a whole refill at each interval. A window in which it fills is safe whenever those fall.
  if (refill && limit) {
    const intervalMs = windowMs ?? 1000;
    return {
      ...row,
      windowMs: Math.ceil(limit / refill) * intervalMs,
      resetMs: resetMs ?? Math.ceil(1 / refill) * intervalMs,
    };
  }
  // A count of calls is whole, so a decimal is a rate a second. Amazon states one for each operation, whole or not.
  const isRate = /^\d+\.\d+$/.test(valueOf(family, 'limit') ?? '') || family.subject.includes('amzn');
  if (!limit || !isRate || (remaining ?? resetMs ?? windowMs) !== undefined) return row;
  const count = Math.max(1, Math.floor(limit));
  return { limit: count, windowMs: (1000 * count) / limit, scope: 'route' };
}

function readRows(family: Family, now: number): ReportedQuota[] {
  const [limits, remaining, used] = [counts(family, 'limit'), counts(family, 'remaining'), counts(family, 'used')];
  const resets = readResets(family, now);
  const windows = readWindows(family);
  const fraction = readFraction(family);
  const length = Math.max(1, remaining.length, used.length);
  const onTheClock = length === 2 && used.length === 2 && limits[0] !== limits[1] && !resets.length && !windows.length;

  return Array.from({ length }, (_, index) => {
    // A lone value beside a list comes from a header that was sent once where the other was repeated.
    const at = <T>(figures: readonly T[]): T | undefined => figures[figures.length === 1 ? 0 : index];
    const [limit, spent] = [at(limits) ?? fraction?.limit, used[index]];
    const unspent = limit === undefined || spent === undefined ? undefined : Math.max(0, limit - spent);
    const clockWindow = onTheClock ? CLOCK_WINDOWS[index] : undefined;
    const windowMs = clockWindow ?? at(windows) ?? fraction?.windowMs;
    const impliedReset = clockWindow ? clockWindow - (now % clockWindow) : windowMs ? undefined : fraction?.resetMs;
    return {
      limit,
      remaining: remaining[index] ?? unspent ?? fraction?.remaining,
      resetMs: at(resets)?.ms ?? impliedReset,
      resetEpoch: at(resets)?.epoch,
      refillPerSecond: at(resets) || windowMs ? undefined : fraction?.refillPerSecond,
      windowMs,
    };
  });
}

function counts(family: Family, role: Role): Figures {
  const fields = family.fields.filter((field) => field.role === role);
  if (fields.length === 0) return [];
  if (WHOLE_NUMBER.test(fields[0]!.value)) return [+fields[0]!.value];
  // No member of a list starts with a zero, so `5,000` shows that this server groups its digits.
  const grouped = family.fields.some(({ value }) => /^\d{1,3}(?:,\d{3})*,0\d\d$/.test(value));
  const lists = fields.map(({ value }) =>
    (grouped ? value.replaceAll(',', '') : value).split(',').map((item) => parseNumber(splitRate(item)[0])),
  );
  return lists.find((list) => list.some((count) => count !== undefined)) ?? [];
}

/** Splits `100/min`, `100 requests per 2 hours` or `100;w=60` into the count and any words for its window. */
function splitRate(item: string): [count: string, window?: string] {
  const plain = item.replace(/;.*|"/g, '').trim();
  const [, count, window] = /^(\d+) ?(?:[a-z]+ ?)?(?:\/| per ) ?(\d* ?[a-z]+)$/i.exec(plain) ?? [];
  return count ? [count, window] : [plain];
}

/** A delay outranks a point in time, which depends on the clocks, and any reset outranks a time to retry. */
function readResets({ fields }: Family, now: number): (Wait | undefined)[] {
  const candidates = fields.flatMap(({ role, value, unit }) => {
    const waits = role === 'reset' || role === 'retry' ? parseWaits(value, now, unit) : [];
    const first = waits.find((wait) => wait !== undefined);
    return first ? { waits, rank: role === 'retry' ? 2 : Number(first.epoch !== undefined) } : [];
  });
  return candidates.sort((a, b) => a.rank - b.rank)[0]?.waits ?? [];
}

function readWindows({ fields }: Family): Figures {
  const lists = fields.map(({ role, value, unit, windowMs }) => {
    if (role === 'window') return value.split(',').map((item) => parseWindow(item, unit));
    if (role !== 'limit' || windowMs || WHOLE_NUMBER.test(value)) return [windowMs];
    // Some servers put the window, such as `1h`, where the limit belongs.
    return value.split(',').map((item) => parseDuration(item) ?? parseWindow(splitRate(item)[1] ?? ''));
  });
  return lists.find((list) => list.some(Boolean)) ?? [];
}

/** `tokens`, or `inputTokens` and `outputTokens` where a server counts them apart. */
function costUnit(subject: readonly string[]): string | undefined {
  const unit = subject.find((word) => COST_UNIT.test(word));
  if (!unit?.startsWith('token')) return unit;
  const direction = subject.find((word) => word === 'input' || word === 'output');
  return direction ? `${direction}Tokens` : 'tokens';
}
