import { globalGroup, ownersOf, statedGroup, suspectsOf } from '../../../src/learning/ownership/owners';

const scopesOf = (roles: string) => roles.split(' ').map((role) => ({ role, key: role, given: [] }));

test.each([
  ['path server', undefined, 'path server'],
  ['path route server', undefined, 'route server'],
  ['path route scope server', undefined, 'path scope server'],
  ['path route server', 'route', 'route'],
  ['path route server', 'global', 'server'],
  ['route scope', undefined, 'scope route'],
  ['route scope', 'route', 'scope'],
] as const)('a refusal in %s that reaches %s is blamed on %s', (roles, reach, suspects) => {
  expect(suspectsOf(ownersOf(scopesOf(roles)), reach).map(({ role }) => role)).toEqual(suspects.split(' '));
});

test('a quota that calls itself global belongs to every call to the origin', () => {
  const owners = ownersOf(scopesOf('path route server'));
  expect(statedGroup({ scope: 'global' }, owners)).toEqual(globalGroup(owners));
});
