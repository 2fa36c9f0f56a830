import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { measureWait } from './measure-wait';

const FILE = join(__dirname, '../../../shared/signals.json');
const { cases } = JSON.parse(readFileSync(FILE, 'utf8'));
const CLOCKS = ['1970-01-01T00:00:00Z', '2026-01-05T11:59:20.750Z', '2026-01-05T12:00:00Z', '2031-07-01T03:04:05.678Z'];

function expectWait({ name, waitMs }, measuredMs: number) {
  const [least, most] = waitMs === 'backoff' ? [1, 30_000] : [waitMs].flat();
  const isRight = measuredMs >= least && measuredMs <= (most ?? (least && least + 1100));
  expect({ name, measuredMs, isRight }).toEqual({ name, measuredMs, isRight: true });
}

test.each(cases)('$name', async (row) => {
  for (const start of CLOCKS) {
    for (const retry of [false, true]) {
      for (const method of ['get', 'fetch']) expectWait(row, await measureWait(row, start, retry, method));
    }
  }
});

// Jest's `process.env` is a copy, so only a new process can have another zone.
test.each(['Pacific/Kiritimati', 'America/St_Johns'])(
  'every case in the time zone %s',
  (TZ) => {
    const program = `
      const { measureWait } = require(${JSON.stringify(join(__dirname, 'measure-wait.ts'))});
      const waits = require(${JSON.stringify(FILE)}).cases.map((row) => measureWait(row, '${CLOCKS[1]}', false, 'get'));
      Promise.all(waits).then((waits) => console.log(JSON.stringify([new Date().getTimezoneOffset(), waits])));`;
    const output = execFileSync(process.execPath, ['--import', 'tsx', '-e', program], { env: { ...process.env, TZ } });
    const [offset, waits] = JSON.parse(output.toString());
    expect(offset).not.toBe(0);
    cases.forEach((row, index) => expectWait(row, waits[index]));
  },
  120_000,
);
