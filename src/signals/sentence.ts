import { leadingDuration, parseWait } from './duration.js';

const MAX_TEXT_LENGTH = 8192;

/** Words that announce a wait, up to the figure. Every repetition is bounded, so a scan is linear. */
const LEAD =
  /\b(?:(?:again|retry|retried|available|resets?|resumes?|back)(?: [a-z]{1,12}){0,3}?[ _-](?:in|after|at)|wait(?: for| until)?|(?:banned|blocked|throttled|limited) (?:for|until))"?:? ?(?:(?:about|around|approximately|at least|another) |~)?(?=\d)/g;
const EPOCH = /^\d{10,19}(?:\.\d+)?/;
const DATE = /^\d{4}-\d\d-\d\d[t ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:z| ?[+-]\d\d:?\d\d)?/;
/** A figure with no unit is taken for seconds only where nothing follows that it could count instead. */
const BARE_NUMBER = /^\d+(?:\.\d+)?(?= ?(?:$|[)"}<]|[.,;!](?!\d)))/;

/** The wait in a message such as "Try again in 1.5 minutes", "retry after 30" or "wait a minute". */
export function readSentence(text: string, now: number): number | undefined {
  const plain = text
    .slice(0, MAX_TEXT_LENGTH)
    .toLowerCase()
    .replace(/\s+/g, ' ')
    .replace(/\b(?:an?|one) (?=second|minute|hour|day)/g, '1 ')
    .replace(/(\d),(?=\d{3}\b)/g, '$1');
  for (const lead of plain.matchAll(LEAD)) {
    const start = lead.index + lead[0].length;
    const rest = plain.slice(start, start + 60);
    const duration = leadingDuration(rest);
    const figure =
      EPOCH.exec(rest)?.[0] ?? (duration ? `${duration.ms}ms` : (DATE.exec(rest) ?? BARE_NUMBER.exec(rest))?.[0]);
    const wait = parseWait(figure ?? '', now)?.ms;
    if (wait) return wait;
  }
  return undefined;
}
