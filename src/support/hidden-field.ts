export interface HiddenField<T> {
  of(owner: object): T;
  /** For a value that may be of another class. */
  find(owner: unknown): T | undefined;
  set(owner: object, value: T): void;
}

/**
 * A private field for a class of the public API. A `#field` cannot be read through a Proxy, such as Vue's `reactive()`.
 * The value is inside a function, which logs do not open and such a Proxy does not wrap.
 */
export function hiddenField<T>(): HiddenField<T> {
  const key = Symbol('hidden');
  return {
    of: (owner) => (owner as Record<symbol, () => T>)[key]!(),
    find: (owner) => (owner as Record<symbol, (() => T) | undefined> | null | undefined)?.[key]?.(),
    set: (owner, value) => void Object.defineProperty(owner, key, { value: () => value, configurable: true }),
  };
}
