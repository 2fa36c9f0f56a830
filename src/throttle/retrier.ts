import { type Engine, type Feature, type RetryPolicy, type Run, type Scope, askWhen } from '../engine/index.js';
import { type Flight, FlowControl } from '../learning/control/flow-control.js';
import { OPEN } from '../learning/control/slow-start.js';
import { queueRetry } from '../learning/queue-retry.js';
import { retryStateOf } from '../learning/retry.js';
import { type Outcome, outcomeOfFailure } from '../learning/sample.js';
import { withoutParts } from '../limit/cost.js';
import { isTimeout } from '../signals/network.js';
import { type Thrown, readThrown } from '../signals/thrown.js';
import { holdOf, waitOf } from '../signals/verdict.js';
import { discard } from '../support/bodies.js';
import { asThrown, isFailedResponse } from '../signals/failed-response.js';

/** The `retry` of a `Throttle`. It reads a task's error as an answer, and goes on as a request would. */
export class Retrier implements Feature {
  private readonly flow: FlowControl;
  private readonly departures = new WeakMap<Run, Flight>();

  constructor(
    private readonly engine: Engine,
    private readonly policy: RetryPolicy,
  ) {
    // Tasks start as their limits allow, since they may not call a server at all.
    this.flow = new FlowControl(engine, () => OPEN);
  }

  started(run: Run): void {
    for (const scope of run.scopes) this.flow.controlOf(scope);
    this.departures.set(run, this.flow.depart(run, run.scopes[0]!));
  }

  attemptSucceeded(run: Run, value: unknown): void {
    if (isFailedResponse(value)) return run.putOff(this.judgeResponse(run, value));
    this.flow.land(run, this.departures.get(run)!, { outcome: 'served', waitMs: undefined, hasReadings: false });
  }

  attemptFailed(run: Run, error: unknown): void {
    this.judge(run, error, readThrown(error, this.engine.clock.epochNow()));
  }

  /** When no attempt is left, the response is the call's result. */
  private async judgeResponse(run: Run, response: Response): Promise<void> {
    const { engine, flow } = this;
    // Or the next calls would be refused too, while the body is read that may say how long to wait.
    const resume = response.status === 429 ? flow.suspend(suspectsOf(run)) : undefined;
    const thrown = readThrown(await asThrown(response, engine.clock), engine.clock.epochNow());
    engine.update(run.scopes, () => {
      resume?.();
      if (!run.isOver) this.judge(run, response, thrown);
    });
    if (run.isOver) discard(response);
  }

  private judge(run: Run, error: unknown, thrown: Thrown): void {
    const { engine, policy, flow } = this;
    const { verdict, status = 429 } = thrown;
    const mayGoOn = !run.future.isDone() && !engine.isClosed;
    const overruled = mayGoOn ? askWhen(policy, error) : false;
    const state = retryStateOf(run);
    // Even an error that says that no connection was made may come after a redirect, or after the task's first request.
    const isDown = overruled ?? verdict.shouldRetry === true;

    engine.update(run.scopes, () => {
      const answer = {
        outcome: outcomeOf(thrown, isDown, error),
        waitMs: holdOf(verdict),
        isForRate: verdict.isForRate,
        hasReadings: false,
      };
      const sample = flow.land(run, this.departures.get(run)!, answer);
      const waitMs = waitOf(verdict);
      if (verdict.refused || verdict.isExhausted) run.report('refused', { status, retryAfterMs: waitMs });
      const diagnosis = flow.blame(run, sample, suspectsOf(run), state, policy);
      const didNothing = (verdict.refused || verdict.isExhausted) && !verdict.mayHaveActed;
      // A task that has set its cost knows better.
      if (didNothing && run.amounts === sample.amounts && run.amounts.size > 1) run.setCost(withoutParts(run.amounts));
      const isRetryable = isDown || (verdict.refused && !verdict.mayHaveActed);
      queueRetry(
        run,
        { isRetryable, overruled, waitMs, diagnosis, isDoubtful: verdict.isDoubtful },
        state,
        policy,
        () => error,
      );
    });
  }
}

/** @param isDown - Whether the failure is known to be one that passes. */
function outcomeOf({ status, verdict }: Thrown, isDown: boolean, error: unknown): Outcome {
  if (verdict.refused) return 'refused';
  if (isDown) return outcomeOfFailure(status, isTimeout(error));
  return status !== undefined && status < 500 ? 'declined' : 'unknown';
}

/** In the order in which the call names them. Calls that name the same scopes in another order share its `scopes`. */
function suspectsOf({ scopes, scopeKeys }: Run): Scope[] {
  const placeOf = ({ role, name }: Scope): number => (role === 'scope' ? scopeKeys.indexOf(name!) : scopeKeys.length);
  return [...scopes].sort((a, b) => placeOf(a) - placeOf(b));
}
