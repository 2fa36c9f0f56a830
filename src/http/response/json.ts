import { JSONParse } from 'json-with-bigint';

export type JsonParser = (text: string) => unknown;

/** An integer from 9e15 up, where a value can stand. Spelt out, the digits let V8 skip through most of a text. */
const LARGE_INTEGER = /[:,[\s-]\d\d\d\d\d\d\d\d\d\d\d\d\d\d\d\d(?:\d+|(?<=9\d{15}))\s*[,}\]]/;
/** Begins a string that stands for a number. It is random, so that no text from outside can pose as one. */
export const NUMBER_MARK = /* @__PURE__ */ (() => `number-${Math.random().toString(36).slice(2)}:`)();

/** As `JSON.parse`, but an integer that a double would round is a `bigint`. That takes several times as long. */
export function parseJsonText(text: string): unknown {
  return LARGE_INTEGER.test(text) || /^\s*[\d-]/.test(text) ? JSONParse(text) : JSON.parse(text);
}

/**
 * As `JSON.stringify`, with a `bigint` written as the number that it is. The library's own would not do: on Node 20 it
 * turns text that ends in `"5n` into broken JSON.
 */
export function toJsonText(json: unknown): string {
  let text: string | undefined;
  try {
    text = JSON.stringify(json);
  } catch {
    // A replacer makes it several times slower, so it is only for a value that fails without.
    text = JSON.stringify(json, (_, value: unknown) => (typeof value === 'bigint' ? NUMBER_MARK + value : value));
  }
  if (text === undefined) throw new TypeError(`json must be a value that JSON can hold, but is a ${typeof json}`);
  return text.includes(NUMBER_MARK) ? text.replace(new RegExp(`"${NUMBER_MARK}([\\d.-]+)"`, 'g'), '$1') : text;
}
