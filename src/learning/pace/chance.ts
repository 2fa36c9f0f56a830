import { type Form, type Seat, clamp } from '../sample.js';

/** How many attempts are remembered. A share is taken over no fewer than the least. */
const ATTEMPTS = 600;
const LEAST_ATTEMPTS = 30;
/** Below this share, or this count, chance explains nothing. Above the most, slowing down is worth a try anyway. */
const SHARE = [0.008, 0.2] as const;
const LEAST_COUNT = 3;
/** A measured share may be too low, so a run is held against one with this many more mishaps. */
const DOUBT = 3;
/** Two mishaps are near each other within this many attempts. */
const NEAR = 10;
/** Chance puts few mishaps side by side. Where more than this share are, a limit is at work. */
const MOST_SIDE_BY_SIDE = 2 / 3;
/** A run is `e` to this power more likely at its own share than by chance: five in a row, where one in ten is usual. */
const LEAST_SURPRISE = 6.5;

/**
 * Tells the mishaps that slowing down cannot cure from those that it can. A call that is turned away leaves its place to
 * the next at once, so a limit shows as a run of mishaps among the attempts as they were sent, and spares those that were
 * sent under less load. Chance leaves them scattered.
 */
export class Chance {
  /** The latest attempts, if there has been a mishap within as many. So none are kept on a good day. */
  private attempts: Seat[] = [];
  private readonly mishaps = new Map<Seat, Form>();
  private servedUpTo = 0;
  /** Attempts up to this position belong to a run that has been acted on. */
  private judgedUpTo = 0;

  /** Whether no mishap is remembered. */
  get isClean(): boolean {
    return this.mishaps.size === 0;
  }

  sent(seat: Seat): void {
    if (seat.isProbe || this.attempts.length === 0) return;
    if (this.attempts.push(seat) <= ATTEMPTS) return;
    for (const old of this.attempts.splice(0, this.attempts.length - ATTEMPTS)) this.mishaps.delete(old);
    if (this.mishaps.size === 0) this.attempts = [];
  }

  served({ position }: Seat): void {
    this.servedUpTo = Math.max(this.servedUpTo, position);
  }

  /** The share of attempts that end so by chance. */
  shareOf(form: Form): number {
    const { count, attempts } = this.tallyOf(form);
    return count >= LEAST_COUNT && count / attempts >= SHARE[0] ? Math.min(SHARE[1], count / attempts) : 0;
  }

  /**
   * Takes in a mishap, and tells whether it completes a run that chance does not explain.
   *
   * @param enough - How many near each other make a run, whatever chance would explain.
   * @param lastSent - The position of the latest attempt.
   */
  completesRun(form: Form, seat: Seat, enough: number, lastSent: number): boolean {
    if (seat.position <= this.judgedUpTo || seat.isProbe) return false;
    if (!this.attempts.includes(seat)) this.attempts.push(seat);
    this.mishaps.set(seat, form);
    const { count, attempts } = this.tallyOf(form);
    const unjudged = [...this.mishaps].flatMap(([it, kind]) =>
      kind === form && it.position > this.judgedUpTo ? it : [],
    );
    const share = count / attempts + DOUBT / clamp(lastSent, LEAST_ATTEMPTS, ATTEMPTS / 3);
    const near = unjudged.filter(({ position }) => Math.abs(position - seat.position) <= NEAR);
    if (near.length < enough && !isInARun(seat, unjudged, Math.min(SHARE[1], share))) return false;
    this.judgedUpTo = lastSent;
    if (count < LEAST_COUNT) this.dropLeadUp(seat);
    return true;
  }

  /** What led up to a run is no reason to start believing in chance, unless it went below a known limit. */
  private dropLeadUp({ position }: Seat): void {
    const isKept = (seat: Seat): boolean =>
      seat.position < position - 2 * NEAR || seat.pace === 'safe' || seat.pace === 'slack';
    this.attempts = this.attempts.filter(isKept);
    for (const seat of this.mishaps.keys()) if (!isKept(seat)) this.mishaps.delete(seat);
  }

  /** Among the attempts that a served one has followed: the narrowest third, or those that did not push the pace. */
  private tallyOf(form: Form): Record<'count' | 'attempts', number> {
    const followed = this.attempts.filter(({ position }) => position < this.servedUpTo);
    if (followed.length < LEAST_ATTEMPTS) return { count: 0, attempts: LEAST_ATTEMPTS };
    const most = Float64Array.from(followed, ({ inFlight }) => inFlight).sort()[Math.floor(followed.length / 3)]!;
    const tally = (light: readonly Seat[]): Record<'count' | 'attempts', number> => ({
      count: countIfScattered(light.filter((seat) => this.mishaps.get(seat) === form)),
      attempts: Math.max(LEAST_ATTEMPTS, light.length),
    });
    const byWidth = tally(followed.filter(({ inFlight }) => inFlight <= most));
    const byPace = tally(followed.filter(({ pace }) => pace !== 'pushing'));
    return byWidth.count / byWidth.attempts < byPace.count / byPace.attempts ? byWidth : byPace;
  }
}

/** How many mishaps there are, or 0 if they come in streaks. */
function countIfScattered(mishaps: readonly Seat[]): number {
  const positions = new Set(mishaps.map(({ position }) => position));
  const sideBySide = mishaps.filter(({ position }) => positions.has(position - 1) || positions.has(position + 1));
  return sideBySide.length > MOST_SIDE_BY_SIDE * mishaps.length ? 0 : mishaps.length;
}

/** Whether the mishaps around one are too close together for that share. */
function isInARun({ position }: Seat, mishaps: readonly Seat[], share: number): boolean {
  const nearest = mishaps.map((it) => it.position).sort((a, b) => Math.abs(a - position) - Math.abs(b - position));
  let [first, last] = [position, position];
  return nearest.some((next, others) => {
    [first, last] = [Math.min(first, next), Math.max(last, next)];
    return surpriseOf(others, last - first, share) >= LEAST_SURPRISE;
  });
}

/** The log of the likelihood ratio, as in a CUSUM chart. */
function surpriseOf(mishaps: number, attempts: number, share: number): number {
  const seen = mishaps / attempts;
  if (!(seen > share)) return 0;
  const served = attempts - mishaps;
  return mishaps * Math.log(seen / share) + (served && served * Math.log((1 - seen) / (1 - share)));
}
