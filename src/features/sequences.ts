import type { Call } from '../engine/call.js';
import type { Feature } from '../engine/engine.js';
import type { Ending } from '../engine/hooks.js';
import { List, type ListItem } from '../support/collections/list.js';

interface Entry extends ListItem<Entry> {
  readonly call: Call;
  readonly key: string;
}

/** The `sequence` option: of the calls with one key only the first may line up, and the others are blocked until it is done. */
export class Sequences implements Feature {
  private readonly byKey = new Map<string, List<Entry>>();
  private readonly byCall = new Map<Call, Entry>();

  moved(call: Call): void {
    const key = call.settings.sequence;
    if (key === undefined) return;
    if (call.phase.name === 'ended') return this.leave(call);
    if (!call.isWaiting) return;
    const entry = this.byCall.get(call) ?? this.join(call, key);
    if (entry.previous && call.phase.name === 'queued') call.block();
  }

  /** A call that has its response is done, although it may go on for its body. */
  settled(call: Call, ending: Ending): void {
    if (ending !== 'done' || call.settings.sequence === undefined || !this.byCall.has(call)) return;
    this.leave(call);
    call.core.news.submitted$.next();
  }

  private join(call: Call, key: string): Entry {
    const entry = { call, key, previous: undefined, next: undefined };
    const list = this.byKey.get(key) ?? new List<Entry>();
    list.append(entry);
    this.byKey.set(key, list);
    this.byCall.set(call, entry);
    return entry;
  }

  private leave(call: Call): void {
    const entry = this.byCall.get(call);
    if (!entry) return;
    const list = this.byKey.get(entry.key)!;
    this.byCall.delete(call);
    list.remove(entry);
    if (!list.first) this.byKey.delete(entry.key);
    else if (list.first.call.phase.name === 'blocked') list.first.call.unblock();
  }
}
