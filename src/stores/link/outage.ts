/** How a handler with a `fallbackShare` stands to its store. */
export type Outage =
  | { readonly state: 'none' }
  /** Calls start without the store, under the share. It was last found silent at `overdueAt`. */
  | { readonly state: 'alone'; readonly overdueAt: number }
  /** The store is back. The share still applies for a while, in which others report what they spent. */
  | { readonly state: 'rejoining'; readonly until: number };

export const NO_OUTAGE: Outage = { state: 'none' };

/** Until when the `fallbackShare` applies. */
export function shareEndsAt(outage: Outage): number {
  if (outage.state === 'rejoining') return outage.until;
  return outage.state === 'alone' ? Infinity : -Infinity;
}
