import { type RetryPolicy, backoff } from '../../engine/index.js';
import { type Load, ROUNDING_MS, type Sample, afterLastStart, clamp, tripOf } from '../sample.js';

/** The gap between two probes grows to this share of the spell so far, which is the most that the wait overshoots. */
const GAP_SHARE = 1 / 3;
/** A guess holds calls for a minute at most, or for this share of the time that it has held them. */
const GUESS_SHARE = 1 / 10;
export const LONGEST_GUESS_MS = 60_000;
/** A backoff doubles up to this many times `baseDelay`. From there the gap grows with the spell. */
const DOUBLES_UP_TO = 8;
const FEW_CALLS = 10;
const LEAST_STEP_MS = 100;
/** Some lockouts start anew with each request. So a spell that has lasted this long gets one gap that is as long. */
const QUIET_MS = 61_000;
/** A shorter `maxDelay` than this says that the user wants no such gap. */
const QUIET_DELAY_MS = 30_000;
/** A spell that nobody has probed for this long says nothing of the present. */
const STALE_MS = 120_000;
/** The bounds on how long an unanswered probe holds the next. */
const PROBE_TIMEOUT_MS = [1000, 30_000] as const;

/**
 * Why a scope is blamed, which decides how far a wait that the server names applies to the scope.
 *
 * - `own`: the wait is the scope's.
 * - `likely`: the wait is that of a narrower scope, but this one has served nothing yet or has lately shown a limit.
 * - `inferred`: the wait is that of one of several narrower scopes that were turned away together.
 */
export type Blame = 'own' | 'likely' | 'inferred';

/** From the first attempt that a scope is blamed for until a later one is served. */
export interface Spell {
  readonly blame: Blame;
  readonly first: Sample;
  /** The latest attempt that was sent knowing of the one before, and was turned away all the same. */
  readonly latest: Sample;
  /** The rounds of attempts that were turned away. Attempts that were in flight together are one round. */
  readonly rounds: number;
  readonly turnedAway: number;
  /** When the next probe may go. */
  readonly until: number;
  /** The time that the holds and the probes took. */
  readonly closedMs: number;
  /** Whether it has had its one long gap. */
  readonly hasKeptQuiet: boolean;
}

/** The calls of a scope that is turning them away. */
export interface Traffic {
  /** How many wait or run. */
  readonly calls: number;
  /** The time in which the next would have gone, if many wait. The first probe then goes after this, so that a short spell ends soon. */
  readonly stepMs: number;
}

const UNKNOWN_TRAFFIC: Traffic = { calls: Infinity, stepMs: Infinity };

type Phase =
  { readonly name: 'calm'; readonly sinceAnswer: number } | { readonly name: 'spell'; readonly spell: Spell };

/** Whether a scope is turning calls away, and when one call should find out if it still does. */
export class Trouble {
  private phase: Phase = { name: 'calm', sinceAnswer: 0 };

  get spell(): Spell | undefined {
    return this.phase.name === 'spell' ? this.phase.spell : undefined;
  }

  /** Whether the attempt was sent after the latest change of phase or round was known. */
  isNews({ sentAfter }: Sample): boolean {
    const { phase } = this;
    return sentAfter >= (phase.name === 'calm' ? phase.sinceAnswer : phase.spell.latest.answeredAs);
  }

  /** Returns for how long to hold the scope. */
  turnedAway(sample: Sample, blame: Blame, policy: RetryPolicy, traffic = UNKNOWN_TRAFFIC): number {
    const { spell } = this;
    if (!this.isNews(sample)) return this.straggled(sample, blame);
    const isOngoing = spell !== undefined && sample.sentAt - spell.until < STALE_MS;
    const before = isOngoing
      ? spell
      : { blame, first: sample, rounds: 0, turnedAway: 0, closedMs: 0, hasKeptQuiet: false };
    const rounds = before.rounds + 1;
    const ageMs = sample.answeredAt - before.first.answeredAt;
    const keepsQuiet =
      !before.hasKeptQuiet && sample.outcome === 'refused' && ageMs > QUIET_MS && policy.maxDelay >= QUIET_DELAY_MS;
    const holdMs = Math.max(keepsQuiet ? QUIET_MS : 0, holdFor(sample.waitMs, blame, rounds, ageMs, policy, traffic));
    const hasKeptQuiet = before.hasKeptQuiet || keepsQuiet;
    const until = sample.answeredAt + holdMs;
    const closedMs = before.closedMs + until - sample.sentAt;
    const turnedAway = before.turnedAway + 1;
    this.phase = {
      name: 'spell',
      spell: { ...before, latest: sample, rounds, turnedAway, until, closedMs, hasKeptQuiet },
    };
    return holdMs;
  }

  /** Gives the spell that the attempt ends. */
  served(sample: Sample): Spell | undefined {
    const { spell } = this;
    if (!spell || !this.isNews(sample)) return undefined;
    this.phase = { name: 'calm', sinceAnswer: spell.latest.answeredAs };
    return spell;
  }

  /** One probe goes at a time. A server that turns calls away does so quickly, so a slow probe is likely being served. */
  probeAt(load: Load, leastMs: number = PROBE_TIMEOUT_MS[0]): number {
    const latest = this.spell?.latest;
    if (!latest || load.calls === 0) return -Infinity;
    const isProbing = load.unstarted > 0 || load.lastStartAt > latest.answeredAt;
    return isProbing ? afterLastStart(load, clamp(3 * tripOf(latest), leastMs, PROBE_TIMEOUT_MS[1])) : -Infinity;
  }

  /** An attempt that was in flight when the round began starts no new one, but its wait is kept to. */
  private straggled({ waitMs = 0, answeredAt }: Sample, blame: Blame): number {
    const { spell } = this;
    const guessedMs = spell?.blame === 'likely' && spell.rounds === 1 ? Math.min(waitMs, LONGEST_GUESS_MS) : 0;
    const holdMs = blame === 'own' ? waitMs : guessedMs;
    if (!spell) return holdMs;
    const until = Math.max(spell.until, answeredAt + holdMs);
    const closedMs = spell.closedMs + until - spell.until;
    this.phase = { name: 'spell', spell: { ...spell, turnedAway: spell.turnedAway + 1, until, closedMs } };
    return holdMs;
  }
}

function holdFor(
  statedMs: number | undefined,
  blame: Blame,
  rounds: number,
  ageMs: number,
  policy: RetryPolicy,
  { calls, stepMs }: Traffic,
): number {
  const grownMs = Math.floor(GAP_SHARE * ageMs);
  // Probes cost no attempt, so a policy without a backoff must not send them in a loop. A few calls with short
  // delays, as in a unit test, run out of sends soon enough.
  const slowestMs = policy.waitOut > 0 || calls > FEW_CALLS ? 1000 : clamp(policy.maxDelay, 1, 1000);
  const leastMs = clamp(grownMs, 1, slowestMs);
  // One step ahead of a failure's backoff, since a refusal is sure to repeat if the retry comes too soon.
  const backoffMs = clamp(
    backoff(policy, stepMs < Infinity ? rounds : rounds + 1),
    leastMs,
    Math.max(leastMs, grownMs, DOUBLES_UP_TO * policy.baseDelay),
  );
  // A bucket has room again after a step, and the commonest window after a second.
  const soonMs =
    rounds === 1
      ? Math.max(stepMs, LEAST_STEP_MS)
      : stepMs < Infinity && ageMs < ROUNDING_MS
        ? ROUNDING_MS - ageMs
        : Infinity;
  const unstatedMs = Math.ceil(soonMs <= Math.min(ROUNDING_MS, policy.maxDelay) ? soonMs : backoffMs);
  if (statedMs === undefined) return unstatedMs;

  // A short wait that has proved wrong round after round is not believed.
  const waitMs = Math.max(statedMs, leastMs, Math.min(grownMs, backoff(policy, rounds)));
  if (blame === 'own') return waitMs;
  const isFirstGuess = blame === 'likely' && rounds === 1;
  return Math.min(waitMs, isFirstGuess ? LONGEST_GUESS_MS : Math.max(unstatedMs, GUESS_SHARE * ageMs));
}

/** When a guess that has held calls `since` is put to the test, if the last test was at `testedAt`. */
export function nextTestAt(since: number, testedAt: number): number {
  return testedAt + Math.max(LONGEST_GUESS_MS, GUESS_SHARE * (testedAt - since));
}
