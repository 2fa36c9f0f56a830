import type { Alarm } from './agenda.js';

/**
 * Where a call is, with what it holds there.
 *
 * - `deferred`: it has its place in the order, but its maker is not ready, as when a batch gathers its first keys.
 * - `blocked`: a feature keeps it out of line until another call is done. Its limits count it as waiting.
 * - `backoff`: it lines up again when `alarm` rings.
 * - `reserved`: its slot is set aside. That takes time only while a store has yet to agree.
 * - `finishing`: its attempt is over, and it has yet to settle or to line up again.
 */
export type Phase<Run> =
  | { readonly name: 'new' | 'deferred' | 'blocked' | 'queued' | 'finishing' | 'ended' }
  | { readonly name: 'backoff'; readonly alarm: Alarm }
  | { readonly name: 'reserved' | 'running'; readonly run: Run };

export type PhaseName = Phase<unknown>['name'];

export const NEW = { name: 'new' } as const;
export const DEFERRED = { name: 'deferred' } as const;
export const BLOCKED = { name: 'blocked' } as const;
export const QUEUED = { name: 'queued' } as const;
export const FINISHING = { name: 'finishing' } as const;
export const ENDED = { name: 'ended' } as const;
