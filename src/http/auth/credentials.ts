import type { Scope } from '../../engine/index.js';
import type { Interceptor } from '../attempt.js';
import type { HttpRequest } from '../messages.js';
import { type AuthSetting, authenticator } from './authenticator.js';
import type { Auth } from './options.js';

/** The `auth` option, as the request path sees it. */
export interface Credentials {
  /** Attaches the credential, now that the slot has fired. */
  readonly intercept: Interceptor;
  /** Whether some login is under way. */
  readonly isRenewing: boolean;
  /** Where the request waits for its credential, if it may have to. */
  scopeOf(request: HttpRequest): Scope | undefined;
  /** The key or token that the request would carry now. */
  current(request: HttpRequest): string | undefined;
  /** Tells that token from every other. */
  generation(request: HttpRequest): string;
}

/** One credential for all calls. */
export function oneCredential(auth: Auth, setting: AuthSetting): Credentials {
  const { engine } = setting;
  const scope = engine.scope('auth', 'token', { isLocal: true });
  const { intercept, current, keeper } = authenticator(auth, setting, scope);
  if (keeper) {
    engine.addGuard(scope, keeper);
    engine.addGuard(scope, { reason: 'login', readyAt: () => -Infinity, idleAt: () => Infinity });
  }
  return {
    intercept,
    current,
    get isRenewing() {
      return keeper?.isRenewing ?? false;
    },
    scopeOf: ({ usesAuth }) => (keeper && usesAuth ? scope : undefined),
    generation: () => String(keeper?.generation),
  };
}
