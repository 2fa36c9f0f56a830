import { typeErrors } from '../riot/type-errors';

test('the members that are named give Futures, and the others keep their types', () => {
  const program = `
    import { type Future, Throttle, type Throttled } from './src/index.js';

    declare const sdk: { users: { get(id: number): Promise<string>; isValid(): boolean }; check(): boolean };
    const throttle = new Throttle();

    export const whole: Future<boolean> = throttle.proxy(sdk, { only: ['users'] }).users.isValid();
    export const one: Throttled<typeof sdk, 'users.get'> = throttle.proxy(sdk, { only: ['users.get'], priority: 1 });
    export const results: [Future<string>, boolean, boolean] = [one.users.get(1), one.users.isValid(), one.check()];
    // @ts-expect-error
    throttle.proxy(sdk);
  `;
  expect(typeErrors({ 'program.ts': program })).toEqual({ 'program.ts': [] });
}, 60_000);
