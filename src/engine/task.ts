import type { Observable } from 'rxjs';
import type { Cost } from '../limit/cost.js';

/** What a running task is given. */
export interface TaskContext {
  /** Aborts when the call is cancelled or times out. */
  readonly signal: AbortSignal;
  /**
   * Corrects what the call has spent, once the task knows. Parts that are left out keep their amounts,
   * and 0 gives back all of them. It works after the task has returned too, for as long as a limit counts the call.
   *
   * @example
   * ```ts
   * throttle.submit(async ({ setCost }) => {
   *   const reply = await complete(prompt);
   *   setCost({ tokens: reply.usage.total_tokens });
   *   return reply;
   * }, { cost: { tokens: 2000 } });
   * ```
   */
  readonly setCost: (cost: Cost) => void;
}

/** What a task that returns `Returned` resolves to. */
export type TaskResult<Returned> = Returned extends Observable<infer Value> ? Value : Awaited<Returned>;
