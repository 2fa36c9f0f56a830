import { setTimeout as sleep } from 'node:timers/promises';
import { Limit, ThrottledHttpHandler } from '../../../src/index.js';
import { throttledFetch } from '../../../src/light/index.js';
import { openai } from '../../../src/providers/index.js';

const clients = {
  plain: new ThrottledHttpHandler().fetch,
  provider: new ThrottledHttpHandler({ provider: openai }).fetch,
  limited: new ThrottledHttpHandler({ provider: openai }, Limit.concurrent(5)).fetch,
  light: throttledFetch(),
  lightLimited: throttledFetch(Limit.concurrent(5)),
};

async function use(send, reads: boolean) {
  const { signal } = new AbortController();
  const reader = (await send(process.argv[2], { signal })).body.getReader();
  signal.addEventListener('abort', () => reader.cancel());
  while (reads && !(await reader.read()).done);
  return new WeakRef(reader);
}

const readers = {};
for (const [name, send] of Object.entries(clients))
  for (const reads of [true, false])
    for (let call = 0; call < 20; call++) (readers[`${name} ${reads}`] ??= []).push(await use(send, reads));
for (let round = 0; round < 6; round++) {
  await sleep(20);
  globalThis.gc();
}
const kept = Object.entries<WeakRef<object>[]>(readers).map(([name, all]) => [
  name,
  all.filter((it) => it.deref()).length,
]);
console.log(JSON.stringify(Object.fromEntries(kept)));
