import { type Form, type SendRecord, clamp } from '../sample.js';

/** The share of losses that comes by chance is taken over this many attempts, at least and at most. */
const ATTEMPTS = [30, 600] as const;
/** Fewer losses show no share. Above the greatest share, slowing down is worth a try anyway. */
const LEAST_COUNT = 3;
const SHARE = [0.008, 0.2] as const;
/** Two losses are near each other within this many attempts. */
const NEAR = 10;
/** A run is `e` to this power more likely at its own share than by chance: five in a row, where one in ten is usual. */
const LEAST_SURPRISE = 6.5;

interface Loss {
  readonly form: Form;
  readonly record: SendRecord;
  /** How many cautious attempts had been sent by then. */
  readonly cautious: number;
}

/**
 * Tells the losses that come by chance from those of a limit. A call that is turned away leaves its place to the next at once,
 * so a limit shows as a run of losses among the attempts as they were sent. Chance leaves them scattered, and also meets the
 * cautious attempts, which test no ceiling.
 */
export class Classifier {
  private losses: Loss[] = [];
  private cautious = 0;
  private lastSent = 0;
  private servedUpTo = 0;
  /** The losses up to this position have been acted on. */
  private judgedUpTo = 0;

  sent(record: SendRecord): void {
    this.lastSent = record.position;
    if (record.isCautious) this.cautious++;
  }

  served({ position }: SendRecord): void {
    this.servedUpTo = Math.max(this.servedUpTo, position);
  }

  lost(form: Form, record: SendRecord): void {
    if (!this.isNews(record)) return;
    const { cautious } = this;
    this.losses = this.losses.filter((loss) => loss.cautious > cautious - ATTEMPTS[1]).slice(-ATTEMPTS[1]);
    this.losses.push({ form, record, cautious });
  }

  /** The run around this attempt has been put down to a limit. It is no sign of chance, unless it was below a guessed rate. */
  judged({ position }: SendRecord): void {
    const isKept = ({ record }: Loss): boolean =>
      record.position < position - 2 * NEAR || (record.isPaced && record.isCautious);
    if (this.losses.every(({ form }) => this.chanceOf(form) === 0)) this.losses = this.losses.filter(isKept);
    this.judgedUpTo = this.lastSent;
  }

  /** The share of attempts that end in this form by chance. */
  chanceOf(form: Form): number {
    const count = this.countOf(form);
    const share = count / clamp(this.cautious, ...ATTEMPTS);
    return count >= LEAST_COUNT && share >= SHARE[0] ? Math.min(SHARE[1], share) : 0;
  }

  /**
   * Whether the loss of this attempt is part of a run that chance does not explain.
   *
   * @param enough - How many near each other make a run, whatever chance would explain.
   */
  isRun(form: Form, record: SendRecord, enough: number): boolean {
    if (!this.isNews(record)) return false;
    const distanceTo = (position: number): number => Math.abs(position - record.position);
    const nearest = this.losses
      .filter((loss) => loss.form === form && this.isNews(loss.record))
      .map((loss) => loss.record.position)
      .sort((a, b) => distanceTo(a) - distanceTo(b));
    if (nearest.filter((position) => distanceTo(position) <= NEAR).length >= enough) return true;

    // The measured share may be too low, most of all while there are few attempts.
    const doubt = LEAST_COUNT / clamp(this.lastSent, ATTEMPTS[0], ATTEMPTS[1] / 3);
    const share = Math.min(SHARE[1], this.countOf(form) / clamp(this.cautious, ...ATTEMPTS) + doubt);
    let [first, last] = [record.position, record.position];
    return nearest.some((position, others) => {
      [first, last] = [Math.min(first, position), Math.max(last, position)];
      return surpriseOf(others, last - first, share) >= LEAST_SURPRISE;
    });
  }

  private isNews({ position, isProbe }: SendRecord): boolean {
    return position > this.judgedUpTo && !isProbe;
  }

  /** The recent cautious losses that a served attempt has followed. */
  private countOf(form: Form): number {
    const counts = ({ form: its, record, cautious }: Loss): boolean =>
      its === form && cautious > this.cautious - ATTEMPTS[1] && record.isCautious && record.position < this.servedUpTo;
    return this.servedUpTo >= ATTEMPTS[0] ? this.losses.filter(counts).length : 0;
  }
}

/** The log of the likelihood ratio, as in a CUSUM chart. */
function surpriseOf(losses: number, attempts: number, share: number): number {
  const seen = losses / attempts;
  if (!(seen > share)) return 0;
  const served = attempts - losses;
  return losses * Math.log(seen / share) + (served && served * Math.log((1 - seen) / (1 - share)));
}
