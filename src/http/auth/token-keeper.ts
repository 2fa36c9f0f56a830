import { type Engine, type Guard, type Scope, type RetryPolicy, backoff } from '../../engine/index.js';
import { AuthError } from '../errors.js';
import { Redactor } from './redactor.js';
import { judgeLoginFailure } from './login-failure.js';
import type { LoginAuth } from './options.js';
import { Renewal } from './renewal.js';
import { type Token, readToken } from './token.js';

/** Renewing a token that is stale on arrival would never let a request go. */
const SHORTEST_USE_MS = 500;

/**
 * Keeps a token fresh, as the guard of a scope that every authenticated call passes. Calls wait for a renewal in the
 * queue; waiting with their slots in hand, they would all be sent together, long after they were counted.
 */
export class TokenKeeper implements Guard {
  readonly reason = 'login';
  /** Goes up with each token. */
  generation = 0;
  #token: string | undefined;
  /** These times are real, so a token expires while the machine sleeps. */
  #renewAt = -Infinity;
  #expiresAt = -Infinity;
  #renewal: Renewal | undefined;
  /** Calls up to this id have had their renewal, and must not cause another. */
  #servedUpTo = 0;
  #wasRefused = false;
  #failure: AuthError | undefined;
  /** Passing failures in a row, and when the first was. */
  #failures = 0;
  #failingSince = 0;
  /** No login is made before this time, because of this error. */
  #wait: { until: number; error: unknown } | undefined;
  readonly #login: LoginAuth['login'];

  constructor(
    private readonly engine: Engine,
    private readonly scope: Scope,
    login: LoginAuth['login'],
    private readonly renewBefore: number,
    private readonly timeout: number,
    private readonly retry: RetryPolicy,
  ) {
    this.#login = login;
  }

  /** Whether the latest login has failed for good, with no wait to keep. */
  get hasGivenUp(): boolean {
    return (
      this.#failure !== undefined && !this.#renewal && this.engine.clock.realNow() >= (this.#wait?.until ?? -Infinity)
    );
  }

  get token(): string {
    return this.#token!;
  }

  get isRenewing(): boolean {
    return this.#renewal !== undefined;
  }

  readyAt(_amounts: unknown, now: number): number {
    const { clock } = this.engine;
    if (now < clock.fromReal(this.#renewAt)) return -Infinity;
    const loginAt = clock.fromReal(this.#wait?.until ?? -Infinity);
    return loginAt > now && loginAt - now <= this.retry.maxRetryAfter ? loginAt : Infinity;
  }

  awaited(now: number): void {
    if (this.readyAt(undefined, now) < Infinity) return;
    if (!this.#renewal || this.#renewal.dropIfOverdue(now)) void this.#renew();
    this.#renewal!.watch();
  }

  soonestAt(_amounts: unknown, now: number): number {
    const readyAt = this.readyAt(undefined, now);
    return readyAt < Infinity ? readyAt : now;
  }

  /** The server has accepted the token of that generation, so a later 401 is news. */
  accepted(generation: number): void {
    if (generation === this.generation && !this.#failure) this.#servedUpTo = 0;
  }

  /**
   * Call number `id` got a 401 with the token of that generation. Returns whether another token is to be had.
   *
   * @throws AuthError if the renewal that this call would wait for has failed already.
   */
  unauthorized(generation: number, id: number): boolean {
    if (generation !== this.generation) return true;
    if (id <= this.#servedUpTo && this.#failure) throw this.#failure;
    if (id <= this.#servedUpTo) return false;
    this.#renewAt = this.#expiresAt = -Infinity;
    this.#wasRefused = true;
    return true;
  }

  async #renew(): Promise<void> {
    const { engine } = this;
    const renewal = (this.#renewal = new Renewal(engine, this.timeout));
    const askedAt = engine.clock.realNow();
    const epoch = engine.clock.epochNow();
    // A wait that is too long to sit out rejects the calls, and spares the server.
    const wait = askedAt < (this.#wait?.until ?? -Infinity) ? this.#wait : undefined;
    try {
      const result = await renewal.run(wait ? () => Promise.reject(wait.error) : this.#login);
      this.#keep(readToken(result, epoch), askedAt);
    } catch (error) {
      if (this.#renewal !== renewal) return;
      if (wait) this.#rejectWaiting(error);
      else this.#fail(error);
    }
    this.#renewal = undefined;
    engine.update([this.scope]);
  }

  #keep({ value, lifeMs }: Token, askedAt: number): void {
    const { clock } = this.engine;
    this.#token = value;
    this.generation++;
    this.#expiresAt = askedAt + lifeMs;
    const earlyMs = lifeMs === Infinity ? 0 : Math.min(this.renewBefore, lifeMs / 2);
    this.#renewAt = Math.max(this.#expiresAt - earlyMs, clock.realNow() + SHORTEST_USE_MS);
    this.#servedUpTo = this.#wasRefused ? this.engine.lastId : 0;
    this.#wasRefused = false;
    this.#failure = this.#wait = undefined;
    this.#failures = 0;
  }

  #fail(error: unknown): void {
    const { engine, retry } = this;
    const now = engine.clock.realNow();
    const { isPassing, waitMs } = judgeLoginFailure(error, engine.clock.epochNow());
    const until = now + (isPassing ? (waitMs ?? backoff(retry, this.#failures + 1)) : 0);
    this.#wait = { until, error };
    // An early renewal has failed while the old token still serves: try again halfway to its end.
    if (now + SHORTEST_USE_MS < this.#expiresAt) {
      this.#renewAt = Math.min(this.#expiresAt, Math.max((now + this.#expiresAt) / 2, now + SHORTEST_USE_MS, until));
      return;
    }
    if (this.#failures++ === 0) this.#failingSince = now;
    const mayGoOn = this.#failures < retry.attempts || now - this.#failingSince < retry.waitOut;
    if (isPassing && mayGoOn && until - now <= retry.maxRetryAfter) return;
    this.#failures = 0;
    this.#rejectWaiting(error);
  }

  #rejectWaiting(error: unknown): void {
    const cause = new Redactor([this.#token]).error(error);
    const failure = new AuthError(`Could not get a token: ${(cause as Error | undefined)?.message ?? String(cause)}`, {
      cause,
    });
    this.#failure = failure;
    this.#servedUpTo = this.engine.lastId;
    this.engine.failWaiting(this.scope, failure);
  }
}
