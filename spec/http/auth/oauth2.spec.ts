import { ClosedError } from '../../../src';
import { runProgram } from '../../support/child';
import { answer, failure, scripted } from '../scripted';

const CLIENT = { tokenUrl: '/token', clientId: 'id', clientSecret: 'client-secret' };

describe('against oidc-provider', () => {
  let results;
  beforeAll(async () => void (results = await runProgram('spec/http/programs/oidc.mts')), 60_000);

  test.each(['basic', 'body'])('client credentials, sent as %s, are renewed once for many 401s', (client) => {
    expect(results[client]).toEqual({ me: [client, 'read'], grants: 2 });
  });

  test('a wrong secret is named', () => {
    expect(results.wrongSecret).toEqual(['AuthError', 'invalid_client']);
  });

  test.each([
    ['confidential', 'basic'],
    ['public', 'public'],
  ])('a %s client reports each rotation, and can start again from the last', (kind, client) => {
    const me = [client, 'offline_access read'];
    expect(results[kind]).toEqual({
      me,
      grants: 2,
      rotations: 2,
      restarted: me,
      reused: ['AuthError', 'invalid_grant'],
    });
  });
});

test.each([
  ['/token', 'shop'],
  ['https://login.example/token', undefined],
])("the token request to %s has the handler's headers only on its origin", async (tokenUrl, expected) => {
  const auth = { ...CLIENT, tokenUrl, params: { audience: 'a', scope: undefined } };
  const { api, sent } = scripted(() => ({ access_token: 't' }), { auth, headers: { 'x-app': 'shop' } });
  await api.get('/');
  expect([sent[0].headers['x-app'], sent[0].body]).toEqual([expected, 'grant_type=client_credentials&audience=a']);
});

test.each([
  [() => answer(307, { location: 'https://other.example/' }), /answered 307/],
  [() => answer(200, {}, '<html>'), /did not answer with a JSON object/],
  [() => ({ error: 'bad_code' }), /bad_code/],
  [() => ({ token_type: 'Bearer' }), /access_token/],
])('an answer without a token rejects clearly: %s', async (respond, message) => {
  const { api, sent } = scripted(respond, { auth: CLIENT });
  expect(await failure(api.get('/'))).toMatchObject({ name: 'AuthError', message: expect.stringMatching(message) });
  expect(sent).toMatchObject([{ redirect: 'manual' }]);
});

test('a refresh under way at close() still reports the new refresh token', async () => {
  const onRefreshToken = jest.fn();
  const respond = () => sleep(100).then(() => ({ access_token: 't', refresh_token: 'r2' }));
  const { api, clock, sent, sleep } = scripted(respond, { auth: { ...CLIENT, refreshToken: 'r1', onRefreshToken } });
  const call = api.get('/');
  await clock.advance(50);
  api.close();
  expect(await failure(call)).toBeInstanceOf(ClosedError);
  await clock.advance(50);
  expect([sent.length, sent[0].signal.aborted, onRefreshToken.mock.calls]).toEqual([1, false, [['r2']]]);
});

test('if saving a refresh token fails, the call says so and the next one uses that token', async () => {
  const onRefreshToken = jest.fn().mockRejectedValueOnce(new Error('disk full'));
  const { api, sent } = scripted((_, index) => ({ access_token: 't', refresh_token: `r${index + 2}` }), {
    auth: { ...CLIENT, refreshToken: 'r1', onRefreshToken },
  });
  await expect(api.get('/')).rejects.toThrow('disk full');
  await api.get('/');
  expect(sent[1].body).toContain('refresh_token=r2');
});

test.each([
  { token_type: 'bot' },
  { token_type: 'user' },
  { token: 'another' },
  { token: { id: 1 }, accessToken: 'another' },
])('access_token is sent as a bearer token beside %j', async (fields) => {
  const { api, sent } = scripted(() => ({ access_token: 'right', ...fields }), { auth: CLIENT });
  await api.get('/');
  expect(sent[1].headers.authorization).toBe('Bearer right');
});

test.each(['DPoP', 'mac'])('a %s token is refused, since it needs another scheme', async (type) => {
  const { api, clock } = scripted(() => ({ access_token: 't', token_type: type }), { auth: CLIENT });
  expect((await clock.run(failure(api.get('/')))).message).toContain(type);
});
