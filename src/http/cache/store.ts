import { checkWhole, invalid } from '../../support/checks.js';
import { Lru } from '../../support/collections/lru.js';

const MOST_ENTRIES = 1_000_000;

/** A response as bytes, so that every caller parses a value of its own. */
export interface Entry {
  /** That of the request, and that of the answer if a redirect led elsewhere. */
  readonly paths: readonly string[];
  readonly url: URL;
  readonly hasLeftOrigin: boolean;
  readonly status: number;
  readonly headers: Headers;
  readonly bytes: Uint8Array;
  /** When the server made it. */
  readonly createdAt: number;
  readonly freshUntil: number;
  /** Which token it was fetched with. */
  readonly generation: string;
}

/** The entries, bounded in number and size, and findable by path. */
export class EntryStore {
  private readonly entries: Lru<Entry>;
  private readonly keysByPath = new Map<string, Set<string>>();

  constructor(maxEntries: number, maxBytes: number) {
    if (checkWhole('cache.maxEntries', maxEntries, 1) > MOST_ENTRIES) {
      throw invalid('cache.maxEntries', `at most ${MOST_ENTRIES}`, maxEntries);
    }
    this.entries = new Lru(maxEntries, checkWhole('cache.maxBytes', maxBytes, 1), ({ paths }, key) => {
      for (const path of paths) {
        const keys = this.keysByPath.get(path);
        if (keys?.delete(key) && keys.size === 0) this.keysByPath.delete(path);
      }
    });
  }

  get paths(): string[] {
    return [...this.keysByPath.keys()];
  }

  get(key: string): Entry | undefined {
    return this.entries.get(key);
  }

  set(key: string, entry: Entry | undefined): void {
    if (!entry) return this.entries.delete(key);
    if (!this.entries.set(key, entry, entry.bytes.length)) return;
    for (const path of entry.paths)
      this.keysByPath.set(path, (this.keysByPath.get(path) ?? new Set<string>()).add(key));
  }

  drop(path: string): void {
    for (const key of this.keysByPath.get(path) ?? []) this.entries.delete(key);
  }
}
