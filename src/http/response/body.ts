import { type JsonParser, parseJsonText } from './json.js';

/** How a body is read. `stream` leaves it in the response. */
export type ParseMode = 'auto' | 'json' | 'text' | 'bytes' | 'stream';

export const JSON_TYPE = /[/+-]json(-[\d.]+)?\s*(;|$)/i;
const TEXT_TYPE = /^\s*text\/|[/+-](xml|javascript|urlencoded|yaml|ndjson|jsonl)\b|charset=/i;
const UNKNOWN_TYPE = /^\s*($|(application|binary)\/octet-stream)/i;

export function toText(bytes: Uint8Array, type: string): string {
  const charset = /charset="?([\w-]+)/i.exec(type)?.[1];
  try {
    if (charset && !/^utf-?8$/i.test(charset)) return new TextDecoder(charset).decode(bytes);
  } catch {
    // An unknown charset is most likely UTF-8 too.
  }
  return new TextDecoder().decode(bytes);
}

/**
 * Goes by what the body is more than by its label, since servers often send JSON as text.
 *
 * @throws SyntaxError if JSON was promised or asked for, and this is none.
 */
export function parseBody(
  bytes: Uint8Array,
  type: string,
  mode: ParseMode,
  parseJson: JsonParser = parseJsonText,
): unknown {
  if (mode === 'bytes') return new Uint8Array(bytes);
  if (mode === 'text') return toText(bytes, type);
  if (bytes.length === 0) return undefined;
  if (mode === 'json' || JSON_TYPE.test(type)) {
    const text = toText(bytes, type);
    return /\S/.test(text) ? parseJson(text) : undefined;
  }
  const isText = TEXT_TYPE.test(type);
  if (!isText && !UNKNOWN_TYPE.test(type)) return new Uint8Array(bytes);
  const text = toText(bytes, type);
  const value = jsonOrText(text, parseJson);
  return value !== text || isText || (type === '' && !text.includes('\ufffd')) ? value : new Uint8Array(bytes);
}

/** Only objects and arrays count, so that the text `007` or `true` stays text. */
export function jsonOrText(text: string, parseJson: JsonParser = parseJsonText): unknown {
  try {
    return /^\s*[[{]/.test(text) ? parseJson(text) : text;
  } catch {
    return text;
  }
}
