import { Heap, type HeapItem } from '../support/collections/heap.js';

/** The time of an alarm that rings as soon as all that can start has started. */
export const AT_ONCE = -Infinity;

export interface Alarm extends HeapItem {
  readonly at: number;
  readonly ring: () => void;
}

/** Deadlines, timeouts and backoffs, which share the release pipeline's one timer. */
export class Agenda {
  readonly #alarms = new Heap<Alarm>((a, b) => a.at < b.at);

  get nextAt(): number {
    return this.#alarms.first?.at ?? Infinity;
  }

  add(at: number, ring: () => void): Alarm {
    const alarm = { at, ring, heapIndex: -1 };
    this.#alarms.add(alarm);
    return alarm;
  }

  remove(alarm: Alarm | undefined): void {
    if (alarm) this.#alarms.remove(alarm);
  }

  /** Rings the earliest alarm if it is due, and returns whether it was. */
  ringNext(now: number): boolean {
    const alarm = this.#alarms.first;
    if (!alarm || alarm.at > now) return false;
    this.#alarms.remove(alarm);
    alarm.ring();
    return true;
  }
}
