import { Line } from './line.js';
import type { Member } from './member.js';
import type { Kind, PoolCall } from './pool-call.js';
import type { Needs } from './tap.js';

/** The calls that wait in the pool, sorted by what they wait for, so that one which is held holds only its like. */
export class Lines {
  /** Calls that no member has seen. They are looked at in order, as soon as the gates that all calls pass have room. */
  readonly unsorted = new Line(undefined);
  private readonly byKey = new Map<string, Line>();
  private readonly byCall = new Map<PoolCall, Line>();
  private readonly busy = new Set<Line>();

  constructor(private readonly members: readonly Member[]) {}

  get size(): number {
    return this.byCall.size;
  }

  /** Those that have calls. */
  all(): Line[] {
    return [...this.busy];
  }

  lineOf(call: PoolCall): Line | undefined {
    return this.byCall.get(call);
  }

  kindOf({ gates, settings }: Needs): Kind {
    const routes = gates.filter(({ role }) => role === 'path' || role === 'route' || role === 'endpoint');
    const key = JSON.stringify([routes.map(({ name }) => name), settings.scopes]);
    const scopeKey = settings.scopes.length > 0 ? JSON.stringify(settings.scopes) : '';
    return this.byKey.get(key)?.kind ?? { key, scopeKey, gates: [] };
  }

  /** Puts the call where it now belongs. One that some member may not have is a line of its own. */
  file(call: PoolCall): Line {
    const { kind, notBefore } = call;
    const isApart = notBefore.length > 0;
    const line = isApart ? new Line(kind) : kind ? (this.byKey.get(kind.key) ?? new Line(kind)) : this.unsorted;
    const old = this.byCall.get(call);
    if (old === line) line.calls.remove(call);
    else this.remove(call);
    if (line.kind && kind !== line.kind) kind!.gates.forEach((gates, index) => (line.kind!.gates[index] = gates));
    if (kind && !isApart) this.byKey.set(kind.key, line);
    call.kind = line.kind;
    line.calls.add(call);
    this.byCall.set(call, line);
    this.busy.add(line);
    this.track(line);
    return line;
  }

  remove(call: PoolCall): void {
    const line = this.byCall.get(call);
    if (!line) return;
    this.byCall.delete(call);
    line.calls.remove(call);
    this.track(line);
    if (line.head) return;
    this.busy.delete(line);
    if (line.kind && this.byKey.get(line.kind.key) === line) this.byKey.delete(line.kind.key);
  }

  track(line: Line): void {
    for (const member of this.members) member.track(line);
  }
}
