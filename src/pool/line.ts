import { goesBefore } from '../queue/lane.js';
import { Heap } from '../support/collections/heap.js';
import type { Kind, PoolCall } from './pool-call.js';

/** Calls that pass the same scopes, so that only the first of them can be next. */
export class Line {
  readonly calls = new Heap<PoolCall>(goesBefore);
  /** From when each member may have its first call. */
  readonly notBefore: number[] = [];

  /** @param kind - Unset for the calls that no member has seen yet. */
  constructor(readonly kind: Kind | undefined) {}

  get head(): PoolCall | undefined {
    return this.calls.first;
  }

  opensAt(member: number): number {
    return Math.max(this.notBefore[member] ?? -Infinity, this.head?.notBefore[member] ?? -Infinity);
  }
}
