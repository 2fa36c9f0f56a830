import type { Engine, Scope } from '../../engine/index.js';
import type { ReportedQuota } from '../../signals/types.js';
import type { QuotaGuard } from '../quota/guard.js';
import type { Notes } from '../sharing/notes.js';
import { type Owners, ownersOf } from './owners.js';
import { Pools } from './pools.js';
import { Quotas, idOf } from './quotas.js';
import { type RouteAnswer, RouteQuotas } from './route-quotas.js';

/** Learns which calls spend each quota that responses report, and puts those calls under its guard. */
export class QuotaLearner {
  private readonly quotas: Quotas;
  private readonly notes: Notes | undefined;
  private routes = new WeakMap<Scope, RouteQuotas>();
  private pools = new WeakMap<Scope, Pools>();

  /** @param remember - Keeps a new scope from being forgotten at once. */
  constructor(
    private readonly engine: Engine,
    remember: (scope: Scope) => void,
  ) {
    this.quotas = new Quotas(engine, remember);
    const { sharing } = engine;
    const notes = (this.notes = sharing && new sharing.Notes(sharing, this.quotas));
    sharing?.listen((note, scope, scopes) => {
      const owners = ownersOf(scopes);
      const isNews = notes!.hear(note, scope, this.routeOf(owners), owners);
      if (isNews) this.regroup(scope);
      return isNews;
    });
  }

  /** The scopes of a call, with the quotas that it is now known or presumed to spend. */
  withQuotas(scopes: readonly Scope[]): Scope[] {
    const others = scopes.filter(({ role }) => role !== 'quota');
    return [others[0]!, ...this.guardsOf(ownersOf(others)).map(({ scope }) => scope), ...others.slice(1)];
  }

  guardsOf(owners: Owners): QuotaGuard[] {
    const owned = [...this.routeOf(owners).of(owners), ...(this.pools.get(owners.widest)?.of(owners) ?? [])];
    return [...new Set(owned.map((it) => this.quotas.guardOf(it)))];
  }

  /** Takes in the quotas of an answer, and gives those that explain a refusal. */
  read(reported: readonly ReportedQuota[], answer: RouteAnswer): QuotaGuard[] {
    const { sample, owners } = answer;
    const route = this.routeOf(owners);
    if (!this.pools.has(owners.widest)) this.pools.set(owners.widest, new Pools(this.engine));
    const pools = this.pools.get(owners.widest)!;
    if (pools.read(reported, sample, owners)) this.regroup(owners.widest);
    const pooled = new Map(pools.of(owners).map(({ first, group }) => [idOf(first), group]));
    const apart = reported.filter((quota) => !pooled.has(idOf(quota)));
    const owned = [
      ...reported
        .filter((quota) => !apart.includes(quota))
        .map((first) => ({ first, group: pooled.get(idOf(first))! })),
      ...route.read(apart, answer, (scope) => this.regroup(scope)),
    ];

    const spent: QuotaGuard[] = [];
    let isNews = false;
    for (const it of owned) {
      const guard = this.quotas.guardOf(it);
      const { allowance } = guard;
      isNews ||= !allowance.lowest;
      if (sample.outcome === 'refused' && allowance.explains(it.first, sample.amounts, sample.answeredAt)) {
        allowance.refused(sample, it.first);
        spent.push(guard);
      }
      guard.read(it.first, sample, route, owners.all);
    }
    this.notes?.post(route, owners);
    if (isNews) this.announce(owners);
    return spent;
  }

  forget(): void {
    const { engine } = this;
    this.quotas.forget();
    this.routes = new WeakMap();
    this.pools = new WeakMap();
    for (const scope of engine.scopes()) {
      if (scope.learned.length > 0) engine.setLimits(scope, []);
      if (scope.role === 'quota') this.regroup(scope);
    }
  }

  private announce({ all }: Owners): void {
    this.engine.report('learned', () => {
      const uses = this.withQuotas(all).flatMap((scope) => scope.uses(this.engine.clock.now()));
      return { limits: uses.filter(({ learned }) => learned) };
    });
  }

  private regroup(scope: Scope): void {
    this.engine.regroup(scope, (scopes) => this.withQuotas(scopes));
  }

  private routeOf({ route }: Owners): RouteQuotas {
    if (!this.routes.has(route)) this.routes.set(route, new RouteQuotas(this.quotas));
    return this.routes.get(route)!;
  }
}
