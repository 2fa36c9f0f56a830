import type { Engine, Scope } from '../../engine/index.js';
import type { Future } from '../../future/future.js';
import { CALLS } from '../../limit/cost.js';
import { checkDuration, checkKeys, checkWhole } from '../../support/checks.js';
import { type Attempt, type AttemptResult, hasFailed } from '../attempt.js';
import type { Credentials } from '../auth/credentials.js';
import { CircuitOpenError } from '../errors.js';
import { type HttpRequest, type Reply, isFromElsewhere } from '../messages.js';
import type { CircuitBreakerOptions } from '../options.js';
import { mayPass } from './transient.js';

interface OpenCircuit {
  readonly state: 'open';
  readonly since: number;
  /** Past it, the circuit is half-open. */
  readonly trialAt: number;
  /** The call that `admit` has let through since. */
  readonly trial?: { readonly usesAuth: boolean; readonly result: Future<unknown> | undefined };
}

/** A server that is failing. A healthy one has no entry. */
type Circuit = { readonly state: 'closed'; readonly failures: number } | OpenCircuit;

/** A circuit breaker per server. An open circuit rejects calls, and holds those whose `retry.waitOut` has not run out. */
export class Breaker {
  private readonly circuits = new Map<string, Circuit>();
  private readonly guarded = new WeakSet<Scope>();
  private readonly failures: number;
  private readonly cooldown: number;

  constructor(
    options: CircuitBreakerOptions,
    private readonly engine: Engine,
    private readonly credentials: Credentials | undefined,
  ) {
    checkKeys('circuitBreaker', options, ['failures', 'cooldown']);
    this.failures = checkWhole('circuitBreaker.failures', options.failures ?? 5, 1);
    this.cooldown = checkDuration('circuitBreaker.cooldown', options.cooldown ?? 60_000);
  }

  /** What every call to a server passes, exempt ones too, so that an opening circuit finds them. */
  scopeOf({ server, retry }: HttpRequest): Scope {
    if (retry.waitOut === 0) return this.rejecting(server);
    const scope = this.holding(server);
    if (!this.guarded.has(scope))
      this.engine.addGuard(scope, { reason: 'backoff', readyAt: () => this.trialAt(scope) });
    this.guarded.add(scope);
    return scope;
  }

  /** Runs before the queue, so that an open circuit spends no slot. */
  admit<T>(request: HttpRequest, enqueue: () => Future<T>): Future<T> {
    const circuit = this.circuits.get(request.server);
    if (circuit?.state !== 'open' || this.engine.isClosed || this.waitsOut(request, circuit)) return enqueue();
    const { trial, trialAt } = circuit;
    const waitMs = Math.max(0, trialAt - this.engine.clock.realNow());
    // A trial that waits for a token would never go if the login's own request were refused, so that one takes over.
    const isLogin = trial?.usesAuth && !request.usesAuth && this.credentials?.isRenewing;
    if (waitMs > 0 || (trial?.result?.isDone() === false && !isLogin)) throw this.openError(request.server, waitMs);
    const result = enqueue();
    this.circuits.set(request.server, { ...circuit, trial: { usesAuth: request.usesAuth, result } });
    return result;
  }

  /** Takes in how an attempt has gone. */
  observe(attempt: Attempt, result: AttemptResult): void {
    if (!hasFailed(result)) this.record(attempt, isServersFailure(result.reply));
    else if (!attempt.run.isOver && mayPass(result)) this.record(attempt, true);
  }

  /** The milliseconds until a trial request may go, if the server's circuit is open. */
  openFor(server: string): number {
    const circuit = this.circuits.get(server);
    return circuit?.state === 'open' ? Math.max(0, Math.ceil(circuit.trialAt - this.engine.clock.realNow())) : 0;
  }

  /** Whether the request's circuit is open, and does not hold such calls. */
  rejects(request: HttpRequest): boolean {
    const circuit = this.circuits.get(request.server);
    return circuit?.state === 'open' && !this.waitsOut(request, circuit);
  }

  private record({ request, run }: Attempt, isFailure: boolean): void {
    const { engine } = this;
    const { server } = request;
    const circuit = this.circuits.get(server) ?? { state: 'closed', failures: 0 };
    // Answers to requests from before it opened say nothing new.
    if (circuit.state === 'open' && engine.clock.toReal(run.startedAt) < circuit.trialAt) return;
    if (!isFailure) {
      this.circuits.delete(server);
      if (circuit.state === 'open') engine.update([this.holding(server)]);
    } else if (circuit.state === 'closed' && circuit.failures + 1 < this.failures) {
      this.circuits.set(server, { state: 'closed', failures: circuit.failures + 1 });
    } else {
      const now = engine.clock.realNow();
      const open = {
        state: 'open',
        since: circuit.state === 'open' ? circuit.since : now,
        trialAt: now + this.cooldown,
      } as const;
      this.circuits.set(server, open);
      const error = this.openError(server, this.cooldown);
      engine.failWaiting(this.rejecting(server), error);
      if (this.rejects(request) && request.retry.waitOut > 0) engine.failWaiting(this.holding(server), error);
    }
  }

  private waitsOut({ retry }: HttpRequest, { since }: OpenCircuit): boolean {
    return this.engine.clock.realNow() - since < retry.waitOut;
  }

  /** When one of the calls that an open circuit holds may go as its trial. */
  private trialAt(scope: Scope): number {
    const circuit = this.circuits.get(scope.name!);
    if (circuit?.state !== 'open') return -Infinity;
    const { calls, unstarted, lastStartAt } = scope.usage(CALLS);
    const trialAt = this.engine.clock.fromReal(circuit.trialAt);
    return unstarted > 0 || (calls > 0 && lastStartAt >= trialAt) ? Infinity : trialAt;
  }

  private rejecting(server: string): Scope {
    return this.engine.scope('circuit', server, { isLocal: true });
  }

  private holding(server: string): Scope {
    return this.engine.scope('circuit', server, { isLocal: true, within: 'held' });
  }

  private openError(server: string, waitMs: number): CircuitOpenError {
    const next = waitMs > 0 ? `a trial request may go in ${Math.ceil(waitMs)} ms` : 'a trial request is under way';
    return new CircuitOpenError(
      `The circuit to ${server} is open after ${this.failures} failures in a row; ${next}`,
      waitMs,
    );
  }
}

/** A refusal is a healthy server at work. */
function isServersFailure(reply: Reply): boolean {
  return !isFromElsewhere(reply) && reply.status >= 500 && (!reply.refusal || reply.status === 503);
}
