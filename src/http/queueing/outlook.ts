import type { CallSettings, Scope } from '../../engine/index.js';
import type { FullEngine } from '../../features/index.js';
import type { Learner } from '../../learning/learner.js';
import type { HttpRequest } from '../messages.js';
import type { Breaker } from '../retry/breaker.js';

/** The most routes that are remembered for one scope. */
const MOST_ROUTES = 32;

/** A route's latest request: where it went, and what it passed. */
interface Passage {
  readonly server: string;
  readonly scopes: readonly Scope[];
}

/**
 * Says when a request could start. Holds and quotas belong to routes, which a question does not name, so the answer is that
 * of the soonest route among those that such calls have lately taken.
 */
export class Outlook {
  /** By the first scope that the calls have named, and forgotten with it. */
  private readonly passages = new WeakMap<object, Map<string, Passage>>();

  /** @param origin - That of the base URL. */
  constructor(
    private readonly full: FullEngine,
    private readonly origin: string | undefined,
    private readonly learner: Learner | undefined,
    private readonly breaker: Breaker | undefined,
  ) {}

  note({ server, isOwn }: HttpRequest, scopes: readonly Scope[]): void {
    if (!isOwn && this.origin) return;
    const owner = scopes.find(({ role }) => role === 'scope') ?? this;
    let passages = this.passages.get(owner);
    if (!passages) this.passages.set(owner, (passages = new Map()));
    passages.set(scopes[0]!.key, { server, scopes });
    if (passages.size > MOST_ROUTES) passages.delete(passages.keys().next().value!);
  }

  commonScopes(): readonly Scope[] {
    const { engine } = this.full;
    const server = this.origin && engine.findScope('server', this.origin);
    const root = engine.findScope('all');
    return this.withQuotas([...(server ? [server] : []), ...(root ? [root] : [])]);
  }

  waitFor(call: CallSettings, common: readonly Scope[]): number {
    const { full, breaker } = this;
    const isLive = (scope: Scope): boolean => full.engine.isLive(scope);
    const keysOf = (scopes: readonly Scope[]): string =>
      String(scopes.filter(({ role }) => role === 'scope').map(({ key }) => key));
    const owner = call.scopes.length === 0 ? this : common.find(({ role }) => role === 'scope');
    const known = [...((owner && this.passages.get(owner)?.values()) ?? [])].filter(
      ({ scopes }) => isLive(scopes[0]!) && keysOf(scopes) === keysOf(common),
    );
    const passages = known.length > 0 ? known : [{ server: this.origin ?? '', scopes: common }];
    const waitOf = ({ server, scopes }: Passage): number =>
      Math.max(full.waitFor(call, this.withQuotas(scopes.filter(isLive))), breaker?.openFor(server) ?? 0);
    return Math.min(...passages.map(waitOf));
  }

  private withQuotas(scopes: readonly Scope[]): readonly Scope[] {
    return this.learner && scopes.some(({ role }) => role === 'server') ? this.learner.withQuotas(scopes) : scopes;
  }
}
