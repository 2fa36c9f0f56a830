import { discard } from '../support/bodies.js';
import { isObject } from '../support/checks.js';
import type { Consensus } from './consensus.js';
import type { Failure } from './diagnose.js';
import type { Kind } from './kind.js';
import type { Member } from './member.js';
import { IN_A_ROW } from './rest.js';
import type { Outcome } from './visit.js';

/** What judging a call needs of the pool. */
export interface Court {
  readonly consensus: Consensus;
  now(): number;
  /** Makes a change to a member's health, and has the calls that it concerns look again. */
  updateHealth(member: Member, kind: Kind, change: () => void): void;
}

/** What the members have said of one call. Comparing that shows whether a rejection is the member's fault or the call's. */
export class Opinions {
  /** The latest outcome, or that of a member which serves other calls. */
  private kept: Outcome | undefined;
  /** Whether it is the latter. */
  hasVerdict = false;
  private readonly rejections = new Map<Member, string>();
  /** For each member that has had the call: how often it has been down for it. */
  private readonly outages = new Map<Member, number>();

  constructor(
    private readonly court: Court,
    private readonly call: { readonly kind: Kind },
  ) {}

  /** Tells the member's health of a failed attempt, and returns whether other members are worth asking. */
  failed(member: Member, failure: Failure): boolean {
    const { court } = this;
    const { kind } = this.call;
    this.outages.set(member, (this.outages.get(member) ?? 0) + Number(failure.kind === 'down'));
    if (failure.kind !== 'rejected' && failure.kind !== 'down') return true;
    const signature = failure.kind === 'rejected' ? `${kind.route} ${failure.signature}` : undefined;
    const isFirstWord = signature !== undefined && this.rejections.size === 0 && member.health.isServing;
    const isSaved = isFirstWord && court.consensus.saves(signature, court.now());
    if (signature && !isSaved) this.rejections.set(member, signature);
    court.updateHealth(member, kind, () => member.health.failed(failure, kind.key, this, isSaved, court.now()));
    return !isSaved;
  }

  /** Whether the member has yet to try, or has at least answered where another has failed to. */
  isPromising(member: Member, wasRefused: boolean): boolean {
    return wasRefused ? !this.outages.has(member) : !this.outages.get(member);
  }

  isGivenUp(member: Member): boolean {
    return this.outages.get(member)! >= IN_A_ROW;
  }

  served(member: Member, sentAt: number): void {
    const { court } = this;
    const { kind } = this.call;
    court.updateHealth(member, kind, () => member.health.served(kind.key, sentAt));
    for (const [other, signature] of this.rejections) {
      court.consensus.disagreed(signature);
      court.updateHealth(other, kind, () => other.health.convict(kind.key));
    }
  }

  /** Keeps the outcome of a member that has given the call up, in case no other serves it. */
  keep(member: Member, failure: Failure, outcome: Outcome): void {
    if (this.hasVerdict) return discard(responseIn(outcome));
    const response = responseIn(outcome);
    this.forget();
    this.hasVerdict = failure.kind === 'rejected' && member.health.isServing;
    this.kept = response ? { value: buffered(response) } : outcome;
  }

  /** No member is left. Gives the outcome that says most, which a dead key's 401 beside a 404 does not. */
  conclude(): Outcome | undefined {
    const { court, kept, rejections } = this;
    const { kind } = this.call;
    if (rejections.size > 1)
      for (const signature of new Set(rejections.values())) court.consensus.agreed(signature, court.now());
    for (const member of rejections.keys())
      court.updateHealth(member, kind, () => member.health.acquit(kind.key, this));
    rejections.clear();
    this.kept = undefined;
    return kept;
  }

  forget(): void {
    if (this.kept) discard(responseIn(this.kept));
    this.kept = undefined;
  }
}

function responseIn(outcome: Outcome): Response | undefined {
  const value = 'value' in outcome && outcome.value;
  return isObject(value) && typeof value.clone === 'function' ? (value as unknown as Response) : undefined;
}

/** An unread body would keep its connection, and perhaps its place on the member, while the call waits for another. */
function buffered(response: Response): Response {
  if (response.bodyUsed) return response;
  const copy = response.clone();
  response.arrayBuffer().catch(() => undefined);
  return copy;
}
