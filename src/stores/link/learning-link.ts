import type { Reservation, Scope, SharedReading, Sharing } from '../../engine/index.js';
import { Notes } from '../../learning/sharing/notes.js';
import { SharedQuota } from '../../learning/sharing/shared-quota.js';
import type { Limit } from '../../limit/limit.js';
import { type Mirrors, sharedScopes } from './mirrors.js';

/** Carries what the handler learns to the store, and the notes of other handlers back. */
export class LearningLink implements Sharing {
  readonly Notes = Notes;
  readonly SharedQuota = SharedQuota;
  private hear: Parameters<Sharing['listen']>[0] | undefined;

  /** @param hasNews - Has the unsent news go at once. */
  constructor(
    private readonly mirrors: Mirrors,
    private readonly hasNews: () => void,
  ) {}

  get isShared(): boolean {
    return !this.mirrors.isAlone;
  }

  setQuota(scope: Scope, limits: readonly Limit[], reading?: SharedReading): void {
    const mirror = this.mirrors.mirrorOf(scope);
    if (String(limits) !== String(mirror.quota)) {
      mirror.quota = limits;
      mirror.reconsider();
    }
    if (!reading) return;
    mirror.reading = reading;
    if (mirror.onlyConfirms(reading)) return this.mirrors.report(mirror, mirror.stampDelayMs);
    this.mirrors.report(mirror);
    this.hasNews();
  }

  post(scope: Scope, note: string, keepMs: number): void {
    const mirror = this.mirrors.mirrorOf(scope);
    if (!mirror.post(note, keepMs, this.mirrors.host.clock.now())) return;
    this.mirrors.report(mirror);
    this.hasNews();
  }

  listen(hear: Parameters<Sharing['listen']>[0]): void {
    this.hear = hear;
  }

  /** Hands on the notes that have come for the scopes of these calls, and returns whether they have more to pass now. */
  readNotes(runs: readonly Reservation[]): boolean {
    let isNews = false;
    for (const { slot, isPending } of this.hear ? runs : []) {
      for (const scope of isPending ? sharedScopes(slot) : []) {
        const note = this.mirrors.mirrorOf(scope).takeNote();
        if (note !== undefined && this.hear!(note, scope, slot.gates)) isNews = true;
      }
    }
    return isNews;
  }
}
