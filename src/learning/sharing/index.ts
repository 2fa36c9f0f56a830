import { Notes } from './notes.js';
import { SharedQuota } from './shared-quota.js';

/** The part of learning that only a store needs. The store brings it, so that a bundle without one has none of it. */
export const SHARED_LEARNING = { Notes, SharedQuota };

// Declared here because the engine, which defines `Sharing`, may not import learning.
declare module '../../engine/index.js' {
  interface Sharing {
    readonly learning: typeof SHARED_LEARNING;
  }
}
