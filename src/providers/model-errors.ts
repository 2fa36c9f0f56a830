import { at } from './json.js';

/** What `statusOfEvent` gives for an event that comes before any output. */
export const NO_OUTPUT_YET = 100;

/** By the words in an error's code, type or status. The first match wins. */
const STATUSES: readonly (readonly [RegExp, number])[] = [
  [/rate.?limit|too.?many.?requests|quota|resource.?exhausted/i, 429],
  [/overloaded|unavailable/i, 503],
  [/billing/i, 402],
  // These blame the request, which would only fail again.
  [
    /invalid|unsupported|bad.?request|malformed|missing|mismatch|parse|empty|too.?(large|long|small)|context.?length/i,
    400,
  ],
  [/policy|filter|safety|blocked|not.?found|download|precondition|conflict|permission|authenticat/i, 400],
];

/** The status that an error inside a model's 200 stands for: its code if that is one, and 500 if nothing is known of it. */
export function statusOfError(error: unknown): number | undefined {
  if (!error) return undefined;
  const names = ['code', 'status', 'type'].map((key) => String(at(error, key) ?? ''));
  const status = names.find((name) => /^[45]\d\d$/.test(name));
  if (status) return Number(status);
  return names.flatMap((name) => STATUSES.find(([words]) => words.test(name))?.[1] ?? [])[0] ?? 500;
}
