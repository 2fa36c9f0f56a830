import type { RetryPolicy } from '../../engine/index.js';
import { type Load, type Sample, afterLastStart, clamp, tripOf } from '../sample.js';
import { type Blame, LONGEST_GUESS_MS, type Traffic, gapAfter } from './probe-gap.js';

/** Some lockouts start anew with each request. So an episode that has lasted this long gets one gap that is as long. */
const QUIET_MS = 61_000;
/** A shorter `maxDelay` than this says that the user wants no such gap. */
const QUIET_DELAY_MS = 30_000;
/** An episode that nobody has probed for this long says nothing of the present. */
const STALE_MS = 120_000;
/** The bounds on how long an unanswered probe holds the next. */
const PROBE_TIMEOUT_MS = [1000, 30_000] as const;

/** From the first attempt that a scope is blamed for until a later one is served. */
export interface Episode {
  readonly blame: Blame;
  readonly first: Sample;
  /** The latest attempt that was sent knowing of the one before, and was turned away all the same. */
  readonly latest: Sample;
  /** The rounds of attempts that were turned away. Attempts that were in flight together are one round. */
  readonly rounds: number;
  readonly losses: number;
  /** When the next probe may go. */
  readonly until: number;
  /** The time that the holds and the probes took. */
  readonly closedMs: number;
  /** Whether it has had its one long gap. */
  readonly hasKeptQuiet: boolean;
}

const UNKNOWN_TRAFFIC: Traffic = { calls: Infinity, stepMs: Infinity };

type Phase =
  { readonly name: 'calm'; readonly sinceAnswer: number } | { readonly name: 'episode'; readonly episode: Episode };

/** Whether a scope is turning calls away, and when one call should find out if it still does. */
export class Trouble {
  private phase: Phase = { name: 'calm', sinceAnswer: 0 };

  get episode(): Episode | undefined {
    return this.phase.name === 'episode' ? this.phase.episode : undefined;
  }

  /** Whether the attempt was sent after the latest change of phase or round was known. */
  isNews({ sentAfter }: Sample): boolean {
    const { phase } = this;
    return sentAfter >= (phase.name === 'calm' ? phase.sinceAnswer : phase.episode.latest.answeredAs);
  }

  /** Returns for how long to hold the scope. */
  turnedAway(sample: Sample, blame: Blame, policy: RetryPolicy, traffic = UNKNOWN_TRAFFIC): number {
    const { episode } = this;
    if (!this.isNews(sample)) return this.straggled(sample, blame);
    const isOngoing = episode !== undefined && sample.sentAt - episode.until < STALE_MS;
    const before = isOngoing
      ? episode
      : { blame, first: sample, rounds: 0, losses: 0, closedMs: 0, hasKeptQuiet: false };
    const rounds = before.rounds + 1;
    const ageMs = sample.answeredAt - before.first.answeredAt;
    const isBare = sample.outcome === 'refused' && sample.waitMs === undefined;
    const keepsQuiet = isBare && !before.hasKeptQuiet && ageMs > QUIET_MS && policy.maxDelay >= QUIET_DELAY_MS;
    const holdMs = keepsQuiet ? QUIET_MS : gapAfter({ blame, rounds, ageMs, statedMs: sample.waitMs }, policy, traffic);
    const hasKeptQuiet = before.hasKeptQuiet || keepsQuiet;
    const until = sample.answeredAt + holdMs;
    const closedMs = before.closedMs + until - sample.sentAt;
    const losses = before.losses + 1;
    this.phase = {
      name: 'episode',
      episode: { ...before, latest: sample, rounds, losses, until, closedMs, hasKeptQuiet },
    };
    return holdMs;
  }

  /** Gives the episode that the attempt ends. Any probe does, even if a later one has been turned away while it was served. */
  served(sample: Sample): Episode | undefined {
    const { episode } = this;
    if (!episode || sample.sentAfter < episode.first.answeredAs) return undefined;
    this.phase = { name: 'calm', sinceAnswer: episode.latest.answeredAs };
    return episode;
  }

  /** One probe goes at a time. A server that turns calls away does so quickly, so a slow probe is likely being served. */
  probeAt(load: Load): number {
    const latest = this.episode?.latest;
    if (!latest || load.calls === 0) return -Infinity;
    const isProbing = load.unstarted > 0 || load.lastStartAt > latest.answeredAt;
    return isProbing ? afterLastStart(load, clamp(3 * tripOf(latest), ...PROBE_TIMEOUT_MS)) : -Infinity;
  }

  /** An attempt that was in flight when the round began starts no new one, but its wait is kept to. */
  private straggled({ waitMs = 0, answeredAt }: Sample, blame: Blame): number {
    const { episode } = this;
    const guessedMs = episode?.blame === 'likely' && episode.rounds === 1 ? Math.min(waitMs, LONGEST_GUESS_MS) : 0;
    const holdMs = blame === 'own' ? waitMs : guessedMs;
    if (!episode) return holdMs;
    const until = Math.max(episode.until, answeredAt + holdMs);
    const closedMs = episode.closedMs + until - episode.until;
    this.phase = { name: 'episode', episode: { ...episode, losses: episode.losses + 1, until, closedMs } };
    return holdMs;
  }
}
