import type { Engine, RetryPolicy, Run } from '../../engine/index.js';
import { CALLS } from '../../limit/cost.js';
import type { Diagnosis, RetryState } from '../retry.js';
import { type Sample, type SendRecord, clamp, tripOf } from '../sample.js';
import { type Member, blameNarrowest, blameWider } from './blame.js';
import type { ScopeGuard } from './guard.js';
import type { Blame } from './probe-gap.js';

/** For how long a backlog sits out an outage without `waitOut`. A 503 may be a limiter's, with a window of a minute. */
const RESTART_MS = 35_000;
const SHEDDING_MS = 65_000;
/** For how long refusals that name no wait hold a scope, unless `maxRetryAfter` is longer. */
const REFUSING_MS = 600_000;
/** Until a call has had this many losses by itself, its next may still be part of a run that is a scope's. */
const FEW_LOSSES = 3;

/** An attempt that has ended, and where it stood in each scope. */
export interface Landing extends Sample {
  readonly records: ReadonlyMap<ScopeGuard, SendRecord>;
}

/** Whose fault a loss is. The scopes that are blamed come widest first. */
type Finding =
  { readonly fault: 'call' | 'width' } | { readonly fault: 'scope'; readonly blamed: [ScopeGuard, Blame][] };

/** Finds out whose fault one loss is, and narrows or holds the scopes that are to blame. */
export class Inquiry {
  private readonly patienceMs: number;

  /** @param controls - Those of the scopes that can be to blame, from narrow to wide. */
  constructor(
    private readonly engine: Engine,
    private readonly run: Run,
    private readonly sample: Landing,
    private readonly controls: readonly ScopeGuard[],
    private readonly call: RetryState,
    private readonly policy: RetryPolicy,
  ) {
    this.patienceMs = patienceOf(run, sample, controls, policy);
  }

  settle(): Diagnosis {
    const { run, sample, controls, call, patienceMs } = this;
    const { outcome, answeredAt } = sample;
    const { lossShare } = controls[0]!.evidence;
    const finding = this.find();
    const isAtFault = finding.fault === 'call';
    const blamed = finding.fault === 'scope' && patienceMs > 0 ? finding.blamed : [];
    // A call that is at fault is still not charged for an episode that its scopes are in.
    const troubled = isAtFault ? controls.filter(({ trouble }) => trouble.episode) : blamed.map(([control]) => control);
    const wasProbe = !isAtFault && troubled.some(({ trouble }) => trouble.episode && trouble.isNews(sample));
    const heldMs = this.hold(blamed);

    const isAlone = troubled.length === 0;
    const isShared = troubled.some(({ evidence }) => evidence.inARow > 1);
    const loneFault = finding.fault === 'scope' ? 'chance' : finding.fault;
    if (isAlone && loneFault !== 'width') call.wasAlone(lossShare, outcome);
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
      standAside: standsAside ? () => troubled[0]!.standAside(run.origin, answeredAt + heldMs) - answeredAt : undefined,
    };
  }

  private find(): Finding {
    const { sample, controls, call } = this;
    const narrowest = controls[0]!;
    if (narrowest.evidence.isStraggler(sample)) return { fault: 'call' };
    const isAccused = narrowest.evidence.isAtFault(call);
    const isRun =
      isAccused && call.loneLosses < FEW_LOSSES && narrowest.noteLoss(sample, sample.records.get(narrowest));
    if (isAccused && !isRun) return { fault: 'call' };

    // An adaptive pace heeds every refusal, and so does a quota that is spent.
    if (sample.outcome === 'refused' && (narrowest.controller.rate.isAdaptive || narrowest.scope.role === 'quota'))
      return { fault: 'scope', blamed: this.blame(true) };
    const cut = controls.find(({ controller }) => controller.width.wasCutFor(sample));
    if (cut) return this.narrows(cut) ? { fault: 'width' } : { fault: 'scope', blamed: this.blame(true) };
    const blamed = this.blame(isRun);
    return blamed[0] && this.narrows(blamed[0][0]) ? { fault: 'width' } : { fault: 'scope', blamed };
  }

  private narrows(control: ScopeGuard): boolean {
    return control.narrow(this.sample, this.sample.records.get(control));
  }

  /**
   * Blames the narrowest, and widens on evidence.
   *
   * @param isSure - Whether the loss is known to be no chance.
   */
  private blame(isSure: boolean): [ScopeGuard, Blame][] {
    const { sample, call } = this;
    const blamed: [ScopeGuard, Blame][] = [];
    let member: Member = call;
    for (const control of this.controls) {
      const isNarrowest = member === call;
      if (!isNarrowest && control.evidence.isAtFault(member)) break;
      const suspect = control.suspect(member, sample, sample.records.get(control), isNarrowest && isSure);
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
  private hold(blamed: readonly [ScopeGuard, Blame][]): number {
    const { sample } = this;
    const reason = sample.outcome === 'refused' ? 'refusal' : 'backoff';
    let heldMs = 0;
    let wider: ScopeGuard | undefined;
    for (const [control, blame] of blamed) {
      const wantedMs = control.turnedAway(sample, blame, wider, this.policy);
      const leftMs = Math.ceil(this.patienceMs - control.troubledMs(sample.answeredAt));
      const holdMs = clamp(leftMs, 0, wantedMs);
      if (leftMs <= 0) control.giveUp(sample, this.controls.at(-1)!);
      else control.hasGivenUp = false;
      // A wider scope's hold covers the narrower ones.
      if (holdMs > heldMs) this.engine.hold(control.scope, holdMs, reason);
      heldMs = Math.max(heldMs, holdMs, Math.floor(control.scope.heldUntil() - sample.answeredAt));
      wider = control;
    }
    return heldMs;
  }
}

/** For how long such losses may hold calls. */
function patienceOf(run: Run, sample: Sample, controls: readonly ScopeGuard[], policy: RetryPolicy): number {
  const { waitOut, attempts } = policy;
  const { outcome, inFlight } = sample;
  if (outcome === 'refused')
    return sample.waitMs === undefined ? Math.max(REFUSING_MS, policy.maxRetryAfter) : Infinity;
  // A server that sheds a call while it works on others, or at a known limit, is not down.
  const isBusy = ({ hasServed, controller }: ScopeGuard): boolean =>
    (hasServed && inFlight > 0) || controller.rate.isSetBy(sample);
  const isPatient =
    attempts > 1 && controls.some((it) => run.id <= it.backlogUpTo || (outcome === 'shed' && isBusy(it)));
  return Math.max(waitOut, isPatient ? (outcome === 'shed' ? SHEDDING_MS : RESTART_MS) : 0);
}
