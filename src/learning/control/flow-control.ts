import type { Engine, RetryPolicy, Run, Scope } from '../../engine/index.js';
import { CALLS } from '../../limit/cost.js';
import { Inquiry, type Landing } from './inquiry.js';
import type { RetryState, Diagnosis } from '../retry.js';
import { type Departure, type Sample, type SendRecord, isLoss } from '../sample.js';
import { type PriorOf, ScopeGuard } from './guard.js';

/** A store that has room has said so by now. */
const STORE_ANSWER_MS = 250;

/** An attempt that is under way. */
export interface Flight extends Departure, Pick<Landing, 'records'> {}

/** Keeps calls within the limits that nobody tells, and through a server's trouble. Requests and tasks both use it. */
export class FlowControl {
  private readonly controls = new WeakMap<Scope, ScopeGuard>();
  private answers = 0;

  constructor(
    private readonly engine: Engine,
    private readonly priorOf: PriorOf,
    private readonly isAdaptive = false,
  ) {}

  has(scope: Scope): boolean {
    return this.controls.has(scope);
  }

  /** It is forgotten with its scope. */
  controlOf(scope: Scope): ScopeGuard {
    let control = this.controls.get(scope);
    if (!control) {
      this.controls.set(
        scope,
        (control = new ScopeGuard(scope, this.priorOf, this.isAdaptive, this.engine.clock.now())),
      );
      this.engine.addGuard(scope, control);
    }
    return control;
  }

  depart(run: Run, narrowest: Scope): Flight {
    const { scopes, amounts, startedAt: sentAt } = run;
    const records = new Map<ScopeGuard, SendRecord>();
    const flight = { amounts, sentAt, sentAfter: this.answers, inFlight: narrowest.usage(CALLS).calls - 1, records };
    for (const scope of scopes) {
      const control = this.controls.get(scope);
      if (!control) continue;
      control.noteBacklog(this.engine.lastId);
      // A handler that has had to wait for its first call joins others that use up the quota, and must not crowd them out.
      if (this.engine.sharing && !control.hasServed && sentAt - control.knownSince > STORE_ANSWER_MS)
        control.controller.slowStart.endOpening();
      records.set(control, control.sent(flight, scopes));
    }
    const route = this.controls.get(narrowest);
    // The calls of a broken route would fill the origin's width, and hold those of the routes that work.
    if (route?.isBroken)
      run.leave((scope) => scope.role === 'server' && this.controls.get(scope)?.evidence.isAtFault(route) === true);
    return flight;
  }

  /** Makes the sample of an attempt that has ended, and learns from it unless it was turned away. */
  land(run: Run, flight: Flight, answer: Pick<Sample, 'outcome' | 'waitMs' | 'isForRate' | 'hasReadings'>): Landing {
    const { amounts, sentAt, sentAfter, inFlight, records } = flight;
    const { outcome, waitMs, isForRate, hasReadings } = answer;
    const answeredAt = this.engine.clock.now();
    const [arrivedBy, answeredAs] = [run.arrivedBy ?? answeredAt, ++this.answers];
    const leewayMs = arrivedBy - (run.stampedAt ?? arrivedBy);
    // prettier-ignore
    const sample = { amounts, sentAt, sentAfter, inFlight, outcome, waitMs, isForRate, hasReadings, arrivedBy, leewayMs, answeredAt, answeredAs, records };
    // From wide to narrow, since a scope asks whether its episode was really a wider one's.
    for (let index = run.scopes.length - 1; index >= 0; index--) {
      const control = this.controls.get(run.scopes[index]!);
      control?.ended(sample, records.get(control));
    }
    return sample;
  }

  /** Holds the scopes that a refusal is sure to be blamed on, until the function that it returns is called. */
  suspend(suspects: readonly Scope[]): () => void {
    const all = suspects.map((scope) => this.controlOf(scope));
    const controls = all.filter((control, index) => index === 0 || (!control.hasServed && !all[index - 1]!.isNamed));
    for (const control of controls) control.unreadRefusals++;
    return () => controls.forEach((control) => control.unreadRefusals--);
  }

  /**
   * If the attempt met a loss, finds the scopes that are to blame, and narrows or holds them.
   *
   * @param suspects - Those that can be, from narrow to wide.
   */
  blame(
    run: Run,
    sample: Landing,
    suspects: readonly Scope[],
    call: RetryState,
    policy: RetryPolicy,
  ): Diagnosis | undefined {
    if (!isLoss(sample.outcome)) return undefined;
    const controls = suspects.map((scope) => this.controlOf(scope));
    for (const control of controls) control.noteBacklog(this.engine.lastId);
    return new Inquiry(this.engine, run, sample, controls, call, policy).settle();
  }

  forget(): void {
    for (const scope of this.engine.scopes()) {
      const control = this.controls.get(scope);
      if (!control) continue;
      this.engine.removeGuard(scope, control);
      this.controls.delete(scope);
      this.controlOf(scope);
    }
  }
}
