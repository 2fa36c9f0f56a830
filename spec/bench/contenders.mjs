/**
 * Each library set up for `count` calls per `ms` as its own documentation advises. Each gives a function that
 * schedules a task. They are loaded on demand, so that a trial's process holds only one.
 */
export const contenders = {
  async ours(count, ms) {
    const { Limit, Throttle } = await import('throttled-api-handler');
    const throttle = new Throttle(new Limit(count, ms));
    return (task) => throttle.submit(task);
  },
  async 'ours (light)'(count, ms) {
    const { Limit, Throttle } = await import('throttled-api-handler/light');
    const throttle = new Throttle(new Limit(count, ms));
    return (task) => throttle.submit(task);
  },
  async bottleneck(count, ms) {
    const { default: Bottleneck } = await import('bottleneck');
    // Its manual prefers `minTime` to a reservoir for a plain rate.
    const limiter = new Bottleneck({ minTime: ms / count });
    return (task) => limiter.schedule(task);
  },
  async 'bottleneck (reservoir)'(count, ms) {
    const { default: Bottleneck } = await import('bottleneck');
    const limiter = new Bottleneck({ reservoir: count, reservoirRefreshAmount: count, reservoirRefreshInterval: ms });
    return (task) => limiter.schedule(task);
  },
  async 'p-queue'(count, ms) {
    const { default: PQueue } = await import('p-queue');
    const queue = new PQueue({ intervalCap: count, interval: ms, strict: true });
    return (task) => queue.add(task);
  },
  async 'p-throttle'(count, ms) {
    const { default: pThrottle } = await import('p-throttle');
    return pThrottle({ limit: count, interval: ms, strict: true })((task) => task());
  },
  async limiter(count, ms) {
    const { RateLimiter } = await import('limiter');
    const limiter = new RateLimiter({ tokensPerInterval: count, interval: ms });
    return (task) => limiter.removeTokens(1).then(task);
  },
  async 'p-ratelimit'(count, ms) {
    const { pRateLimit } = await import('p-ratelimit');
    return pRateLimit({ rate: count, interval: ms });
  },
};
