import { type Observable, isObservable } from 'rxjs';
import { checkFunction, checkKeys, checkWhole, invalid, isObject } from '../support/checks.js';
import { toSettings } from '../engine/index.js';
import type { PipelineOptions, StageContext } from './pipeline-options.js';
import { PipelineRun } from './pipeline-run.js';
import type { StageFunction } from './stage.js';
import { Results } from './results.js';

/** What comes of a source, or of a stage that returns `Returned`. */
export type Output<Returned> = Returned extends string | ArrayBufferView
  ? Returned
  : Returned extends PromiseLike<unknown>
    ? Awaited<Returned>
    : Returned extends AsyncIterable<infer Item> | Iterable<infer Item>
      ? Awaited<Item>
      : Returned extends Observable<infer Item>
        ? Awaited<Item>
        : Returned;

/** A stage that takes what comes of `Before`. */
export type Stage<Before, Returned> = (input: Output<Before>, context: StageContext) => Returned;

/** What a pipeline can read. */
export type Source = Iterable<unknown> | AsyncIterable<unknown> | Observable<unknown> | PromiseLike<unknown>;

/**
 * Chains calls in bounded memory. It reads `source` only as fast as results are taken, yet keeps the limits busy.
 * Results come as they finish. Leaving the loop or unsubscribing cancels the calls under way.
 *
 * A stage turns one result into a call, or into several: an iterable, async iterable or Observable of calls or
 * values. The result of a call goes on whole, even if it is an array; `(list) => list` or `unique()` spreads it.
 *
 * @example
 * ```ts
 * const matches = pipeline(
 *   puuids,
 *   (puuid) => handler.getMatchHistory(puuid),
 *   unique(),
 *   (matchId) => handler.getMatch(matchId),
 * );
 * for await (const match of matches) await save(match);
 * ```
 */
// prettier-ignore
export function pipeline<S extends Source, A>(
  source: S, a: Stage<S, A>, options?: PipelineOptions,
): Results<Output<A>>;
/** The same, with two stages. */
// prettier-ignore
export function pipeline<S extends Source, A, B>(
  source: S, a: Stage<S, A>, b: Stage<A, B>, options?: PipelineOptions,
): Results<Output<B>>;
/** The same, with three stages. */
// prettier-ignore
export function pipeline<S extends Source, A, B, C>(
  source: S, a: Stage<S, A>, b: Stage<A, B>, c: Stage<B, C>, options?: PipelineOptions,
): Results<Output<C>>;
/** The same, with four stages. */
// prettier-ignore
export function pipeline<S extends Source, A, B, C, D>(
  source: S, a: Stage<S, A>, b: Stage<A, B>, c: Stage<B, C>, d: Stage<C, D>, options?: PipelineOptions,
): Results<Output<D>>;
/** The same, with five stages. */
// prettier-ignore
export function pipeline<S extends Source, A, B, C, D, E>(
  source: S, a: Stage<S, A>, b: Stage<A, B>, c: Stage<B, C>, d: Stage<C, D>,
  e: Stage<D, E>, options?: PipelineOptions,
): Results<Output<E>>;
/** The same, with six stages. */
// prettier-ignore
export function pipeline<S extends Source, A, B, C, D, E, F>(
  source: S, a: Stage<S, A>, b: Stage<A, B>, c: Stage<B, C>, d: Stage<C, D>,
  e: Stage<D, E>, f: Stage<E, F>, options?: PipelineOptions,
): Results<Output<F>>;
/** The same, with seven stages. */
// prettier-ignore
export function pipeline<S extends Source, A, B, C, D, E, F, G>(
  source: S, a: Stage<S, A>, b: Stage<A, B>, c: Stage<B, C>, d: Stage<C, D>,
  e: Stage<D, E>, f: Stage<E, F>, g: Stage<F, G>, options?: PipelineOptions,
): Results<Output<G>>;
/** The same, with eight stages. For more, make one pipeline the source of the next. */
// prettier-ignore
export function pipeline<S extends Source, A, B, C, D, E, F, G, H>(
  source: S, a: Stage<S, A>, b: Stage<A, B>, c: Stage<B, C>, d: Stage<C, D>,
  e: Stage<D, E>, f: Stage<E, F>, g: Stage<F, G>, h: Stage<G, H>, options?: PipelineOptions,
): Results<Output<H>>;
export function pipeline(source: Source, ...rest: unknown[]): Results<unknown> {
  const isReadable =
    isObject(source) &&
    (isObservable(source) || Symbol.iterator in source || Symbol.asyncIterator in source || 'then' in source);
  if (!isReadable) throw invalid('The source', 'an iterable, an async iterable or an Observable', source);

  const last = rest.at(-1);
  const hasOptions = last === undefined || (isObject(last) && !isObservable(last) && !('then' in last));
  const options = ((hasOptions && rest.pop()) || {}) as PipelineOptions;
  checkKeys("the pipeline's options", options, ['onError', 'onProgress', 'concurrency', 'signal']);
  toSettings({ signal: options.signal });
  if (options.onError !== undefined) checkFunction('onError', options.onError);
  if (options.onProgress !== undefined) checkFunction('onProgress', options.onProgress);
  if (options.concurrency !== undefined) checkWhole('concurrency', options.concurrency, 1);
  const stages = rest.map((stage, index) => checkFunction(`Stage ${index}`, stage as StageFunction));
  return new Results((notify) => new PipelineRun(source, stages, { ...options }, notify));
}
