// Every kind of server with nothing configured, in virtual time: the worst of three seeds.
import { FIELD } from '../learning/field';
import { SCENARIOS, play } from '../learning/servers';
import { STRANGERS, meet, takesInWindow, works } from '../learning/strangers';
import { BAD_DAYS, CALLS, CLIENTS, endure } from '../learning/weather';
import { figure, table } from './harness.mjs';

const CONCURRENCY = 10;
/** The default of p-retry. */
const RETRIES = 10;
const LONGEST_BACKOFF_S = 30;
/** Stands in for `Math.random`, so that runs repeat: the longest, the middle and the shortest backoff. */
const JITTERS = [0, 0.5, 0.99];

/**
 * What a careful user writes: a cap on calls in flight, and a loop that retries every failure, whatever its form. Where ours
 * is given `waitOut`, it never gives up.
 */
const retryLoop =
  (PQueue) =>
  ({ baseUrl, fetch, scheduler, retry = {} as { waitOut?: number } }) => {
    const queue = new PQueue({ concurrency: CONCURRENCY });
    const send = async (path: string) => {
      for (let retries = 0; ; retries++) {
        const response = await fetch(baseUrl + path).catch(() => undefined);
        const body = response?.ok ? await response.json() : undefined;
        if (body && !body.errors) return body;
        if (retries === RETRIES && !retry.waitOut) throw new Error('Gave up');
        const waitMs =
          1000 * (Number(response?.headers.get('retry-after')) || Math.min(LONGEST_BACKOFF_S, 2 ** retries));
        await new Promise((resolve) => scheduler.schedule(resolve, waitMs));
      }
    };
    const stats = () => ({
      queued: queue.size + queue.pending,
      totals: { submitted: fetch.served, refused: fetch.refused },
    });
    return { get: (path: string) => queue.add(() => send(path)), stats } as never;
  };

async function main() {
  const clients = [undefined, retryLoop((await import('p-queue')).default)];
  const rows = [];
  for (const [name, scenario] of Object.entries(SCENARIOS)) {
    const row = [name, figure(scenario.paths.length, 0)];
    for (const client of clients) {
      const runs = [];
      for (const [index, jitter] of JITTERS.entries()) {
        Math.random = () => jitter;
        runs.push(await play(scenario, index + 1, {}, client));
      }
      const worst = (key: string) => Math.max(...runs.map((run) => run[key]));
      row.push(worst('lost'), worst('refused'), worst('lost') > 0 ? '' : figure(scenario.bestMs / worst('tookMs')));
    }
    rows.push(row);
  }
  const header = ['Lost', 'Refused', 'Pace'];
  table(
    'Nothing configured',
    ['The server', 'Calls', ...header, ...header.map((it) => `p-queue: ${it.toLowerCase()}`)],
    rows,
  );
  await besideLoop('Servers that tell nothing', Object.entries(STRANGERS), 'Pace', (seconds, best) =>
    figure(best / seconds),
  );
  const sites = [...Object.entries(SHORT_JOBS), ...SITES.map((name) => [name, FIELD[name]])];
  await besideLoop('Short jobs, and other sites', sites, 'Seconds', (seconds) => figure(seconds, 1));
  await badDays(clients[1]);
}

/** The loop that people write by hand: ten at a time, each sleeping out its own failures, and never giving up. */
function patientLoop({ fetch, scheduler }) {
  let free = CONCURRENCY;
  const waiting = [];
  const send = async () => {
    if (free-- <= 0) await new Promise((resolve) => waiting.push(resolve));
    for (let tries = 0, response; !(response = await fetch()).ok; tries++) {
      const waitMs = 1000 * (Number(response.headers.get('retry-after')) || Math.min(16, 2 ** tries));
      await new Promise((resolve) => scheduler.schedule(resolve, waitMs));
    }
    free++;
    waiting.shift()?.();
  };
  return { send };
}

/** A table of jobs, by the handler and by the loop. `timeCell` shows the worst seconds of a job. */
async function besideLoop(title: string, jobs, timeColumn: string, timeCell) {
  const rows = [];
  for (const [name, [make, calls, bestSeconds]] of jobs) {
    const row = [name, figure(calls, 0)];
    for (const client of [undefined, patientLoop]) {
      const runs = [];
      for (const [index, jitter] of JITTERS.entries()) {
        Math.random = () => jitter;
        runs.push(await meet(make(), calls, client, index + 1).end());
      }
      const worst = (key: string) => Math.max(...runs.map((run) => run[key]));
      row.push(worst('lost'), worst('turnedAway'), timeCell(worst('seconds'), bestSeconds));
    }
    rows.push(row);
  }
  const header = ['Lost', 'Turned away', timeColumn];
  table(title, ['The job', 'Calls', ...header, ...header.map((it) => `loop: ${it.toLowerCase()}`)], rows);
}

const SHORT_JOBS = {
  'Twelve calls of 800 ms': [() => works(800), 12],
  'Thirty calls of 30 ms': [() => works(30), 30],
  'Thirty calls, and a hidden 10 a second': [() => takesInWindow(10, 1000, 30, { status: 429 }), 30],
} as const;

/** Those of the field whose callers make all their calls at once, as the loop's do. */
const SITES = [
  'Work that becomes heavier',
  '200 a minute, with a wait',
  'A greedy neighbour',
  'Slow work, and one 429 in ten by chance, with a wait',
];

async function badDays(loopOf) {
  const loop = (options) => loopOf({ baseUrl: 'http://api.test', ...options }).get;
  const rows = [];
  for (const [name, { spell, retry = undefined }] of [
    ['None', { spell: undefined }] as const,
    ...Object.entries(BAD_DAYS),
  ]) {
    const row = [name, retry ? 'yes' : ''];
    for (const client of [CLIENTS['nothing configured'], loop]) {
      Math.random = () => 0.5;
      const { served, turnedAway, tookMs } = await endure(client, { badSpells: spell && [spell] }, retry);
      row.push(figure(CALLS - served, 0), figure(turnedAway, 0), figure(tookMs / 1000, 0));
    }
    rows.push(row);
  }
  const header = ['Lost', 'Turned away', 'Seconds'];
  table(
    'Bad days',
    ['The trouble', '`waitOut`', ...header, ...header.map((it) => `p-queue: ${it.toLowerCase()}`)],
    rows,
  );
}

void main();
