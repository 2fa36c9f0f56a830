import type { Engine, RetryPolicy, Run, Scope } from '../engine/index.js';
import { CALLS } from '../limit/cost.js';
import type { Member } from './ownership/evidence.js';
import type { RetryState, Setback } from './retry.js';
import { type Departure, type Sample, tripOf } from './sample.js';
import { type PriorOf, ScopeControl } from './scope-control.js';
import type { Blame } from './trouble/trouble.js';

/** Keeps calls within the limits that nobody tells, and through a server's trouble. Requests and tasks both use it. */
export class FlowControl {
  private readonly controls = new WeakMap<Scope, ScopeControl>();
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
  controlOf(scope: Scope): ScopeControl {
    let control = this.controls.get(scope);
    if (!control) {
      this.controls.set(scope, (control = new ScopeControl(scope, this.priorOf, this.isAdaptive)));
      this.engine.addGuard(scope, control);
    }
    return control;
  }

  depart({ scopes, amounts, startedAt: sentAt }: Run, narrowest: Scope): Departure {
    const departure = { amounts, sentAt, sentAfter: this.answers, inFlight: narrowest.usage(CALLS).calls - 1 };
    for (const scope of scopes) this.controls.get(scope)?.sent(departure);
    return departure;
  }

  /** Makes the sample of an attempt that has ended, and learns from it unless it was turned away. */
  land(run: Run, departure: Departure, answer: Pick<Sample, 'outcome' | 'waitMs' | 'hasReadings'>): Sample {
    const { amounts, sentAt, sentAfter, inFlight } = departure;
    const { outcome, waitMs, hasReadings } = answer;
    const answeredAt = this.engine.clock.now();
    const [arrivedBy, answeredAs] = [run.arrivedBy ?? answeredAt, ++this.answers];
    const leewayMs = arrivedBy - (run.stampedAt ?? arrivedBy);
    // prettier-ignore
    const sample = { amounts, sentAt, sentAfter, inFlight, outcome, waitMs, hasReadings, arrivedBy, leewayMs, answeredAt, answeredAs };
    // From wide to narrow, since a scope asks whether its spell was really a wider one's.
    for (let index = run.scopes.length - 1; index >= 0; index--) this.controls.get(run.scopes[index]!)?.ended(sample);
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
   * If the attempt was turned away, finds the scopes that are to blame, and holds them.
   *
   * @param suspects - Those that can be, from narrow to wide.
   */
  blame(
    run: Run,
    sample: Sample,
    suspects: readonly Scope[],
    call: RetryState,
    policy: RetryPolicy,
  ): Setback | undefined {
    const { outcome, answeredAt } = sample;
    if (outcome !== 'refused' && !(policy.waitOut > 0 && (outcome === 'down' || outcome === 'broken')))
      return undefined;
    const controls = suspects.map((scope) => this.controlOf(scope));
    const isAtFault = controls[0]!.evidence.isAtFault(call);
    // A call that is at fault says nothing of its scopes. It is still not charged for a spell that they are in.
    const blamed = isAtFault ? new Map<ScopeControl, Blame>() : this.judge(sample, controls, call);
    const troubled = isAtFault ? controls.filter(({ trouble }) => trouble.spell) : [...blamed.keys()];
    const wasProbe = !isAtFault && troubled.some(({ trouble }) => trouble.spell && trouble.isNews(sample));
    const heldMs = this.hold(sample, blamed, policy);

    const isAlone = troubled.length === 0;
    if (isAlone) call.loneSetbacks++;
    // A refusal stays the call's fault once it has been. A failure is so only if others were served since its last.
    if (isAtFault ? outcome !== 'refused' : isAlone || wasProbe) call.suspectSince = sample.answeredAs;
    const { scope, evidence } = controls.at(-1)!;
    const hasCompany = scope.usage(CALLS).calls + scope.usage(CALLS).waitingCalls > 1;
    const standsAside = hasCompany && (isAtFault ? !isAlone : wasProbe && heldMs > 0);
    const loneFault = isAtFault ? 'call' : 'chance';
    return {
      outcome,
      fault: isAlone ? loneFault : 'scope',
      troubledMs: Math.max(0, ...troubled.map((control) => control.troubledMs(answeredAt))),
      heldMs,
      unservedMs: answeredAt - (evidence.lastServed?.answeredAt ?? -Infinity),
      tripMs: tripOf(sample),
      isShared: troubled.some((control) => control.evidence.hasSeveralInARow),
      hasCompany,
      standAside: standsAside ? () => troubled[0]!.bench(run, answeredAt + heldMs) - answeredAt : undefined,
    };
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

  /** Blames the narrowest, and widens on evidence. Gives the widest first. */
  private judge(sample: Sample, controls: readonly ScopeControl[], call: RetryState): Map<ScopeControl, Blame> {
    const blamed: [ScopeControl, Blame][] = [];
    let member: Member = call;
    for (const control of controls) {
      const { evidence, trouble } = control;
      const isLimited = sample.outcome === 'refused' && control.expectsRefusal(sample.answeredAt);
      let blame: Blame | undefined;
      if (member === call) {
        blame = evidence.judgeCall(call, sample, isLimited || (this.isAdaptive && sample.outcome === 'refused'));
        if (trouble.spell) blame = 'own';
      } else {
        if (evidence.isAtFault(member)) break;
        blame = evidence.judgeScope(member, sample, isLimited) ?? (trouble.spell && 'inferred');
      }
      if (blame) blamed.unshift([control, blame]);
      member = control;
    }
    return new Map(blamed);
  }

  /** Returns for how long the call's scopes are held. */
  private hold(sample: Sample, blamed: ReadonlyMap<ScopeControl, Blame>, policy: RetryPolicy): number {
    const isRefusal = sample.outcome === 'refused';
    let heldMs = 0;
    let wider: ScopeControl | undefined;
    for (const [control, blame] of blamed) {
      const holdMs = control.turnedAway(sample, blame, wider, policy);
      const hasGivenUp = !isRefusal && control.troubledMs(sample.answeredAt) >= policy.waitOut;
      // A wider scope's hold covers the narrower ones.
      if (holdMs > heldMs && !hasGivenUp) this.engine.hold(control.scope, holdMs, isRefusal ? 'refusal' : 'backoff');
      heldMs = Math.max(heldMs, hasGivenUp ? 0 : holdMs, Math.floor(control.scope.heldUntil() - sample.answeredAt));
      wider = control;
    }
    return heldMs;
  }
}
