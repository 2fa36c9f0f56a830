import { JSONParse } from 'json-with-bigint';
import { NUMBER_MARK } from '../response/json.js';

/** A fraction with more digits than a double keeps, as in a timestamp to the nanosecond. It is sent as it came. */
class LongDecimal {
  constructor(private readonly digits: string) {}

  toString(): string {
    return this.digits;
  }

  toJSON(): string {
    return NUMBER_MARK + this.digits;
  }
}

/** Parses JSON without rounding any number. */
export function parseExactly(text: string): unknown {
  let isInString = false;
  const marked = text.replace(/\\.|"|-?\d[\d.e+-]*/gi, (token) => {
    if (token === '"') isInString = !isInString;
    const isRounded = !isInString && token.length > 16 && /^-?\d+\.\d+$/.test(token) && String(+token) !== token;
    return isRounded ? `"${NUMBER_MARK}${token}"` : token;
  });
  return JSONParse(marked, (_, value: unknown) =>
    typeof value === 'string' && value.startsWith(NUMBER_MARK)
      ? new LongDecimal(value.slice(NUMBER_MARK.length))
      : value,
  );
}
