import Stripe from 'stripe';
import { Future, Throttle } from '../../src';

test.each(['customers', 'customers.list'])('with only %s, a bad signature still throws', (path) => {
  const throttle = new Throttle();
  const stripe = throttle.proxy(new Stripe('sk_test_1'), { only: [path as 'customers'] });
  throttle.pause();
  expect(() => stripe.webhooks.constructEvent('{}', 't=1,v1=forged', 'secret')).toThrow(/signature/i);
  expect(stripe.customers.list().cancel()).toBe(true);
  expect(throttle.stats().totals.submitted).toBe(1);
});

test('a client that is a function stays one, and so do the neighbours of a named method', () => {
  const real = Object.assign(() => 'called', { users: { get: () => 1, isValid: () => false } });
  const sdk = new Throttle().proxy(real, { only: ['users.get'] });
  expect([sdk(), sdk.users.isValid(), sdk.users.get() instanceof Future]).toEqual(['called', false, true]);
});

test.each([undefined, {}, { only: [] }, { except: ['check'] }])(
  'the options %j are an error that names only',
  (options) => {
    expect(() => new Throttle().proxy({ check() {} }, options as never)).toThrow(/proxy needs only/);
  },
);

test('a method that is left alone keeps its object, and its neighbours stay throttled', () => {
  class Sdk {
    #name = 'a';
    local() {
      return this.#name + this.remote();
    }
    remote() {
      return 'b';
    }
  }
  const sdk = new Throttle().proxy(new Sdk(), { only: ['remote'], priority: 1 });
  expect(sdk.local()).toBe('ab');
  expect(sdk.remote()).toBeInstanceOf(Future);
});

test('a misspelt path is an error', () => {
  expect(() => new Throttle().proxy({ webhooks: {} }, { only: ['webhook.check'] })).toThrow(/"webhook.check"/);
});

test('options are read at each call, inherited ones too', () => {
  class Options {
    #label = 'first';
    get label() {
      return this.#label;
    }
    relabel() {
      this.#label = 'second';
    }
  }
  const throttle = new Throttle();
  const labels = [];
  throttle.release$.subscribe(({ label }) => labels.push(label));
  const options = Object.assign(new Options(), { only: ['remote'] });
  const sdk = throttle.proxy({ local: () => 0, remote: () => 1 }, options);
  void sdk.remote();
  options.relabel();
  void sdk.remote();
  expect(labels).toEqual(['first', 'second']);
});
