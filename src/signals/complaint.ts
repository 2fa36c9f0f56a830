/**
 * What an error says is wrong.
 *
 * - `rate`: too much was sent, and a wait will help.
 * - `credit`: the account has none left.
 * - `size`: the request is larger than the whole limit.
 * - `request`: something else about the request, as in a validation error.
 * - `subject`: what the request is about is missing, in conflict or declined.
 */
export type Complaint = 'rate' | 'credit' | 'size' | 'request' | 'subject';

const MAX_TEXT_LENGTH = 8192;

const RATE_CODE =
  /(?<![a-z])(?:user|app|api)?rate.?(?:limit|exceeded)|too.?many.?(?:requests|calls)|throttl|^slow.?down|(?:throughput|(?:request|bandwidth|call).?limit).?(?:exceeded|reached)|^resource.?exhausted|^over.?query.?limit|^429$/i;
const CREDIT_CODE =
  /(?:insufficient|exhausted|out.?of|(?<![a-z])no|not.?enough).?(?:quota|credit|balance)|(?:credit|balance)s?.?(?:exhausted|depleted|too.?low)|(?:spend|billing).{0,8}limit|usage.?limit.?(?:exceeded|reached)|budget.?exceeded/i;
const SUBJECT_CODE = /not.?found|no.?such|conflict|exists|duplicate|(?<![a-z])card|declined/i;
/** These are often the general class of an error, beside a code that says more. */
const REQUEST_CODE = /invalid|validation|missing|required|malformed|unknown|unsupported|already/i;

/** More than the bare words, which also occur in "Cannot query field rateLimit". */
const RATE_PROSE =
  /\brate[ -]?limit(?:ed|:)|\b(?:rate|(?:rate[ -]?|(?:request|call)s? )limits?) (?:[a-z]+ ){0,3}(?:exceeded|reached|hit)\b|\b(?:exceed(?:ed|s)|reached|hit|over|secondary) (?:\S+ ){0,4}(?:rate[ -]?limit|(?:request|call) (?:limit|rate))|too many (?:api |concurrent )?(?:requests|calls)|\b(?:banned|blocked) until \d{10}|too (?:quickly|frequent)|\bthrottled\b|resource_exhausted|exceed.{0,80}\b(?:requests|calls|queries) ?(?:per |\/)(?:sec|min|hour)/;
const CREDIT_PROSE =
  /\b(?:out of|insufficient|not enough|no(?: more| remaining)?|more|used all(?: \w+)?) (?:\w+ )?(?:credits|balance)\b|insufficient quota|\b(?:credits?|balance) (?:\w+ ){0,3}(?:too low|exhausted|depleted)|\b(?:spend(?:ing)?|billing)(?: hard)? (?:limit|cap)\b/;
/** Some APIs call the unit of their rate a credit. */
const SHORT_PERIOD = /\b(?:second|minute|hour)/;
/** A sentence that finds fault with the request may quote anything. */
const REQUEST_PROSE =
  /\b(?:(?:must|should|cannot|can't)(?: not)? be|invalid|required|not (?:a )?valid|parameter|field|value|not found|already exists|card|declined)\b/;
const QUOTED = /(?<!\w)(?:"[^"]{0,200}"|'[^']{0,200}'|`[^`]{0,200}`)/g;
const FIGURES = /\blimit:? (\d+)(?:[^.\d]{1,12}used:? \d+)?[^.\d]{1,12}requested:? ~?(\d+)/;
const SIZE_PROSE = /\blimit: 0\b(?!\.\d)|request too large|larger than max/;

/** The first that applies. Codes outrank prose, except that a general code for a rate may come with news that no wait helps. */
export function complaintIn(codes: readonly string[], texts: readonly string[]): Complaint | undefined {
  const plain = texts.map((text) => text.slice(0, MAX_TEXT_LENGTH).toLowerCase());
  const ownWords = plain.map((text) => text.replace(QUOTED, '').replace(/\s+/g, ' '));
  if (codes.some((code) => SUBJECT_CODE.test(code))) return 'subject';
  if (codes.some((code) => CREDIT_CODE.test(code))) return 'credit';
  if (ownWords.some((text) => CREDIT_PROSE.test(text) && !SHORT_PERIOD.test(text))) return 'credit';
  if (ownWords.some(isTooLarge)) return 'size';
  if (hasRateCode(codes)) return 'rate';
  if (codes.some((code) => REQUEST_CODE.test(code))) return 'request';
  const sentences = ownWords.flatMap((text) => text.split(/[.!;] /));
  return sentences.some((it) => RATE_PROSE.test(it) && !REQUEST_PROSE.test(it)) ? 'rate' : undefined;
}

export function hasRateCode(codes: readonly string[]): boolean {
  return codes.some((code) => RATE_CODE.test(code) && !REQUEST_CODE.test(code));
}

function isTooLarge(text: string): boolean {
  const [, limit, requested] = FIGURES.exec(text.replace(/(\d),(?=\d{3}\b)/g, '$1')) ?? [];
  return limit ? Number(requested) > Number(limit) : SIZE_PROSE.test(text);
}
