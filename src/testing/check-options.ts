import { checkDuration, checkFunction, checkKeys, checkPositive, checkWhole, invalid } from '../support/checks.js';
import { STYLES } from './header-styles.js';
import { METERS } from './meters.js';
import type { BadSpell, SimulatedApiOptions, SimulatedLimit } from './types.js';

type Checks<T> = { [Key in keyof T]-?: (name: string, value: NonNullable<T[Key]>) => unknown };

export function checkChoice(name: string, value: unknown, choices: readonly unknown[]): void {
  if (!choices.includes(value)) throw invalid(name, `one of ${choices.join(', ')}`, value);
}

function checkDelay(name: string, value: number): void {
  if (checkDuration(name, value) >= 2 ** 30) throw invalid(name, 'below 2^30 milliseconds', value);
}

function checkFields<T extends object>(name: string, fields: T, checks: Checks<T>, required: string[] = []): void {
  checkKeys(name, fields, Object.keys(checks));
  for (const key of Object.keys(checks) as (keyof T & string)[]) {
    if (fields[key] !== undefined || required.includes(key)) checks[key](`${name}.${key}`, fields[key]!);
  }
}

const LIMIT_CHECKS: Checks<SimulatedLimit> = {
  count: (name, count) => checkWhole(name, count, 1),
  windowMs: checkPositive,
  kind: (name, kind) => checkChoice(name, kind, Object.keys(METERS)),
  burst: (name, burst) => checkWhole(name, burst, 1),
  key: checkFunction,
  cost: checkFunction,
  name(name, text) {
    if (typeof text !== 'string' || !/^[ -~]+$/.test(text)) throw invalid(name, 'printable ASCII text', text);
  },
};

const SPELL_CHECKS: Checks<BadSpell> = {
  kind: (name, kind) => checkChoice(name, kind, ['refusals', 'failures', 'resets', 'slowness']),
  fromMs: checkDuration,
  forMs: checkDuration,
  share(name, share) {
    if (!(typeof share === 'number' && share >= 0 && share <= 1)) throw invalid(name, 'a number from 0 to 1', share);
  },
  status(name, status) {
    if (checkWhole(name, status, 400) > 599) throw invalid(name, 'at most 599', status);
  },
  retryAfterMs: (name, waitMs) => waitMs === 'exact' || checkDuration(name, waitMs),
  delayMs: checkDelay,
};

const OPTION_CHECKS: Checks<SimulatedApiOptions> = {
  limits(name, limits) {
    if (!Array.isArray(limits)) throw invalid(name, 'an array such as [{ count: 20, windowMs: 1000 }]', limits);
    limits.forEach((limit: SimulatedLimit, index) => {
      checkFields(`${name}[${index}]`, limit, LIMIT_CHECKS, ['count', 'windowMs']);
      if (limit.burst !== undefined && limit.kind !== 'bucket') {
        throw invalid(`${name}[${index}].kind`, '"bucket" where burst is given', limit.kind);
      }
    });
  },
  badSpells(name, spells) {
    if (!Array.isArray(spells)) throw invalid(name, "an array such as [{ kind: 'failures', forMs: 60_000 }]", spells);
    spells.forEach((spell: BadSpell, index) =>
      checkFields(`${name}[${index}]`, spell, SPELL_CHECKS, ['kind', 'forMs']),
    );
  },
  countRefused: (name, flag) => checkChoice(name, flag, [true, false]),
  headers: (name, style) => checkChoice(name, style, Object.keys(STYLES)),
  latency(name, latency) {
    if (typeof latency === 'number') return checkDelay(name, latency);
    if (!Array.isArray(latency) || latency.length !== 2) throw invalid(name, 'a number or [min, max]', latency);
    latency.forEach((bound, index) => checkDelay(`${name}[${index}]`, bound));
    if (latency[1] < latency[0]) throw invalid(`${name}[1]`, `at least ${latency[0]}`, latency[1]);
  },
  workMs: (name, workMs) => typeof workMs === 'function' || checkDelay(name, workMs),
  maxInFlight: (name, count) => checkWhole(name, count, 1),
  refuse: checkFunction,
  connectLatency: checkDelay,
  keepAlive: checkDuration,
  seed: (name, seed) => checkWhole(name, seed, 0),
  respond: checkFunction,
  scheduler(name, scheduler) {
    checkFunction(`${name}.now`, scheduler?.now);
    checkFunction(`${name}.schedule`, scheduler.schedule);
  },
};

export function checkOptions(options: SimulatedApiOptions): void {
  checkFields('options', options, OPTION_CHECKS);
}
