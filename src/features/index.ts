// The presets: the only file of this folder that other folders may import.
export { type FullEngine, createFullEngine } from './full-preset.js';
export { KeptTurns } from './kept-turns.js';
export { createLightEngine } from './light-preset.js';
