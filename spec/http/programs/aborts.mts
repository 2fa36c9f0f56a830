// Aborts and cancels api.fetch at each moment of a response. An unhandled rejection ends this program.
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { ThrottledHttpHandler } from '../../../src/index.js';

const open = new Set<string>();
const server = createServer((request, response) => {
  const [, status, size, ending] = request.url.split('/');
  open.add(request.url);
  response.on('close', () => open.delete(request.url));
  response.writeHead(+status, { 'content-type': 'application/json' }).write(`"${'x'.repeat(+size)}`);
  if (ending === 'ends') response.end('"');
});
await once(server.listen(0, '127.0.0.1'), 'listening');
const baseUrl = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

const drain = async (reader) => {
  while (!(await reader.read()).done);
};
/** Each gives a promise that has to reject if the body is cut short. */
const ways = {
  unread: async (response, stop) => (stop(), await sleep(20), drain(response.body.getReader())),
  text: (response, stop) => [response.text(), stop()][0],
  reader: (response, stop) => [drain(response.body.getReader()), stop()][0],
  clone: (response, stop) => Promise.all([response.clone().text(), response.text(), stop()]),
  async ownBuffer(response, stop) {
    const reader = response.body.getReader({ mode: 'byob' });
    await reader.read(new Uint8Array(4));
    stop();
    while (!(await reader.read(new Uint8Array(9999))).done);
  },
  async cancelled(response, stop) {
    const cancelling = response.body.cancel();
    stop();
    await cancelling;
    throw new Error('Cancelled');
  },
};

const faults: string[] = [];
async function play(path: string, options: object, way: string, afterMs: number) {
  const api = new ThrottledHttpHandler({ baseUrl, retry: false, ...options });
  const deadline = new AbortController();
  const call = api.fetch(path, { signal: deadline.signal });
  if (way === 'early') await sleep(afterMs).then(() => deadline.abort());
  if (way === 'future') await sleep(afterMs).then(() => call.cancel());
  const response = await call.catch(() => undefined);
  if (response && (response.url !== baseUrl + path || response.type !== 'basic')) faults.push(`${path} looks wrong`);
  if (response) await sleep(afterMs);
  if (way === 'whole') return void (await readWhole(response, path));
  const reading = response && (ways[way] ?? ways.unread)(response, () => deadline.abort());
  const isWhole = await reading?.then(
    () => true,
    () => false,
  );
  if (isWhole && path.includes('stalls')) faults.push(`${path} ended in silence`);
}

async function readWhole(response: Response, path: string) {
  const reader = response.body.getReader({ mode: 'byob' });
  let length = 0;
  for (let read; !(read = await reader.read(new Uint8Array(50_000))).done;) length += read.value.length;
  if (length !== +path.split('/')[2] + 2) faults.push(`${path} gave ${length} bytes`);
}

const plays = [];
for (const [index, options] of [{}, { actualCost: () => 1 }, { holdUntil: 'body' }].entries())
  for (const kind of ['200/10', '200/10000', '400/10', '400/1100000'])
    for (const ending of ['ends', 'stalls'])
      for (const way of [...Object.keys(ways), 'early', 'future', ...(ending === 'ends' ? ['whole'] : [])])
        for (const afterMs of [0, 150]) {
          plays.push(play(`/${kind}/${ending}/${way}/${afterMs}/${index}`, options, way, afterMs));
          await sleep(5);
        }
await Promise.all(plays);
for (let waits = 0; open.size > 0 && waits < 100; waits++) await sleep(50);
console.log(JSON.stringify({ plays: plays.length, faults, open: [...open] }));
server.closeAllConnections();
server.close();
