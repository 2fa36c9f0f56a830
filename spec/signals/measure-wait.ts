import { ThrottledHttpHandler } from '../../src';
import { VirtualClock } from '../../src/testing';

/** How long a handler without limits holds its second request, after this first response. */
export async function measureWait({ status, headers, body = {} }, start: string, retry: boolean, method: string) {
  const clock = new VirtualClock(new Date(start));
  const times: number[] = [];
  const fetch = async () =>
    times.push(clock.now()) > 1 ? Response.json({}) : Response.json(body, { status, headers });
  const api = new ThrottledHttpHandler({ baseUrl: 'http://api.test', scheduler: clock, retry, fetch });
  await clock.run(Promise.allSettled([api[method]('/a'), api[method]('/a')]));
  return times[1] - times[0];
}
