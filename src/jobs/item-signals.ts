import { Fifo } from '../support/collections/fifo.js';
import type { StageContext } from './pipeline-options.js';

/** A result such as a `Response` may still be read through the signal of an item that has left its stage. */
const MOST_FINISHED = 1024;

/** One input on its way through one stage. */
export interface Item {
  readonly input: unknown;
  readonly context: StageContext;
  /** Marks the item as being worked on, until the returned function is called. */
  begin(): () => void;
}

const STAGE = Symbol('stage');

/** What the contexts of one stage have in common, in one run of a pipeline. */
export function stageOf(context: StageContext): object {
  return (context as { [STAGE]?: object })[STAGE] ?? context;
}

/** Gives each item a signal of its own, since SDKs leave a listener on every signal that they are given. */
export class ItemSignals {
  private readonly working = new Set<AbortController>();
  private readonly finished = new Fifo<AbortController>();
  private stop: { reason: unknown } | undefined;

  /** @param onDone - Is called when all work on it has ended. */
  itemOf(input: unknown, stage: object, onDone?: () => void): Item {
    let controller: AbortController | undefined;
    let works = 0;
    const file = (): void => controller && this.file(controller, works > 0);
    const context = {
      [STAGE]: stage,
      // Made on demand, since most stages never ask for it.
      get signal() {
        if (controller) return controller.signal;
        controller = new AbortController();
        file();
        return controller.signal;
      },
    };
    const end = (): void => {
      if (--works > 0) return;
      file();
      onDone?.();
    };
    const begin = (): (() => void) => {
      works++;
      return end;
    };
    return { input, context, begin };
  }

  abort(reason: unknown): void {
    this.stop = { reason };
    for (const controller of this.working) controller.abort(reason);
    while (this.finished.size > 0) this.finished.shift().abort(reason);
  }

  private file(controller: AbortController, isWorking: boolean): void {
    if (this.stop) return controller.abort(this.stop.reason);
    if (isWorking) return void this.working.add(controller);
    this.working.delete(controller);
    this.finished.push(controller);
    if (this.finished.size > MOST_FINISHED) this.finished.shift();
  }
}
