export const SECONDS = 1000;
export const MINUTES = 60_000;
export const HOURS = 3_600_000;
export const DAYS = 86_400_000;

const MAX_DATE_LENGTH = 100;
const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];

const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /;
const CLOCK = /(?:^|[ t])(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))?/;
const ZONE = /^ ?(?:z|gmt|utc?)? ?(?:([+-])(\d\d):?(\d\d)?)?(?: \([^()]*\))?$/;
const DAY_FORMS = [
  /^(?<year>\d{4})-(?<month>\d\d)-(?<day>\d\d)/,
  /^(?<day>\d\d?)[ -](?<month>[a-z]{3})[ -](?<year>\d{4}|\d\d)/,
  /^(?<month>[a-z]{3}) (?<day>\d\d?) (?<year>\d{4})/,
];

/**
 * Reads an HTTP date in any of its three forms, an ISO 8601 date, or what JavaScript's `Date` prints, as epoch
 * milliseconds. No zone means UTC. `Date.parse` would not do: it assumes the local zone and finds a date in `"1"`.
 */
export function parseDate(text: string): number | undefined {
  if (text.length > MAX_DATE_LENGTH) return undefined;
  const plain = text.trim().toLowerCase().replace(/\s+/g, ' ').replace(WEEKDAY, '');
  const clock = CLOCK.exec(plain);
  const [clockText = '', hours = 0, minutes = 0, seconds = 0] = clock ?? [];
  if (+hours > 23 || +minutes > 59 || +seconds >= 61) return undefined;

  // The clock comes out first, since the asctime form has it between the day and the year.
  const rest = plain.replace(clockText, '');
  const day = DAY_FORMS.map((form) => form.exec(rest)).find((match) => match !== null);
  if (!day?.groups) return undefined;
  const midnight = startOfDay(day.groups);
  const offset = zoneOffset(rest.slice(day[0].length));
  if (midnight === undefined || offset === undefined) return undefined;
  return midnight + +hours * HOURS + +minutes * MINUTES + Math.round(+seconds * 1000) - offset;
}

function startOfDay({ year = '', month = '', day = '' }: Record<string, string>): number | undefined {
  const monthIndex = month.length === 3 ? MONTHS.indexOf(month) : +month - 1;
  const century = year.length === 4 ? 0 : +year < 70 ? 2000 : 1900;
  const date = new Date(Date.UTC(century + +year, monthIndex, +day));
  // A day that does not exist rolls over into another month.
  return date.getUTCMonth() === monthIndex ? date.getTime() : undefined;
}

function zoneOffset(text: string): number | undefined {
  const zone = ZONE.exec(text);
  if (!zone) return undefined;
  const [, sign, hours = 0, minutes = 0] = zone;
  if (+hours > 23 || +minutes > 59) return undefined;
  return (sign === '-' ? -1 : 1) * (+hours * HOURS + +minutes * MINUTES);
}

/** When the server made a response, by its `Date` header. */
export function dateOf(headers: { get(name: string): string | null | undefined }): number | undefined {
  return parseDate(headers.get('date') ?? '');
}
