/** What is at the end of those keys, in a body that may have any shape. */
export function at(json: unknown, ...keys: string[]): unknown {
  return keys.reduce((value, key) => (value as Record<string, unknown> | null | undefined)?.[key], json);
}

export function numberAt(json: unknown, ...keys: string[]): number | undefined {
  const value = at(json, ...keys);
  return typeof value === 'number' && value >= 0 && value < Infinity ? value : undefined;
}

export function textAt(json: unknown, ...keys: string[]): string | undefined {
  const value = at(json, ...keys);
  return typeof value === 'string' ? value : undefined;
}

export function listAt(json: unknown, ...keys: string[]): unknown[] {
  const value = at(json, ...keys);
  return Array.isArray(value) ? value : [];
}
