/** Keeps the most recently used entries, up to a number and a total size. */
export class Lru<Value> {
  /** The least recently used first. */
  private readonly entries = new Map<string, { readonly value: Value; readonly size: number }>();
  private size = 0;

  /** @param dropped - Is told of each entry that goes, whatever the reason. */
  constructor(
    private readonly maxEntries: number,
    private readonly maxSize: number,
    private readonly dropped?: (value: Value, key: string) => void,
  ) {}

  get(key: string): Value | undefined {
    const entry = this.entries.get(key);
    if (!entry) return undefined;
    this.entries.delete(key);
    this.entries.set(key, entry);
    return entry.value;
  }

  /** Returns false for a value that is too large to keep. The key's old value goes either way. */
  set(key: string, value: Value, size: number): boolean {
    this.delete(key);
    if (size > this.maxSize) return false;
    this.entries.set(key, { value, size });
    this.size += size;
    while (this.entries.size > this.maxEntries || this.size > this.maxSize)
      this.delete(this.entries.keys().next().value!);
    return true;
  }

  delete(key: string): void {
    const entry = this.entries.get(key);
    if (!entry) return;
    this.entries.delete(key);
    this.size -= entry.size;
    this.dropped?.(entry.value, key);
  }
}
