// What the layers above may import of this folder: the two presets, and what a pool needs to watch its members.
export { type FullEngine, createFullEngine } from './full-preset.js';
export { type Follower, type Guest, Host, type Stay } from './host.js';
export type { Blocker, Needs, Standby } from './standby.js';
export { type Details, USUAL_ANSWER_MS, withDetails } from './take-stats.js';
export { KeptTurns } from './kept-turns.js';
export { createLightEngine } from './light-preset.js';
