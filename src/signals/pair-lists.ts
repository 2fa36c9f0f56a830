import { windowName } from './duration.js';
import { joinName, valueOf, type Family } from './family.js';
import { cleanQuota } from './sanitise.js';
import type { Quota } from './types.js';

function parsePairs(text = ''): { count: number; windowMs: number }[] {
  const pairs = text.split(',').map((item) => /^\s*(\d{1,12}) ?: ?(\d{1,9})\s*$/.exec(item));
  return pairs.filter((pair) => pair !== null).map((pair) => ({ count: +pair[1]!, windowMs: +pair[2]! * 1000 }));
}

function scopeOf(subject: readonly string[]): Quota['scope'] {
  if (subject.some((word) => /^(?:method|route|endpoint)$/.test(word))) return 'route';
  return subject.some((word) => /^(?:app|application|global)$/.test(word)) ? 'global' : undefined;
}

/**
 * Lists of `count:seconds`, such as `20:1,100:120`, with a twin header for the use so far. The use can exceed the
 * limit, so `remaining` can be negative here and nowhere else.
 */
export function readPairLists(family: Family): Quota[] {
  if (!family.fields.some((field) => field.certain && field.value.includes(':'))) return [];
  const uses = parsePairs(valueOf(family, 'used'));
  const scope = scopeOf(family.subject);
  const quotas = parsePairs(valueOf(family, 'limit')).map(({ count, windowMs }) => {
    const name = joinName(...family.subject, windowName(windowMs));
    const quota = cleanQuota({ name, limit: count, windowMs, scope });
    const use = uses.find((pair) => pair.windowMs === windowMs);
    if (quota && use) quota.remaining = count - use.count;
    return quota;
  });
  return quotas.filter((quota) => quota !== undefined);
}
