import { setTimeout as sleep } from 'node:timers/promises';
import { Limit, Throttle, ThrottledHttpHandler, pool } from '../../../src/index.js';
import { Throttle as LightThrottle } from '../../../src/light/index.js';

const seen: string[] = [];
process.on('unhandledRejection', (error: Error) => seen.push(error.message));
const report = () => console.log(JSON.stringify(seen));
process.on('exit', report);
console.error = (error) => seen.push(`printed ${error.errors[0].message}`);

const fail = (message: string) => async () => {
  throw new Error(message);
};
const refusing = (options = {}) =>
  new ThrottledHttpHandler({
    baseUrl: 'http://api.test',
    fetch: async () => new Response('', { status: 422 }),
    ...options,
  });
async function collect() {
  for (let round = 0; round < 5; round++) {
    await sleep(10);
    globalThis.gc();
  }
  seen.push('collected');
}

const plays = {
  async end() {
    globalThis.kept = new Throttle().submit(fail('task'));
  },
  async exit() {
    globalThis.kept = new Throttle().submit(fail('task'));
    await sleep(1);
    process.off('exit', report).on('exit', report).exit();
  },
  async collection() {
    const [full, light, api, cached] = [new Throttle(), new LightThrottle(), refusing(), refusing({ cache: true })];
    const members = pool([new Throttle()]);
    globalThis.kept = [full, light, api, cached, members];
    full.submit(fail('task'));
    full.batch(fail('key'))(1);
    light.wrap(fail('wrapped'))();
    members.submit((member) => member.submit(fail('pooled')));
    api.post('/rows');
    cached.get('/rows');
    await collect();
    seen.sort();
  },
  async late() {
    const late = new Throttle().submit(fail('task'));
    await collect();
    await late.catch(() => seen.push('heard'));
  },
  async draining() {
    const throttle = new Throttle(Limit.concurrent(1));
    for (let row = 0; row < 150; row++) throttle.submit(fail(`row ${row}`));
    throttle.submit(collect);
    await throttle.drain().catch(({ errors, message }) => seen.push(errors.length, message));
  },
  async drainCancelled() {
    const throttle = new Throttle();
    throttle.submit(fail('task'));
    throttle.submit(() => sleep(300));
    const drained = throttle.drain();
    await collect();
    drained.cancel();
    await sleep(1);
    seen.push('cancelled');
  },
};
await plays[process.argv[2]]();
