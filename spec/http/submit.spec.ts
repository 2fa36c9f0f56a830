import { Limit } from '../../src';
import { openai, stripe } from '../../src/providers';
import { failure, scripted } from './scripted';

const thrown = (fields: object) => Promise.reject(Object.assign(new Error('Failed'), fields));
const reset = () => thrown({ code: 'ECONNRESET' });

async function triesOf(first: () => unknown, call?: object, options = {}) {
  const { api, clock } = scripted(() => ({}), options);
  let tries = 0;
  await clock.run(Promise.allSettled([api.submit(() => (tries++ ? 'fine' : first()), call)]));
  return tries;
}

test.each([
  ['a Response', (status, headers) => new Response(null, { status, headers })],
  ["axios's error", (status, headers) => thrown({ response: { status, headers, data: '' } })],
  ["got's result", (statusCode, headers) => ({ statusCode, headers, body: '' })],
  ["Stripe's error", (statusCode, headers) => thrown({ statusCode, headers })],
  [
    "AWS's error",
    (httpStatusCode, headers) =>
      thrown({ $metadata: { httpStatusCode }, $response: { statusCode: httpStatusCode, headers } }),
  ],
])('the wait in %s is kept to, and a 502 is retried only if the method is safe', async (_, make) => {
  const { api, clock } = scripted(() => ({}));
  const starts = [];
  await clock.run(api.submit(() => (starts.push(clock.now()) > 1 ? 'fine' : make(429, { 'retry-after': '7' }))));
  expect(starts).toEqual([0, 7000]);
  const tries = [undefined, { method: 'post' }, { method: 'get' }, { idempotent: true }].map((call) =>
    triesOf(() => make(502, {}), call),
  );
  expect(await Promise.all(tries)).toEqual([1, 1, 2, 2]);
});

test.each([
  ['a broken connection', reset, { method: 'GET' }, 2],
  ['the same without a method', reset, undefined, 1],
  ['a refused connection, which may be that of a redirect', () => thrown({ code: 'ECONNREFUSED' }), undefined, 1],
  ['a bug in the task', () => thrown({ name: 'TypeError' }), { method: 'GET' }, 1],
  ['a record that has a status', () => ({ id: 1, status: 429 }), undefined, 1],
  ['a refusal by its code alone', () => thrown({ code: 'rate_limit_exceeded' }), undefined, 2],
  [
    'a refusal behind a redirect',
    () => ({ statusCode: 429, headers: {}, redirectUrls: ['/b'] }),
    { method: 'POST' },
    1,
  ],
])('after %s, the task runs so often', async (_, first, call, tries) => expect(await triesOf(first, call)).toBe(tries));

test("a provider's retries apply, except where they count on a key that the task does not send", async () => {
  const fails = () => thrown({ status: 500, headers: {} });
  const tries = [openai, stripe].map((provider) => triesOf(fails, { method: 'POST' }, { provider }));
  expect(await Promise.all(tries)).toEqual([2, 1]);
});

test("the Future has the task's own result or error", async () => {
  const { api, clock } = scripted(() => ({}));
  const [result, error] = [{ status: 404, headers: {} }, Object.assign(new Error('Mine'), { status: 429 })];
  expect(await clock.run(api.submit(() => result))).toBe(result);
  expect(await clock.run(failure(api.submit(() => Promise.reject(error))))).toBe(error);
});

test("it shares the routes and the quota of the handler's own requests", async () => {
  const { api, clock, times } = scripted(() => ({}), { routes: { 'GET /users/:id': [new Limit(1, 1000)] } });
  await clock.run(api.submit(() => 1, { method: 'GET', url: '/users/1' }));
  await clock.run(api.get('/users/2'));
  const headers = { 'ratelimit-policy': '"p";q=10;w=60', ratelimit: '"p";r=0;t=30' };
  await clock.run(
    api.submit(() => Object.defineProperty({}, 'lastResponse', { value: { statusCode: 200, headers } }), {
      method: 'GET',
      url: '/a',
    }),
  );
  await clock.run(api.get('/a'));
  expect([times()[0], times()[1] > 30_000]).toEqual([1000, true]);
});

test('it needs no login, and its timeout aborts the signal', async () => {
  const login = jest.fn();
  const { api, clock } = scripted(() => ({}), { auth: { login }, timeout: 500 });
  let signal;
  const error = await clock.run(failure(api.submit((task) => new Promise(() => (signal = task.signal)))));
  expect([error.name, signal.aborted, login.mock.calls]).toEqual(['TimeoutError', true, []]);
});

test.each([
  [1, undefined, /The task must be a function/],
  [() => 1, { method: 'GET /a' }, /method must be/],
  [() => 1, { idempotencyKey: true }, /idempotencyKey/],
])('bad input %# rejects', (task, call, message) =>
  expect(scripted(() => ({})).api.submit(task as never, call as never)).rejects.toThrow(message),
);
