import type { Field, Role } from './fields.js';

/** The headers that describe one limit, or one list of limits. */
export interface Family {
  subject: string[];
  fields: Field[];
}

/** The value of a family's first header with this role. */
export function valueOf({ fields }: Family, role: Role): string | undefined {
  return fields.find((field) => field.role === role)?.value;
}

/** Joins the parts of a quota's name. */
export function joinName(...parts: (string | undefined)[]): string | undefined {
  return parts.filter(Boolean).join('-') || undefined;
}

/** Groups headers by their subject, whatever the order of its words. */
export function groupFamilies(fields: readonly Field[]): Family[] {
  const families = new Map<string, Family>();
  for (const field of fields) {
    // A plain `Retry-After` speaks of the response, not of a limit.
    if (field.role === 'scope' || field.role === 'other' || (field.role === 'retry' && !field.certain)) continue;
    const key = [...field.subject].sort().join();
    const family = families.get(key) ?? { subject: field.subject, fields: [] };
    family.fields.push(field);
    families.set(key, family);
  }
  const all = [...families.values()];
  return all.filter((family) => !handOver(family, all));
}

const has = (family: Family, role: Role): boolean => valueOf(family, role) !== undefined;
const isCounted = (family: Family): boolean => has(family, 'remaining') || has(family, 'used');

/**
 * A header often leaves out a word that its fellows have, as `Reset` does beside `Requests-Left`. It then joins them,
 * and of several such families the one nearest to running out, which is the one that servers report on.
 */
function handOver(stray: Family, families: readonly Family[]): boolean {
  if (isCounted(stray)) return false;
  const left = (family: Family): number => parseFloat(valueOf(family, 'remaining') ?? '') || 0;
  const heirs = families
    .filter((family) => isCounted(family) && stray.subject.every((word) => family.subject.includes(word)))
    .filter((family) => stray.fields.every(({ role, value }) => !has(family, role) && !value.includes('=')))
    .sort((a, b) => left(a) - left(b));
  // A name goes to all of them, since it must not move from one to another as they run down.
  heirs.forEach((heir, rank) => heir.fields.push(...stray.fields.filter(({ role }) => rank === 0 || role === 'name')));
  return heirs.length > 0;
}
