import { parseDate } from '../../src/signals/time';
import { NOW } from './respond';

describe('parseDate', () => {
  it.each([
    'Tue, 10 Mar 2026 08:20:00 GMT',
    'tue,  10 mar 2026 08:20:00 utc ',
    'Tuesday, 10-Mar-26 08:20:00 GMT',
    'Tue Mar 10 08:20:00 2026',
    'Tue, 10 Mar 2026 03:20:00 -0500',
    'Tue Mar 10 2026 09:20:00 GMT+0100 (Central European Standard Time)',
    '2026-03-10T08:20:00Z',
    '2026-03-10T08:20Z',
    '2026-03-10T08:20:00',
    '2026-03-10 08:20:00 UTC',
    '2026-03-10T13:50:00.000+05:30',
  ])('reads %s', (text) => expect(parseDate(text)).toBe(NOW));

  it('reads fractions of a second, a day alone and a day padded with a space', () => {
    expect(parseDate('2026-03-10T08:20:00.2500001Z')).toBe(NOW + 250);
    expect(parseDate('2026-03-10')).toBe(Date.UTC(2026, 2, 10));
    expect(parseDate('Sun Mar  1 00:00:01 2026')).toBe(Date.UTC(2026, 2, 1, 0, 0, 1));
  });

  it('takes the century of a two-digit year from the year alone', () => {
    expect(parseDate('Friday, 31-Dec-99 00:00:00 GMT')).toBe(Date.UTC(1999, 11, 31));
  });

  it.each([
    '',
    '1',
    '2026',
    'in 5',
    '2026-02-30T00:00:00Z',
    '2026-13-01',
    '2026-03-10T25:00:00Z',
    '10 Foo 2026 08:20:00 GMT',
    '10 Mar 2026 08:20:00 XYZ',
  ])('finds no date in "%s"', (text) => expect(parseDate(text)).toBeUndefined());
});
