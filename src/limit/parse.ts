import { invalid, quote } from '../support/checks.js';
import { LONGEST_PERIOD_MS } from './periods.js';

export interface ParsedLimit {
  count: number;
  /** Absent for a concurrent limit. */
  windowMs?: number;
  part?: string;
  /** What it counts, if that is neither calls nor tokens. */
  noun?: string;
}

const LONGEST_TEXT = 1000;
const ACCEPTED = 'like "20/s", "100 per 2 minutes" or "20:1,100:120"';

const UNITS: [RegExp, number][] = [
  [/^(ms|msecs?|millis(econds?)?)$/, 1],
  [/^(s|secs?|seconds?)$/, 1000],
  [/^(m|mins?|minutes?)$/, LONGEST_PERIOD_MS.minute],
  [/^(h|hrs?|hours?|hourly)$/, LONGEST_PERIOD_MS.hour],
  [/^(d|days?|daily)$/, LONGEST_PERIOD_MS.day],
  [/^(w|wks?|weeks?|weekly)$/, 7 * LONGEST_PERIOD_MS.day],
  [/^(mo|months?|monthly)$/, LONGEST_PERIOD_MS.month],
];

const NUMBER = String.raw`[1-9]\d{0,2}(?:[,_' ]\d{3})+|\d+(?:\.\d+)?`;
const SCALES: Record<string, number> = {
  dozen: 12,
  hundred: 100,
  k: 1e3,
  thousand: 1e3,
  m: 1e6,
  million: 1e6,
  bn: 1e9,
  billion: 1e9,
};
const COUNT = String.raw`(?<count>${NUMBER})(?<scale>(?:[ -]?(?:${Object.keys(SCALES).join('|')})(?:(?<=[a-z]{5})s)?\b)*) ?`;
/** Any other word that would change the count, were it taken for part of a noun. */
const NUMERAL =
  /\b(?:(?:dozen|hundred|thousand|[a-z]+illion|tenth|third|fourth|fifth|quarter|lakh|lac|crore|gross|grand)(?:th)?s?|half|halves|double|twice|triple|mil|mln|mio|mm|mn|bil|squared|percent|plus|minus|zero|one|two|three|four|five|six|seven|eight|nine|tens?|eleven|twelve|[a-z]+teen|(?:twen|thir|for|fif|six|seven|eigh|nine)ty|(?:kilo|mega|giga|milli|[km]tok|[km]req)[a-z]*)\b/;
const KNOWN_NOUN = String.raw`(?:r|req|request|call|query|queries|hit|op|operation|message|credit|point|token)s?\b`;
/** Any other thing that is counted. A size is no count of calls, and is refused. */
const OTHER_NOUN = String.raw`(?!(?:per|every|each|in|an?|at|and|concurrent|parallel|[kmgt]i?b|[a-z]*(?:bytes?|bits?)|char(?:acter)?s?)\b)[a-z]{2,20}\b`;
const NOUN = String.raw`(?<noun>(?:${OTHER_NOUN} ){0,2}?(?:${KNOWN_NOUN}|${OTHER_NOUN}))\.? ?`;
const FORMS = [
  // No thousands in the seconds: in "20:1,100:120" the comma ends the limit.
  String.raw`(?::|; ?w ?=) ?(?<seconds>\d+(?:\.\d+)?)`,
  String.raw`(?<concurrent>concurrent|parallel|at once|in flight)(?: (?:request|call)s?)?`,
  String.raw`(?<initial>[rqt])p(?<letter>[smhd])\b`,
  String.raw`(?:\/|(?:per|every|each|in|an?)\b|(?=[a-z]+ly\b)) ?(?<length>${NUMBER})?[ -]?(?<unit>[a-z]+)(?:\(s\))?`,
];
const ONE_LIMIT = `${COUNT}(?:${NOUN})??(?:${FORMS.join('|')})\\.?(?:$|(?: ?(?:[,;+&|]|and\\b))+ ?| )`;

/** Reads a list of limits from left to right, since only its place tells what a comma means. */
export function parseLimits(text: string): ParsedLimit[] {
  if (typeof text !== 'string') throw invalid('The limit text', `a string ${ACCEPTED}`, text);
  if (text.length > LONGEST_TEXT) throw invalid('The limit text', `at most ${LONGEST_TEXT} characters long`, text);

  const plain = text
    .trim()
    .toLowerCase()
    .replace(/[\r\n]+/g, ';')
    .replace(/\s+/g, ' ');
  const pattern = new RegExp(ONE_LIMIT, 'y');
  const limits: ParsedLimit[] = [];
  do {
    const rest = plain.slice(pattern.lastIndex);
    const words = pattern.exec(plain)?.groups;
    const limit = words && toLimit(words);
    if (!limit) throw unreadable(text, rest);
    limits.push(limit);
  } while (pattern.lastIndex < plain.length);
  return limits;
}

function unreadable(text: string, rest: string): Error {
  const { message } = invalid('The limit text', `${ACCEPTED}, with counts above 0`, text);
  const [part] = rest.split(/, |;(?! ?w ?=)|[+&|]| and /);
  return new TypeError(part ? `${message}: ${quote(part.trim())} cannot be read` : message);
}

function toLimit(words: Partial<Record<string, string>>): ParsedLimit | undefined {
  const { count: digits = '', scale, noun, seconds, concurrent, initial, letter, length = '1', unit } = words;
  // "1.000" is one to some people and a thousand to others.
  if (/^[1-9]\d*\.\d{3}$/.test(digits) && !scale) return undefined;
  if (NUMERAL.test(noun ?? '')) return undefined;
  const factor = scale?.match(/[a-z]+/g)?.reduce((product, word) => product * SCALES[word.replace(/s$/, '')]!, 1);
  const amount = factor ? Math.round(toNumber(digits) * factor) : toNumber(digits);
  const count = Math.max(1, Math.floor(amount));
  if (!Number.isSafeInteger(count) || amount <= 0) return undefined;

  const part = initial === 't' && letter !== 's' ? 'tokens' : partNamedBy(noun);
  if (concurrent) return count === amount ? { count, part } : undefined;
  const unitMs = UNITS.find(([names]) => names.test(unit ?? letter ?? 's'))?.[1] ?? 0;
  const windowMs = toNumber(seconds ?? length) * unitMs;
  // A fraction keeps its rate, with a whole count in another window.
  if (!(windowMs > 0)) return undefined;
  const wholeMs = count === amount ? windowMs : Math.ceil((windowMs * count) / amount);
  return {
    count,
    windowMs: wholeMs,
    part,
    noun: /\b(?:r|req|request|call|time)s?$/.test(noun ?? '') ? undefined : noun,
  };
}

function partNamedBy(noun = ''): string | undefined {
  if (!/\btokens?$/.test(noun)) return undefined;
  const direction = /\b(in|out)put\b/.exec(noun)?.[0];
  return direction ? `${direction}Tokens` : 'tokens';
}

function toNumber(digits: string): number {
  return Number(digits.replace(/[,_' ]/g, ''));
}
