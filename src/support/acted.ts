/** In the global registry, since a program may hold several copies of this package. */
const ACTED = /* @__PURE__ */ Symbol.for('throttled-api-handler.mayHaveActed');

/**
 * Marks the error or the headers with which a call has ended, after a write of that call may have been applied. The last
 * answer alone, such as a 429 behind a redirect, would let a retry around the call make that write again.
 */
export function markActed(outcome: unknown): void {
  if (Object(outcome) === outcome) Reflect.defineProperty(outcome as object, ACTED, { value: true });
}

export function isMarkedActed(outcome: unknown): boolean {
  return Object(outcome) === outcome && ACTED in (outcome as object);
}
