import { AuthError, CancellationError, ClosedError, Limit } from '../../../src';
import { BASE, failure, never, scripted } from '../scripted';

const WIDE = new Limit(1000, 1000);
const jwt = (claims) => `e30.${Buffer.from(JSON.stringify(claims)).toString('base64url')}.c2ln`;
const tokensOf = (sent) => sent.map(({ headers }) => headers.authorization?.slice('Bearer '.length));
const many = (count, call) => Promise.all(Array.from({ length: count }, call));

/** A login that gives t1, t2 and so on. */
function counting(fields = {}) {
  const login = jest.fn(async (): Promise<unknown> => ({ token: `t${login.mock.calls.length}`, ...fields }));
  return login;
}

describe('fixed credentials', () => {
  test.each([
    [{ apiKey: 'k' }, '/a?b=1', { 'x-api-key': 'k' }],
    [{ apiKey: ' Token k\n', header: 'Authorization' }, '/a?b=1', { authorization: 'Token k' }],
    [{ apiKey: 'k&1', query: 'key' }, '/a?b=1&key=k%261', {}],
    [{ bearer: 'k' }, '/a?b=1', { authorization: 'Bearer k' }],
    [{ bearer: 'bearer k' }, '/a?b=1', { authorization: 'Bearer k' }],
  ])('%j is sent, unless the call says auth: false', async (auth, url, headers) => {
    const { api, sent } = scripted(() => 204, { auth });
    await api.get('/a?b=1');
    await api.get('/a', { auth: false });
    expect(sent.flatMap(({ url, headers }) => [url, headers])).toEqual([BASE + url, headers, `${BASE}/a`, {}]);
  });

  test.each([
    ['abc', /one of apiKey, bearer, login or tokenUrl/],
    [{ bearer: undefined }, /auth.bearer must be .* undefined/],
    [{ apiKey: 'a', bearer: 'b' }, /"bearer"/],
    [{ apiKey: 'a', header: 'h', query: 'q' }, /not both/],
    [{ login: 'abc' }, /auth.login must be a function/],
    [{ tokenUrl: undefined }, /auth.tokenUrl/],
    [{ tokenUrl: '/t', clientId: 'a' }, /auth.clientSecret/],
    [{ tokenUrl: '/t', refreshToken: 'a', params: 'scope=a' }, /auth.params/],
  ])('%j throws at construction', (auth, message) => {
    expect(() => scripted(() => 204, { auth })).toThrow(message);
  });
});

describe('expiry', () => {
  test.each([0, '0', -5])(
    'a token with expires_in %j serves the call that waited for it, and no later one',
    async (life) => {
      const login = jest.fn(() => ({ token: 'a', expires_in: life }));
      const { api, clock } = scripted(() => 204, { auth: { login } });
      await clock.run(api.get('/'));
      await clock.advance(1000);
      await clock.run(api.get('/'));
      expect(login).toHaveBeenCalledTimes(2);
    },
  );

  test.each([
    ['expires_in', { access_token: 'a', expires_in: '600' }, {}, 540_000],
    ['renewBefore', { accessToken: 'a', expiresIn: 600 }, { renewBefore: 1000 }, 599_000],
    ['half of a short life', { token: 'a', expires_in: 10 }, {}, 5000],
    ["a JWT's exp", jwt({ exp: 600, name: 'ÿÿ>>>???' }), {}, 540_000],
    ['a JWT from a clock that is ahead', jwt({ iat: 9000, exp: 9600 }), {}, 540_000],
  ])('renewal goes by %s, and needs no timer', async (_, result, options, renewAt) => {
    const login = jest.fn(() => result);
    const { api, clock } = scripted(() => 204, { auth: { login, ...options } });
    expect(login).not.toHaveBeenCalled();
    await api.get('/');
    expect(clock.pending).toBe(0);
    await clock.advance(renewAt - 1);
    await api.get('/');
    expect(login).toHaveBeenCalledTimes(1);
    await clock.advance(1);
    await api.get('/');
    expect(login).toHaveBeenCalledTimes(2);
  });

  test('the token is that of the moment when the slot fires', async () => {
    const login = counting({ expires_in: 100 });
    const { api, clock, sent, times } = scripted(() => 204, { auth: { login } }, new Limit(1, 200_000));
    await clock.run(many(3, () => api.get('/')));
    expect(times()).toEqual([0, 200_000, 400_000]);
    expect(new Set(tokensOf(sent)).size).toBe(3);
  });

  test('calls that waited for a slow login keep to the limit and their order', async () => {
    const login = () => sleep(5000).then(() => 't');
    const { api, clock, sent, sleep } = scripted(() => 204, { auth: { login } }, new Limit(2, 1000));
    await clock.run(many(3, (_, index) => api.get(`/${index}`)));
    expect(sent.map(({ path, at }) => `${path} ${at}`)).toEqual(['/0 5000', '/1 5000', '/2 6000']);
  });

  test('if an early renewal fails, the old token serves until it expires', async () => {
    const login = counting({ expires_in: 600 });
    const { api, clock, sent } = scripted(() => 204, { auth: { login } });
    await api.get('/');
    login.mockRejectedValue(new Error('down'));
    await clock.advance(550_000);
    await clock.run(many(5, () => api.get('/')));
    expect([new Set(tokensOf(sent)), login.mock.calls.length]).toEqual([new Set(['t1']), 2]);
    await clock.advance(50_000);
    await expect(api.get('/')).rejects.toThrow(AuthError);
  });
});

describe('401', () => {
  /** Answers come back over 100 ms, so most arrive after the renewal. */
  function refusing(isRefused, login, options = {}) {
    const respond = ({ headers }, index) =>
      setup.sleep(index % 100).then(() => (isRefused(headers.authorization) ? 401 : 204));
    const setup = scripted(respond, { auth: { login }, ...options }, WIDE);
    return setup;
  }

  test('a hundred cause one renewal and one retry each, even with retry: false', async () => {
    const login = counting();
    const { api, clock, sent } = refusing((token) => token === 'Bearer t1', login, { retry: false });
    await clock.run(many(100, () => api.post('/')));
    expect(tokensOf(sent)).toEqual([...Array(100).fill('t1'), ...Array(100).fill('t2')]);
    expect(login).toHaveBeenCalledTimes(2);
  });

  test('a second one is final', async () => {
    const login = counting();
    const { api, clock, sent } = refusing(() => true, login);
    const errors = await clock.run(many(100, () => failure(api.get('/'))));
    expect(errors).toMatchObject(Array(100).fill({ name: 'HttpError', status: 401 }));
    expect([sent.length, login.mock.calls.length]).toEqual([200, 2]);
  });

  test('a failed renewal rejects them all, and only a later call tries again', async () => {
    const cause = new Error('locked out');
    const login = counting().mockResolvedValueOnce('t1').mockRejectedValueOnce(cause);
    const { api, clock, sent } = refusing((token) => token === 'Bearer t1', login);
    const errors = await clock.run(many(100, () => failure(api.get('/'))));
    expect(errors).toMatchObject(Array(100).fill({ name: 'AuthError', message: 'Could not get a token: locked out' }));
    expect([errors[0].cause, sent.length, login.mock.calls.length]).toEqual([cause, 100, 2]);
    await expect(clock.run(api.get('/'))).resolves.toBeUndefined();
  });

  test('one for a call with its own Authorization renews nothing', async () => {
    const login = counting();
    const { api, clock, sent } = refusing(() => true, login);
    await clock.run(failure(api.get('/', { headers: { authorization: 'Bearer own' } })));
    expect(tokensOf(sent)).toEqual(['own']);
    expect(login.mock.calls.length).toBeLessThan(2);
  });
});

describe('a login that hangs', () => {
  async function hanging() {
    const login = jest.fn<unknown, [{ signal: AbortSignal }]>().mockImplementationOnce(never).mockReturnValue('t');
    const setup = scripted(() => 204, { auth: { login } });
    const call = setup.api.get('/');
    await setup.clock.advance(1000);
    return { ...setup, login, call, signal: login.mock.calls[0][0].signal };
  }

  test('is aborted after the timeout', async () => {
    const { clock, call, signal } = await hanging();
    expect(await clock.run(failure(call))).toMatchObject({ name: 'AuthError', cause: { name: 'TimeoutError' } });
    expect([clock.now(), signal.aborted, clock.pending]).toEqual([60_000, true, 0]);
  });

  test('is aborted by close(), which leaves no timer', async () => {
    const { api, clock, call, signal } = await hanging();
    api.close();
    expect(await failure(call)).toBeInstanceOf(ClosedError);
    expect([signal.aborted, clock.pending]).toEqual([true, 0]);
  });

  test('holds no timer once its caller is cancelled, but still has its deadline for the next', async () => {
    const { api, clock, call, login } = await hanging();
    call.cancel();
    expect(await failure(call)).toBeInstanceOf(CancellationError);
    expect(clock.pending).toBe(0);
    expect(await clock.run(failure(api.get('/')))).toBeInstanceOf(AuthError);
    expect([clock.now(), login.mock.calls.length]).toEqual([60_000, 1]);
  });

  test('is replaced if its deadline passed while nobody waited', async () => {
    const { api, clock, call, signal } = await hanging();
    call.cancel();
    await clock.advance(60_000);
    await expect(clock.run(api.get('/'))).resolves.toBeUndefined();
    expect(signal.aborted).toBe(true);
  });
});

test('a handler that is closed at once never logs in', async () => {
  const login = counting();
  const { api, clock } = scripted(() => 204, { auth: { login } });
  api.get('/');
  api.close();
  await clock.advance(1);
  expect(login).not.toHaveBeenCalled();
});

test.each([undefined, '', { data: 'abc' }])('a login that gives %j says what is expected', async (result) => {
  const { api } = scripted(() => 204, { auth: { login: () => result } });
  await expect(api.get('/')).rejects.toThrow(/token, accessToken or access_token/);
});

test('a login through the same handler gets past the calls that wait for it', async () => {
  const auth = { login: () => api.post('/login', { auth: false }), header: 'X-Session' };
  const { api, clock, sent } = scripted(() => ({ token: 't' }), { auth }, new Limit(1, 1000), Limit.concurrent(1));
  await clock.run(many(2, () => api.get('/a')));
  expect(sent.map(({ path, headers }) => `${path} ${headers['x-session']}`)).toEqual([
    '/login undefined',
    '/a t',
    '/a t',
  ]);
});
