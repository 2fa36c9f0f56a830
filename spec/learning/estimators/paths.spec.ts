import { PathShapes } from '../../../src/learning/ownership/paths';

describe('the shape of a path', () => {
  test.each([
    ['/v2/users/17/posts', '/v2/users/:id/posts'],
    ['/users/ann@example.com', '/users/:id'],
    ['/Tasks/recBNuTTYEmwkxRw', '/Tasks/:id'],
    ['/Tasks/recabcd4efgHij', '/Tasks/:id'],
    ['/api/listUserGroups', '/api/listUserGroups'],
  ])('%s is %s', (path, shape) => {
    expect(new PathShapes().of(path)).toBe(shape);
  });

  test('takes a place that has held many words to hold ids', () => {
    const shapes = new PathShapes();
    const all = Array.from({ length: 100 }, (_, index) =>
      shapes.of(`/users/a${'x'.repeat(index % 10)}${'z'.repeat(index / 10)}`),
    );
    expect(new Set(all).size).toBe(65);
  });
});
