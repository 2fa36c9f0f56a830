/** The second argument of a stage. */
export interface StageContext {
  /** This item's own. Aborts when the pipeline stops. An `async` stage passes it to its calls, since it hides their Futures. */
  readonly signal: AbortSignal;
}

/** A call of a stage that failed. */
export interface PipelineFailure {
  /** What it threw or rejected with. */
  readonly error: unknown;
  /** What the stage was given. */
  readonly input: unknown;
  /** Which stage, from 0. */
  readonly stage: number;
}

/** How far a pipeline is, in items of its source. */
export interface PipelineProgress {
  /** Those whose results have all been taken, or that have failed. */
  readonly done: number;
  /** Set if the source has a `length` or a `size`. */
  readonly total?: number;
  /** With a `total`: the milliseconds that are left at the recent pace. */
  readonly etaMs?: number;
}

/** The optional last argument of {@link pipeline}. */
export interface PipelineOptions {
  /**
   * Hears of each failure, and the pipeline goes on unless this throws or rejects. By default the first failure stops it.
   * A failure of the source always does. So does a closed handler, once the calls in flight have given their results.
   */
  onError?: (failure: PipelineFailure) => unknown;
  /**
   * The most calls and untaken results that one stage holds. By default it starts at 128, and grows towards 1,000
   * while results are taken faster than they come.
   */
  concurrency?: number;
  /** Hears how far it is, a few times a second at most, and at the end. If this throws, the pipeline stops. */
  onProgress?: (progress: PipelineProgress) => unknown;
  /** Stops the pipeline, which fails with the signal's reason. */
  signal?: AbortSignal;
}
