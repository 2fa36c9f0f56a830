import { createParser } from 'eventsource-parser';
import fc from 'fast-check';
import { EventParser, LONGEST_EVENT } from '../../../src/http/events/parser';

function parse(text: string, cuts: number[] = []) {
  const bytes = Buffer.from(text);
  const edges = [0, ...cuts.map((cut) => cut % (bytes.length + 1)).sort((a, b) => a - b), bytes.length];
  const parser = new EventParser();
  return edges.slice(1).flatMap((end, index) => parser.feed(bytes.subarray(edges[index], end)));
}

test.each([
  ['data: a\ndata:b\ndata\n\n', ['a\nb\n']],
  ['\uFEFFdata:  a\r\rdata: b\r\n\r\n', [' a', 'b']],
  [': note\n\nevent: ping\n\ndatas: a\n\n', []],
  ['data: unfinished\n', []],
])('%j holds %j', (text, events) => expect(parse(text)).toEqual(events));

test('in any chunks, it finds what eventsource-parser finds', () => {
  const piece = fc.constantFrom('data', 'data:', 'data: ', 'event: a', ':', ' ', 'é🐟', '\n', '\n', '\r', '\r\n');
  const property = fc.property(fc.array(piece, { maxLength: 40, size: 'max' }), fc.array(fc.nat()), (pieces, cuts) => {
    const text = `${pieces.join('')}.`;
    const theirs = [];
    createParser({ onEvent: ({ data }) => theirs.push(data) }).feed(text);
    expect(parse(text, cuts)).toEqual(theirs);
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

test.each([[[]], [[9, 1000, LONGEST_EVENT, LONGEST_EVENT + 16]]])(
  'an event that is too long is passed over, with cuts at %j',
  (cuts) => {
    const text = `data: 1\n\ndata: ${'x'.repeat(LONGEST_EVENT)}\ndata: rest\n\ndata: 2\n\n`;
    expect(parse(text, cuts)).toEqual(['1', undefined, '2']);
  },
);

test('it keeps nothing of an event that never ends', () => {
  const parser = new EventParser();
  for (let count = 0; count < 100; count++) parser.feed(`data: ${'x'.repeat(100_000)}\n`);
  expect(JSON.stringify(parser).length).toBeLessThan(1000);
});
