import { setTimeout as sleep } from 'node:timers/promises';
import { Throttle } from '../../../src/index.js';

const load = new Throttle().batch(([key]: string[]) => {
  if (key === 'slow') return sleep(60_000, [], { ref: false });
  return [key === 'bad' ? new Error('No such key') : { key }];
});
const slow = load('slow');
await sleep(1);
const error = await load('bad').catch((it) => it);
const values = [];
for (let key = 0; key < 50; key++) values.push(await load(`${key}`).then((value) => new WeakRef(value)));
await sleep(1);
globalThis.gc();
console.log(JSON.stringify({ kept: values.filter((it) => it.deref()).length }));
globalThis.kept = [slow.cancel(), error];
