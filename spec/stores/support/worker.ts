import { writeSync } from 'node:fs';
import { Limit, Throttle, ThrottledHttpHandler, type ThrottleOptions } from '../../../src';
import { fileStore } from '../../../src/stores/file';
import { redisStore } from '../../../src/stores/redis';
import { type Library, connect } from '../../support/redis';

/** A process of its own, which tests start and kill. */
export interface Job {
  store: { file: string } | { library: Library; ports: number[]; key: string };
  /** Without one, the requests' limits are learned. */
  limit?: [count: number, windowMs: number];
  /** Keeps this many requests to `url` going until it is killed. With `restMs` between them, it prints how long each took. */
  requests?: { url: string; atOnce: number; maxTransit?: number; priority?: number; restMs?: number };
  reserve?: ThrottleOptions['reserve'];
  /** Makes this many calls one after another, and prints a dot for each. */
  calls?: number;
  /** Whether it then ends by `process.exit()` rather than by having nothing left to do. */
  exits?: boolean;
}

async function main({ store: place, limit, requests, reserve, calls, exits }: Job) {
  const timeout = 20_000;
  const store =
    'file' in place
      ? fileStore(place.file, { timeout })
      : redisStore((await connect(place.library, place.ports)).client, { key: place.key, timeout });
  const limits = limit ? [new Limit(...limit)] : [];
  if (requests) {
    const api = new ThrottledHttpHandler({ store, reserve, retry: false, maxTransit: requests.maxTransit }, ...limits);
    const loop = async () => {
      for (const { url, priority, restMs } = requests; ;) {
        const from = performance.now();
        await api.get(url, { priority }).catch((error) => error.status === 429 || Promise.reject(error));
        if (restMs === undefined) continue;
        writeSync(1, `${Math.round(performance.now() - from)} `);
        await new Promise((resolve) => setTimeout(resolve, restMs));
      }
    };
    await Promise.all(Array.from({ length: requests.atOnce }, loop));
  }
  const throttle = new Throttle({ store }, ...limits, Limit.concurrent(100));
  for (let n = 0; n < calls; n++) await throttle.submit(async () => writeSync(1, '.'));
  if (exits) process.exit(0);
}

void main(JSON.parse(process.argv[2]));
