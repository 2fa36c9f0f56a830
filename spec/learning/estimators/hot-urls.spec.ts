import { HotUrls } from '../../../src/learning/control/hot-urls';

const times = (count: number, make: (index: number) => unknown) => Array.from({ length: count }, (_, i) => make(i));

test.each([
  ['many calls for it are refused while others are served', (call) => ['/a', call], (index) => `/${index}`, true],
  ['one call for it is refused again and again', () => ['/a', 1], (index) => `/${index}`, false],
  ['it is most of what is asked for', (call) => ['/a', call], (index) => (index % 4 ? '/a' : '/b'), false],
  ['all URLs are refused alike', (call) => [`/${'abc'[call % 3]}`, call], (index) => `/${'abc'[index % 3]}`, false],
])('a URL is hot, or not, if %s', (_, refusalOf, successOf, isHot) => {
  const urls = new HotUrls();
  times(30, (index) => urls.served(successOf(index)));
  times(12, (call) => urls.refused(...refusalOf(call)));
  expect(urls.isHot('/a')).toBe(isHot);
});
