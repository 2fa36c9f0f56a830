import type { BodySignals } from './body.js';

/**
 * What an answer's status leaves open.
 *
 * - `envelope`: a 200 that holds nothing but an error.
 * - `ambiguous`: some servers give it to a refusal, and others to a failure that no wait will mend.
 * - `overloaded`: a server's or a proxy's word that it cannot cope.
 * - `unpaid`: a 402, which some gateways give while a budget refills.
 * - `clientError`: any other 4xx, except those that say that there is no such thing.
 */
export type StatusKind = 'tooMany' | 'envelope' | 'ambiguous' | 'overloaded' | 'unpaid' | 'clientError';

/** What has been found in an answer. */
export interface Clues {
  readonly kind: StatusKind | undefined;
  /** From `Retry-After` and its kin. */
  readonly waitMs: number | undefined;
  /** How much is left of the tightest quota that the headers report. A `low` one may be too little for a costly call. */
  readonly quotas: 'spent' | 'low' | 'roomy' | undefined;
  readonly body: BodySignals;
}

interface Evidence {
  isIn(clues: Clues): boolean;
  /** The statuses beside which it shows a refusal by itself. */
  readonly shows: readonly StatusKind[];
  /** Whether it shows that waiting will help. Otherwise the fault may be the request's, in words that sound like a limit. */
  readonly isSure: boolean;
}

/** Each kind of evidence for a refusal, and how far it goes. */
const EVIDENCE: Readonly<Record<string, Evidence>> = {
  status: { isIn: ({ kind }) => kind === 'tooMany', shows: ['tooMany'], isSure: true },
  wait: { isIn: statesWait, shows: ['ambiguous', 'overloaded', 'envelope', 'unpaid'], isSure: true },
  reset: {
    isIn: ({ quotas, body }) => quotas === 'spent' || Boolean(body.resetMs),
    shows: ['ambiguous'],
    isSure: true,
  },
  lowQuota: { isIn: ({ quotas }) => quotas === 'low', shows: [], isSure: true },
  waitInProse: {
    isIn: ({ body }) => Boolean(body.proseWaitMs) && body.asksToRetry && body.complaint !== 'request',
    shows: ['ambiguous', 'envelope', 'unpaid'],
    isSure: true,
  },
  code: {
    isIn: ({ body }) => body.hasRateCode,
    shows: ['ambiguous', 'overloaded', 'envelope', 'unpaid', 'clientError'],
    isSure: false,
  },
  prose: {
    isIn: ({ body }) => body.complaint === 'rate',
    shows: ['ambiguous', 'envelope', 'unpaid', 'clientError'],
    isSure: false,
  },
};

/** How sure it is that the answer is a refusal, if anything shows one. */
export function weigh(clues: Clues): 'sure' | 'doubtful' | undefined {
  const { kind, body } = clues;
  if (!kind || (body.complaint === 'subject' && kind !== 'tooMany')) return undefined;
  const found = Object.values(EVIDENCE).filter(({ isIn }) => isIn(clues));
  if (!found.some(({ shows }) => shows.includes(kind))) return undefined;
  return found.some(({ isSure }) => isSure) ? 'sure' : 'doubtful';
}

export function kindOfFailure(status: number): StatusKind | undefined {
  if (status === 429) return 'tooMany';
  if ([403, 413, 418, 420, 430, 509].includes(status)) return 'ambiguous';
  if (status === 402) return 'unpaid';
  if (status === 503 || status === 529) return 'overloaded';
  return status >= 400 && status < 500 && status !== 404 && status !== 410 ? 'clientError' : undefined;
}

function statesWait({ kind, waitMs, quotas, body }: Clues): boolean {
  if (body.retryAfterMs) return true;
  if (kind === 'overloaded') return waitMs !== undefined;
  // Some limiters put their window's `Retry-After` on every response.
  return Boolean(waitMs) && !(kind === 'envelope' && quotas === 'roomy');
}
