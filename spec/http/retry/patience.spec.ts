import { RateLimitError } from '../../../src';
import { gemini, github } from '../../../src/providers';
import { all } from '../../jobs/support';
import { answer, failure, scripted } from '../scripted';

const PROSE = { error: 'Too many requests for this phone number' };
const refusing = (body: object, status = 400, headers = {}) => Response.json(body, { status, headers });

/** The first request is served. Gives what became of the next call. */
async function afterOneSuccess(respond: () => unknown, options = {}, path = '/things') {
  const { api, clock, sent } = scripted((_, index) => (index === 0 ? {} : respond()), options);
  await clock.run(api.post(path));
  const outcome = await clock.run(api.post(path).catch((error) => error));
  return { outcome, sends: sent.length - 1, tookMs: clock.now() };
}

describe('a refusal that only prose shows', () => {
  test('has a lone call fail within two minutes, where a 429 has ten', async () => {
    const { outcome, tookMs } = await afterOneSuccess(() => refusing(PROSE));
    expect([outcome instanceof RateLimitError, tookMs > 60_000, tookMs < 120_000]).toEqual([true, true, true]);
    expect((await afterOneSuccess(() => refusing(PROSE, 429))).tookMs).toBeGreaterThan(600_000);
  });

  test('so it has while others are served', async () => {
    const { api, clock, sleep } = scripted(({ path }) => (path.endsWith('/0') ? refusing(PROSE) : {}));
    for (let id = 1; id < 600; id++) void sleep(1000 * id).then(() => api.post(`/texts/${id}`));
    await clock.run(failure(api.post('/texts/0')));
    expect(clock.now()).toBeLessThan(120_000);
  });

  test.each([
    ['several calls meet it', 20, {}],
    ['waitOut asks for more', 1, { waitOut: 3_600_000 }],
  ])('is waited out for longer if %s', async (_, count, retry) => {
    const { api, clock } = scripted(({ at }, index) => (index > 0 && at < 300_000 ? refusing(PROSE) : 'sent'), {
      retry,
    });
    await clock.run(api.post('/texts'));
    const results = await clock.run(Promise.all(Array.from({ length: count }, () => api.post('/texts'))));
    expect(results).toEqual(Array(count).fill('sent'));
  });
});

describe('short delays', () => {
  const retry = { baseDelay: 1, maxDelay: 5 };

  test('make a quick failure after 50 sends', async () => {
    const { sends, tookMs } = await afterOneSuccess(() => 429, { retry });
    expect([sends, tookMs < 500]).toEqual([50, true]);
  });

  test('do not cut the attempts that were asked for', async () => {
    expect((await afterOneSuccess(() => 429, { retry: { ...retry, attempts: 70 } })).sends).toBe(70);
  });

  test('do not send a backlog into a spell in a loop', async () => {
    const { api, clock, sent } = scripted(({ at }) => (at < 60_000 ? 429 : {}), { retry });
    await clock.run(Promise.all(Array.from({ length: 100 }, () => api.get('/things'))));
    expect(sent.length).toBeLessThan(200);
  });
});

test.each([
  ['a 504', [504, 409, 201], true, 3],
  ['a broken connection', [0, 409, 201], true, 3],
  ['nothing', [409], true, 1],
  ['a refusal, which started no work', [429, 409], true, 2],
  ['a 504 without a key', [504, 409], false, 2],
])('a 409 after %s', async (_, statuses, idempotencyKey, sends) => {
  const respond = (_, index) =>
    statuses[index] ? answer(statuses[index]) : Promise.reject(new TypeError('fetch failed'));
  const { api, clock, sent } = scripted(respond, { idempotencyKey });
  await clock.run(Promise.allSettled([idempotencyKey ? api.post('/orders') : api.put('/orders')]));
  expect(sent).toHaveLength(sends);
});

test('gemini: a spent day lasts until midnight Pacific time, and a spent minute as long as it says', async () => {
  const ask = (quotaId: string) => {
    const details = [{ violations: [{ quotaId }] }, { retryDelay: '36s' }];
    const options = { provider: gemini, retry: false };
    return afterOneSuccess(() => refusing({ error: { details } }, 429), options, '/v1beta/models/m:generateContent');
  };
  // The clock starts at midnight UTC, in winter.
  expect((await ask('GenerateRequestsPerDayPerProjectPerModel')).outcome.retryAfterMs).toBe(8 * 3_600_000);
  expect((await ask('GenerateRequestsPerMinutePerProjectPerModel')).outcome.retryAfterMs).toBe(36_000);
});

test('github: a mutation that has run is not sent again', async () => {
  const body = { data: null, errors: [{ message: 'was submitted too quickly', path: ['addComment', 'subject'] }] };
  expect(await afterOneSuccess(() => body, { provider: github }, '/graphql')).toMatchObject({
    outcome: body,
    sends: 1,
  });
});

test('the cache keeps no error', async () => {
  const { api, clock } = scripted((_, index) => (index ? 'fine' : { success: false, error: 'Later' }), { cache: true });
  await clock.run(api.get('/things'));
  expect(await clock.run(api.get('/things'))).toBe('fine');
});

describe('paging', () => {
  const walk = (...pages: object[]) => {
    const { api, clock } = scripted((_, index) => pages[index]);
    return clock.run(all(api.paginate('/list', { items: 'result.list', page: 'page' })));
  };
  const first = { retCode: 1000, retMsg: 'Done', result: { list: [1, 2] } };

  test.each([
    [[first, { error_code: 'Expired', error_message: 'The cursor has expired', account_id: 1 }]],
    [[first, { retCode: 10002, retMsg: 'Bad timestamp', result: { list: [] } }]],
    [[{ retCode: 10002, retMsg: 'Bad timestamp', result: {} }]],
    [[{ Message: 'Authorization has been denied' }]],
  ])('does not end in silence at %j', (pages) => expect(walk(...pages)).rejects.toThrow('an error in place of items'));

  test.each([
    [{ ...first, result: { list: [] } }],
    [{ ...first, result: {} }],
    [{ ...first, status: '0', retMsg: 'No rows found', result: { list: [] } }],
  ])('ends at %j, which has the code of the good pages', (last) => expect(walk(first, last)).resolves.toEqual([1, 2]));
});
