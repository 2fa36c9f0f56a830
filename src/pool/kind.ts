import type { Scope } from '../engine/index.js';
import type { Needs, Standby } from '../features/index.js';
import type { Member } from './member.js';

/** Names the route that a call takes, and that with its scopes. */
export function keysOf(needs: Needs | undefined): { readonly route: string; readonly key: string } {
  const routes = needs?.lane.gates.filter(({ role }) => role === 'path' || role === 'route' || role === 'endpoint');
  const route = JSON.stringify(routes?.map(({ name }) => name) ?? null);
  return { route, key: route + JSON.stringify(needs?.settings.scopes ?? []) };
}

/** The pool's calls that take one route in the same scopes, and so wait for the same limits on a member. */
export class Kind {
  /** How many there are. The kind is forgotten with the last. */
  calls = 0;
  /** The pool's scopes in which they wait, by what else decides where a call may go. */
  readonly lines = new Map<string, Scope>();
  /** By member. */
  readonly standbys: readonly Standby[];
  /** By member: how many it has taken and keeps waiting, as for a login. It is offered no more of them meanwhile. */
  readonly unstarted: number[];
  /** By member: their key there. */
  readonly keys: string[] = [];
  waiting = 0;

  /** @param id - The key, or more if these calls have turned out to differ from others with it. */
  constructor(
    readonly id: string,
    readonly key: string,
    readonly route: string,
    members: readonly Member[],
  ) {
    this.standbys = members.map(({ host }) => host.standby());
    this.unstarted = members.map(() => 0);
  }

  /** Takes over what a call needs on a member, and returns whether its gates are the expected ones. */
  see({ index }: Member, needs: Needs): boolean {
    this.keys[index] ??= keysOf(needs).key;
    return this.standbys[index]!.see(needs);
  }

  countWaiting(change: number): void {
    this.waiting += change;
    for (const standby of this.standbys) standby.setCount(this.waiting);
  }
}
