import type { Field } from './fields.js';
import type { Signals } from './types.js';

/** How far a refusal reaches. A `resource` is narrower than the scopes that the user has named. */
export type Reach = Signals['scope'] | 'resource';

/** What a stated type of limit covers. A type that is not known to cover everything is taken to cover the route. */
export function scopeNamed(type: string): Signals['scope'] {
  if (type.trim() === '') return undefined;
  return /^(?:global|application|app)(?:$|[ ,_-])/i.test(type.trim()) ? 'global' : 'route';
}

/** What a refusal concerns, from a header such as `X-Rate-Limit-Type: method` or `X-RateLimit-Global: true`. */
export function readScope(fields: readonly Field[]): Reach {
  const named = fields.filter((field) => field.role === 'scope');
  if (named.some(({ value }) => /^(?:shared|resource)\b/i.test(value))) return 'resource';
  const scopes = named.map(({ value }) => (/^true\b/i.test(value) ? 'global' : scopeNamed(value)));
  return scopes.includes('global') ? 'global' : scopes.find(Boolean);
}
