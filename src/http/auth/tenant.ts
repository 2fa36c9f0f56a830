import type { Guard, Scope } from '../../engine/index.js';
import { type Amounts, CALLS } from '../../limit/cost.js';
import { AuthError } from '../errors.js';
import type { AuthSetting, Authenticator } from './authenticator.js';
import { Renewal } from './renewal.js';

/** A tenant is forgotten this long after its last request. */
const MEMORY_MS = 600_000;
/** How soon to look again whether a tenant whose login is under way can be forgotten. */
const BUSY_MS = 1000;

/** One tenant's credential, as the guard of a scope that all its calls pass. The first call causes it to be fetched. */
export class Tenant implements Guard {
  readonly reason = 'login';
  /** Kept while a new one is asked for, since attempts that have passed the guard still need a credential. */
  authenticator: Authenticator | undefined;
  /** Whether the server has rejected a credential that cannot be renewed. */
  isRejected = false;
  private asking: Renewal | undefined;

  /** @param ask - Makes the authenticator from what the user's function gives. */
  constructor(
    private readonly scope: Scope,
    private readonly setting: AuthSetting,
    private readonly ask: () => Promise<Authenticator>,
  ) {}

  get isRenewing(): boolean {
    return this.asking !== undefined || Boolean(this.authenticator?.keeper?.isRenewing);
  }

  /** After a failure, the user may have a new key or grant. */
  private get needsAsking(): boolean {
    return !this.authenticator || this.isRejected || Boolean(this.authenticator.keeper?.hasGivenUp);
  }

  readyAt(amounts: Amounts, now: number): number {
    return this.needsAsking ? Infinity : (this.authenticator!.keeper?.readyAt(amounts, now) ?? -Infinity);
  }

  soonestAt(amounts: Amounts, now: number): number {
    return this.authenticator?.keeper?.soonestAt(amounts, now) ?? now;
  }

  awaited(now: number): void {
    if (!this.needsAsking) return this.authenticator!.keeper?.awaited(now);
    if (!this.asking || this.asking.dropIfOverdue(now)) void this.renew();
    this.asking!.watch();
  }

  idleAt(): number {
    // A successor would spend a refresh token that is being replaced.
    if (this.isRenewing) return this.setting.engine.clock.now() + BUSY_MS;
    return this.scope.usage(CALLS).lastStartAt + MEMORY_MS;
  }

  private async renew(): Promise<void> {
    const { engine, timeout } = this.setting;
    const asking = (this.asking = new Renewal(engine, timeout));
    try {
      this.authenticator = await asking.run(this.ask);
      this.asking = undefined;
      this.isRejected = false;
    } catch (cause) {
      if (this.asking !== asking) return;
      this.asking = undefined;
      const why = (cause as Error | undefined)?.message ?? String(cause);
      engine.failWaiting(
        this.scope,
        new AuthError(`Could not get a credential for "${this.scope.name}": ${why}`, { cause }),
      );
    }
    engine.update([this.scope]);
  }
}
