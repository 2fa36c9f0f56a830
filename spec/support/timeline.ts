import { VirtualTimeScheduler } from 'rxjs';
import { type Limit, Throttle, type ThrottleOptions } from '../../src';

/** False while the specs run against the light entry point. */
export const isFull = 'proxy' in Throttle.prototype;

/** A throttle on RxJS's synchronous virtual scheduler, which records when each call starts. */
export function timeline(limits: Limit[], options: ThrottleOptions = {}, startTime = 0) {
  const scheduler = new VirtualTimeScheduler();
  scheduler.frame = startTime;
  const throttle = new Throttle({ scheduler, ...options }, ...limits);
  const starts: number[] = [];
  const named: Record<string, number> = {};

  /** @param work - What the task returns. */
  const submit = (call?, work?) =>
    throttle.submit((context) => {
      starts.push(scheduler.now() - startTime);
      if (call?.label) named[call.label] = scheduler.now() - startTime;
      return work?.(context);
    }, call);

  return {
    scheduler,
    throttle,
    starts,
    named,
    submit,
    many: (count: number, call?, work?) => Array.from({ length: count }, () => submit(call, work)),
    at: (time: number, action: () => unknown) => scheduler.schedule(action, startTime + time - scheduler.now()),
    run: () => (scheduler.flush(), starts),
  };
}

/** `[0, 0, 5]` as `{ 0: 2, 5: 1 }`. */
export function groups(times: number[]) {
  const counts: Record<number, number> = {};
  for (const time of times) counts[time] = (counts[time] ?? 0) + 1;
  return counts;
}

/** The error of a Future that has already failed. */
export function errorOf(future) {
  let caught;
  future.subscribe({ error: (error) => (caught = error) });
  return caught;
}
