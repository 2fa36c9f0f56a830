import {
  type CallOptions,
  type Controls,
  type Future,
  Throttle,
  type ThrottleEvent,
  ThrottledHttpHandler,
} from 'throttled-api-handler';
import { type SimulatedApi, simulateApi } from 'throttled-api-handler/testing';
import type { Settings } from './settings.js';

/** Something that happened to a call. `queued` and `sent` last until its next step. */
export interface Step {
  kind: 'queued' | 'sent' | 'done' | 'refused' | 'cancelled';
  at: number;
}

const STEP_OF: Partial<Record<ThrottleEvent['type'], Step['kind']>> = {
  queued: 'queued',
  started: 'sent',
  refused: 'refused',
  retry: 'queued',
  done: 'done',
  // Refusing is the only way in which this server fails a call.
  failed: 'refused',
  cancelled: 'cancelled',
};

/** Never contacted: the simulated API answers any URL itself. */
const BASE_URL = 'https://api.example.com';

const URGENT = { priority: 1, label: 'urgent' };

type Counts = Record<'done' | 'failed' | 'cancelled' | 'refused', number>;

/** One client and one server with fixed settings, and the record of what passed between them in the latest burst of calls. */
export class Run {
  readonly server: SimulatedApi;
  readonly client: Controls;
  /** The steps of each call, in the order of firing. */
  calls: Step[][] = [];
  /** Those of `calls` that are urgent. */
  urgentCalls: Step[][] = [];
  arrivals: Step[] = [];
  lastStepAt = 0;
  /** The totals when the burst began. */
  #before = { submitted: 0, done: 0, failed: 0, cancelled: 0, refused: 0 };
  readonly #send: (path: string, call: CallOptions) => Future<unknown>;
  #futures: Future<unknown>[] = [];

  constructor(readonly settings: Settings) {
    const { mode, clientLimits, serverLimits, kind, headers, latency } = settings;
    const limits = serverLimits.map(({ count, windowMs }) => ({ count, windowMs, kind }));
    this.server = simulateApi({ limits, headers, latency });

    if (mode === 'none') {
      // Without limits it holds nothing back, and is only here to tell of the calls.
      const throttle = (this.client = new Throttle());
      this.#send = (path, call) =>
        throttle.submit(async ({ signal }) => {
          const { ok, status } = await this.server(BASE_URL + path, { signal });
          if (!ok) throw new Error(`The server answered ${status}`);
        }, call);
    } else {
      const reserve = { share: settings.reserve, minPriority: URGENT.priority };
      const options = { baseUrl: BASE_URL, fetch: this.server, reserve, maxTransit: Math.max(1000, 2 * latency[1]) };
      const api = (this.client = new ThrottledHttpHandler(options, ...clientLimits));
      this.#send = (path, call) => api.get(path, call);
    }

    this.client.events$.subscribe((event) => {
      const kind = STEP_OF[event.type];
      if (!kind || !('id' in event)) return;
      this.lastStepAt = performance.now();
      const steps = (this.calls[event.id - this.#before.submitted - 1] ??= []);
      if (steps.length === 0 && event.label === URGENT.label) this.urgentCalls.push(steps);
      steps.push({ kind, at: this.lastStepAt });
    });
    this.server.arrivals$.subscribe(({ status }) => {
      this.arrivals.push({ kind: status === 429 ? 'refused' : 'done', at: performance.now() });
    });
  }

  get isBusy(): boolean {
    return this.#futures.some((future) => !future.isDone());
  }

  /** Of this burst. */
  get counts(): Counts {
    const now = this.#totals();
    const since = (name: keyof Counts): number => now[name] - this.#before[name];
    return { done: since('done'), failed: since('failed'), cancelled: since('cancelled'), refused: since('refused') };
  }

  /** Clears the record. The client and the server remember what has been spent. */
  startBurst(): void {
    [this.calls, this.urgentCalls, this.arrivals, this.#futures] = [[], [], [], []];
    this.#before = this.#totals();
  }

  fire(count: number, isUrgent: boolean): void {
    for (let fired = 0; fired < count; fired++)
      this.#futures.push(this.#send(`/items/${this.calls.length + 1}`, isUrgent ? URGENT : {}));
  }

  /** Cancels up to `count` unfinished calls, the newest first. */
  cancel(count = Infinity): void {
    const unfinished = this.#futures.filter((future) => !future.isDone());
    for (const future of unfinished.slice(-count).reverse()) future.cancel();
  }

  close(): void {
    this.cancel();
    this.client.close();
  }

  #totals(): Counts & { submitted: number } {
    return { ...this.client.stats().totals, refused: this.server.refused };
  }
}
