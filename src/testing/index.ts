export { simulateApi } from './simulate-api.js';
export type {
  Arrival,
  BadSpell,
  ListenOptions,
  SimulatedApi,
  SimulatedApiOptions,
  SimulatedLimit,
  SimulatedServer,
} from './types.js';
export { VirtualClock } from './virtual-clock.js';
