import {
  asyncScheduler,
  firstValueFrom,
  fromEvent,
  type Observable,
  race,
  type SchedulerLike,
  share,
  Subscription,
} from 'rxjs';
import { seededRandom } from './random.js';
import type { SimulatedApiOptions } from './types.js';

const DEFAULT_KEEP_ALIVE = 4000;

/** Carries requests to the server and answers back, with latency, over a pool of keep-alive connections. */
export class Network {
  private readonly scheduler: SchedulerLike;
  private readonly drawLatency: () => number;
  private readonly connectLatency: number;
  private readonly keepAlive: number;
  /** When each idle connection closes, by origin, the latest last. */
  private readonly idle = new Map<string, number[]>();
  /** One listener a signal, since Node warns of a leak when many requests listen to the same one. */
  private readonly aborts = new WeakMap<AbortSignal, Observable<Event>>();

  constructor(
    { latency = 0, connectLatency = 0, keepAlive = DEFAULT_KEEP_ALIVE, seed = 1, scheduler }: SimulatedApiOptions,
    private readonly now: () => number,
  ) {
    const [min, max] = typeof latency === 'number' ? [latency, latency] : latency;
    const random = seededRandom(seed);
    this.drawLatency = () => Math.min(max, min + Math.floor(random() * (max - min + 1)));
    this.scheduler = scheduler ?? asyncScheduler;
    this.connectLatency = connectLatency;
    this.keepAlive = keepAlive;
  }

  /** The text of the body, which stays readable. An abort does not wait for a stream that has stalled. */
  async upload(request: Request, signal: AbortSignal | null | undefined): Promise<string> {
    signal?.throwIfAborted();
    const text = request.clone().text();
    if (signal) await firstValueFrom(race(text, this.abortOf(signal)));
    signal?.throwIfAborted();
    return text;
  }

  /** Calls `arrive` after the way in, and gives its answer after the way back. A failure ends the connection. */
  carry(
    url: string,
    signal: AbortSignal | null | undefined,
    lateMs: number,
    arrive: () => Promise<Response>,
  ): Promise<Response> {
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const origin = this.connectLatency > 0 ? new URL(url).origin : undefined;
      // Both are drawn now, so that the nth request gets the same latencies however the others fare.
      const wayIn =
        lateMs + this.drawLatency() + (origin === undefined || this.reuse(origin) ? 0 : this.connectLatency);
      const wayBack = this.drawLatency();

      const trip = new Subscription();
      const after = (ms: number, step: () => void): void => {
        if (trip.closed) return;
        if (ms > 0) trip.add(this.scheduler.schedule(step, ms));
        else step();
      };
      const fail = (error: unknown): void => {
        trip.unsubscribe();
        reject(error);
      };
      const deliver = (response: Response): void => {
        trip.unsubscribe();
        if (origin !== undefined) this.release(origin);
        resolve(response);
      };

      if (signal) trip.add(this.abortOf(signal).subscribe(() => fail(signal.reason)));
      after(wayIn, () => void arrive().then((response) => after(wayBack, () => deliver(response)), fail));
    });
  }

  private reuse(origin: string): boolean {
    if ((this.idle.get(origin)?.pop() ?? -Infinity) > this.now()) return true;
    this.idle.delete(origin);
    return false;
  }

  private release(origin: string): void {
    const connections = this.idle.get(origin) ?? [];
    connections.push(this.now() + this.keepAlive);
    this.idle.set(origin, connections);
  }

  private abortOf(signal: AbortSignal): Observable<Event> {
    const abort$ = this.aborts.get(signal) ?? fromEvent(signal, 'abort').pipe(share());
    this.aborts.set(signal, abort$);
    return abort$;
  }
}
