// The presets, and what a pool sees of a member: the only file of this folder that other folders may import.
export { type FullEngine, createFullEngine } from './full-preset.js';
export { type Follower, type Guest, Host, type Needs, type Stay } from './host.js';
export type { Blocker, Standby } from './standby.js';
export { type Details, USUAL_ANSWER_MS, withDetails } from './take-stats.js';
export { KeptTurns } from './kept-turns.js';
export { createLightEngine } from './light-preset.js';
