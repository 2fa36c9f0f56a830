import type { Engine, RetryPolicy, Run } from '../engine/index.js';
import { CALLS } from '../limit/cost.js';
import { blameNarrowest, blameWider } from './ownership/blame.js';
import type { Member } from './ownership/evidence.js';
import type { RetryState, Setback } from './retry.js';
import { type Sample, type Seat, clamp, tripOf } from './sample.js';
import type { ScopeControl } from './scope-control.js';
import type { Blame } from './trouble/gaps.js';

/** For how long a backlog sits out an outage without `waitOut`. A 503 may be a limiter's, with a window of a minute. */
const RESTART_MS = 35_000;
const SHEDDING_MS = 65_000;
/** Until a call has had this many setbacks by itself, its next may still be part of a run that is a scope's. */
const FEW_SETBACKS = 3;

/** An attempt that has ended, and where it stood in each scope. */
export interface Landing extends Sample {
  readonly seats: ReadonlyMap<ScopeControl, Seat>;
}

/** Whose fault a mishap is. The scopes that are blamed come widest first. */
type Finding =
  { readonly fault: 'call' | 'width' } | { readonly fault: 'scope'; readonly blamed: [ScopeControl, Blame][] };

/** Finds out whose fault one mishap is, and narrows or holds the scopes that are to blame. */
export class Inquiry {
  private readonly patienceMs: number;

  /** @param controls - Those of the scopes that can be to blame, from narrow to wide. */
  constructor(
    private readonly engine: Engine,
    private readonly run: Run,
    private readonly sample: Landing,
    private readonly controls: readonly ScopeControl[],
    private readonly call: RetryState,
    private readonly policy: RetryPolicy,
  ) {
    this.patienceMs = patienceOf(run, sample, controls, policy);
  }

  settle(): Setback {
    const { run, sample, controls, call, patienceMs } = this;
    const { outcome, answeredAt } = sample;
    const { mishapShare } = controls[0]!.evidence;
    const finding = this.find();
    const isAtFault = finding.fault === 'call';
    const blamed = finding.fault === 'scope' && patienceMs > 0 ? finding.blamed : [];
    // A call that is at fault is still not charged for a spell that its scopes are in.
    const troubled = isAtFault ? controls.filter(({ trouble }) => trouble.spell) : blamed.map(([control]) => control);
    const wasProbe = !isAtFault && troubled.some(({ trouble }) => trouble.spell && trouble.isNews(sample));
    const heldMs = this.hold(blamed);

    const isAlone = troubled.length === 0;
    const isShared = troubled.some(({ evidence }) => evidence.inARow > 1);
    const loneFault = finding.fault === 'scope' ? 'chance' : finding.fault;
    if (isAlone && loneFault !== 'width') call.wasAlone(mishapShare, outcome);
    if (isAlone && outcome !== 'broken') for (const { governor } of controls) governor.pace.refund(sample);
    if (this.isSuspect(finding, isAlone || (wasProbe && !isShared))) call.suspectSince = sample.answeredAs;

    const { scope, evidence } = controls.at(-1)!;
    const hasCompany = scope.usage(CALLS).calls + scope.usage(CALLS).waitingCalls > 1;
    const standsAside = hasCompany && (isAtFault ? !isAlone : wasProbe && heldMs > 0);
    return {
      outcome,
      fault: isAlone ? loneFault : 'scope',
      troubledMs: Math.max(0, ...troubled.map((control) => control.troubledMs(answeredAt))),
      patienceMs,
      heldMs,
      unservedMs: answeredAt - (evidence.lastServed?.answeredAt ?? -Infinity),
      tripMs: tripOf(sample),
      isShared,
      hasCompany,
      standAside: standsAside ? () => troubled[0]!.bench(run, answeredAt + heldMs) - answeredAt : undefined,
    };
  }

  private find(): Finding {
    const { sample, controls, call } = this;
    const narrowest = controls[0]!;
    const isAccused = narrowest.evidence.isAtFault(call);
    const isRun =
      isAccused && call.loneSetbacks < FEW_SETBACKS && narrowest.completesRun(sample, sample.seats.get(narrowest));
    if (isAccused && !isRun) return { fault: 'call' };

    // An adaptive pace heeds every refusal, and so does a quota that is spent.
    if (sample.outcome === 'refused' && (narrowest.governor.pace.isAdaptive || narrowest.scope.role === 'quota'))
      return { fault: 'scope', blamed: this.blame(true) };
    const cut = controls.find(({ governor }) => governor.wasCutFor(sample));
    if (cut) return this.narrows(cut) ? { fault: 'width' } : { fault: 'scope', blamed: this.blame(true) };
    const blamed = this.blame(isRun);
    return blamed[0] && this.narrows(blamed[0][0]) ? { fault: 'width' } : { fault: 'scope', blamed };
  }

  private narrows(control: ScopeControl): boolean {
    return control.narrow(this.sample, this.sample.seats.get(control));
  }

  /**
   * Blames the narrowest, and widens on evidence.
   *
   * @param isSure - Whether the mishap is known to be no chance.
   */
  private blame(isSure: boolean): [ScopeControl, Blame][] {
    const { sample, call } = this;
    const blamed: [ScopeControl, Blame][] = [];
    let member: Member = call;
    for (const control of this.controls) {
      const isNarrowest = member === call;
      if (!isNarrowest && control.evidence.isAtFault(member)) break;
      const suspect = control.suspect(member, sample, sample.seats.get(control), isNarrowest && isSure);
      const blame = (isNarrowest ? blameNarrowest : blameWider)(sample, suspect);
      if (blame) blamed.unshift([control, blame]);
      if (blame && !isNarrowest) control.evidence.lastAccuser = member;
      member = control;
    }
    return blamed;
  }

  /** Whether the call is at fault the next time, if others are served meanwhile. */
  private isSuspect({ fault }: Finding, wasByItself: boolean): boolean {
    // A refusal stays the call's fault once it has been. A failure is so only if others were served since its last.
    if (fault === 'call') return this.sample.outcome !== 'refused';
    return fault === 'width' ? this.call.retries > 0 : wasByItself;
  }

  /** Returns for how long the call's scopes are held. */
  private hold(blamed: readonly [ScopeControl, Blame][]): number {
    const { sample } = this;
    const reason = sample.outcome === 'refused' ? 'refusal' : 'backoff';
    let heldMs = 0;
    let wider: ScopeControl | undefined;
    for (const [control, blame] of blamed) {
      const wantedMs = control.turnedAway(sample, blame, wider, this.policy);
      const leftMs = Math.ceil(this.patienceMs - control.troubledMs(sample.answeredAt));
      const holdMs = clamp(leftMs, 0, wantedMs);
      control.hasGivenUp = leftMs <= 0;
      // A wider scope's hold covers the narrower ones.
      if (holdMs > heldMs) this.engine.hold(control.scope, holdMs, reason);
      heldMs = Math.max(heldMs, holdMs, Math.floor(control.scope.heldUntil() - sample.answeredAt));
      wider = control;
    }
    return heldMs;
  }
}

/** For how long such mishaps may hold calls. */
function patienceOf(run: Run, sample: Sample, controls: readonly ScopeControl[], policy: RetryPolicy): number {
  const { waitOut, attempts } = policy;
  const { outcome, inFlight, answeredAt } = sample;
  if (outcome === 'refused') return Infinity;
  // A server that sheds a call while it works on others, or at a known limit, is not down.
  const isBusy = ({ hasServed, governor }: ScopeControl): boolean =>
    (hasServed && inFlight > 0) || governor.pace.expectsRefusal(answeredAt, outcome);
  const isPatient =
    attempts > 1 && controls.some((it) => run.id <= it.backlogUpTo || (outcome === 'shed' && isBusy(it)));
  return Math.max(waitOut, isPatient ? (outcome === 'shed' ? SHEDDING_MS : RESTART_MS) : 0);
}
