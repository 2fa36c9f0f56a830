import { AsyncLocalStorage } from 'node:async_hooks';
import { Limit, Throttle } from '../../src';
import { VirtualClock } from '../../src/testing';
import { never } from '../http/scripted';

/** A task returns `first()` for three seconds. Gives the status of the result, and when each attempt started. */
async function play(first: () => unknown, retry: unknown = true) {
  const scheduler = new VirtualClock();
  const starts = [];
  const task = () => (starts.push(scheduler.now()), scheduler.now() < 3000 ? first() : new Response('done'));
  const result = (await scheduler.run(new Throttle({ scheduler, retry } as never).submit(task))) as Response;
  return { result, seen: [result.status, starts] };
}
const wait = { 'retry-after': '3' };

test.each([
  ['a 429', () => new Response(null, { status: 429, headers: wait })],
  ['a refusal in its body', () => Response.json({ message: 'Rate limit exceeded', retry_after: 3 }, { status: 403 })],
  [
    'a 429 whose body never comes',
    () => new Response(new ReadableStream(), { status: 429, headers: { 'retry-after': '2' } }),
  ],
])('a Response with %s goes again', async (_, first) => {
  expect((await play(first)).seen).toEqual([200, [0, 3000]]);
});

test('when says which other failures do', async () => {
  const when = ({ status }) => status === 502;
  expect((await play(() => new Response(null, { status: 502 }), { when, baseDelay: 8000 })).result.status).toBe(200);
});

test.each([
  ['a failure that is no refusal', () => new Response('whole', { status: 500 }), true],
  ['the last attempt', () => new Response('whole', { status: 429 }), { attempts: 1 }],
  ['a 429 without retry', () => new Response('whole', { status: 429 }), false],
  [
    'a 429 behind a redirect',
    () => Object.defineProperty(new Response('whole', { status: 429 }), 'redirected', { value: true }),
    true,
  ],
  ['a 429 after partial work', () => Response.json({ whole: 1, updated: 2, failures: [3] }, { status: 429 }), true],
  ['a record with a status', () => ({ status: 429, headers: wait, text: () => 'whole' }), true],
])('%s is the result, with its body', async (_, first, retry) => {
  const { result, seen } = await play(first, retry);
  expect([seen[1], await result.text()]).toEqual([[0], expect.stringContaining('whole')]);
});

test("a call's events and retries come in its own async context, whoever causes them", async () => {
  const [scheduler, user, seen] = [new VirtualClock(), new AsyncLocalStorage(), new Set()];
  const throttle = new Throttle({ scheduler, retry: { when: () => true, attempts: 2 } }, new Limit(2, 1000));
  const note = (type, label) => label && seen.add(`${type} ${label === user.getStore()}`);
  throttle.events$.subscribe((event) => note(event.type, event['label']));
  throttle.release$.subscribe(({ label }) => note('release', label));
  const calls = [...'abcd'].map((label) =>
    user.run(label, () => throttle.submit(() => (note('task', label), never()), { label, timeout: 100 })),
  );
  calls[3].cancel();
  await scheduler.run(Promise.allSettled(calls));
  expect([...seen].sort()).toEqual(
    ['cancelled', 'failed', 'queued', 'release', 'retry', 'started', 'task'].map((it) => `${it} true`),
  );
});
