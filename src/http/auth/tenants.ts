import type { Scope } from '../../engine/index.js';
import type { Interceptor } from '../attempt.js';
import { AuthError } from '../errors.js';
import { type HttpRequest, isFromElsewhere } from '../messages.js';
import { type AuthSetting, type AuthSource, type Authenticator, authenticator } from './authenticator.js';
import type { Credentials } from './credentials.js';
import type { Grant } from './oauth2.js';
import type { Auth } from './options.js';
import { Tenant } from './tenant.js';

const TENANT_SCOPE = { isLocal: true, within: 'tenant' };

/** A credential for each scope that calls name first. */
export class Tenants implements Credentials {
  /** Each is forgotten with its scope. */
  private readonly tenants = new WeakMap<Scope, Tenant>();
  /** Grants that have to outlive their tenant: the refresh token is one that the user has not saved, or it is dead. */
  private readonly grants = new Map<string, Grant>();
  private readonly serials = new WeakMap<Authenticator, number>();
  private made = 0;

  constructor(
    private readonly authOf: (scope: string) => Auth | PromiseLike<Auth>,
    private readonly setting: AuthSetting,
  ) {}

  get isRenewing(): boolean {
    return this.setting.engine.scopes().some((scope) => this.tenants.get(scope)?.isRenewing);
  }

  readonly intercept: Interceptor = async (attempt, next) => {
    const tenant = this.tenantOf(attempt.request);
    const used = tenant?.authenticator;
    if (!used) return next(attempt);
    const result = await used.intercept(attempt, next);
    const { reply } = result;
    const isRejected = reply?.status === 401 && reply.outgoing.credential !== undefined && !isFromElsewhere(reply);
    if (isRejected && !used.keeper && tenant.authenticator === used) tenant.isRejected = true;
    return result;
  };

  scopeOf({ usesAuth, withBody, settings: { tenant: key } }: HttpRequest): Scope | undefined {
    // While its body is read, `callOptions` has yet to name the scope.
    if (!usesAuth || withBody) return undefined;
    if (key === undefined) throw new AuthError('auth is a function, so a call needs a scope, or else auth: false');
    const scope = this.setting.engine.scope('auth', key, TENANT_SCOPE);
    if (!this.tenants.has(scope)) {
      const source = { grant: this.grantOf(key), ask: () => this.authOf(key) };
      this.tenants.set(scope, new Tenant(scope, this.setting, () => this.authenticate(scope, source)));
      this.setting.engine.addGuard(scope, this.tenants.get(scope)!);
    }
    return scope;
  }

  current(request: HttpRequest): string | undefined {
    return this.tenantOf(request)?.authenticator?.current();
  }

  generation(request: HttpRequest): string {
    const found = request.usesAuth ? this.tenantOf(request)?.authenticator : undefined;
    return found ? `${this.serials.get(found)}.${found.keeper?.generation}` : '';
  }

  private tenantOf({ settings: { tenant: key } }: HttpRequest): Tenant | undefined {
    const scope = key === undefined ? undefined : this.setting.engine.findScope('auth', key, TENANT_SCOPE);
    return scope && this.tenants.get(scope);
  }

  private grantOf(key: string): Grant {
    const grant = this.grants.get(key) ?? {};
    const changed = (): unknown =>
      grant.current !== grant.known || grant.finalError ? this.grants.set(key, grant) : this.grants.delete(key);
    return Object.assign(grant, { changed });
  }

  private async authenticate(scope: Scope, source: Required<AuthSource>): Promise<Authenticator> {
    const made = authenticator(await source.ask(), this.setting, scope, source);
    this.serials.set(made, ++this.made);
    return made;
  }
}
