import { ThrottledHttpHandler } from '../../../src/index.js';

const fetch = async () => new Response(null, { status: 404 });
const [plain, cached] = [false, true].map((cache) => new ThrottledHttpHandler({ fetch, cache }));

async function loadUser(call: PromiseLike<unknown>) {
  await call;
}

async function showProfile(call: PromiseLike<unknown>) {
  await loadUser(call);
}

const stackOf = (call: PromiseLike<unknown>) => showProfile(call).catch(({ stack }) => stack);
const failedEarlier = plain.get('http://api.test');
await plain.drain().catch(() => {});
const stacks = [failedEarlier, plain.get('http://api.test'), cached.get('http://api.test')].map(stackOf);
console.log(JSON.stringify(await Promise.all(stacks)));
