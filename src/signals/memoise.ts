/** Far more than the header names of any real server. One that invents names only empties the memory now and then. */
const MOST_ENTRIES = 500;

/** Remembers the results of a pure function of a short text. */
export function memoise<T>(compute: (text: string) => T): (text: string) => T {
  const results = new Map<string, T>();
  return (text) => {
    const known = results.get(text);
    if (known !== undefined || results.has(text)) return known as T;
    if (results.size >= MOST_ENTRIES) results.clear();
    const result = compute(text);
    results.set(text, result);
    return result;
  };
}
