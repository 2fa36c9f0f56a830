import type { Amounts } from '../limit/cost.js';
import type { Dispatcher } from '../queue/dispatcher.js';
import type { Gate } from '../queue/gate.js';
import type { Waiter } from '../queue/lane.js';
import type { Registry } from '../queue/registry.js';
import type { Clock } from '../support/clock.js';
import type { Agenda } from './agenda.js';
import type { Census } from './census.js';
import type { Hooks } from './hooks.js';
import type { BasicEngine } from './interface.js';
import type { News } from './news.js';
import type { SlotListener, Transit } from './slot.js';
import type { StoreLink } from './store.js';

/** The parts of one engine, which its calls and its features work with. */
export interface Core<Call extends Waiter<Call>> {
  readonly engine: BasicEngine;
  readonly clock: Clock;
  readonly registry: Registry<Call>;
  readonly dispatcher: Dispatcher<Call>;
  readonly agenda: Agenda;
  /** No call passes this gate, but its hold stops them all. */
  readonly pause: Gate;
  readonly transit: Transit;
  readonly census: Census;
  readonly news: News;
  readonly slots: SlotListener;
  /** What a call with that cost and priority is charged. */
  charged(amounts: Amounts, priority: number): Amounts;
  /** These two are there once the features have been made. */
  hooks: Hooks<Call>;
  link: StoreLink | undefined;
  /** Gives `end` each call that waits at `gate`, or anywhere, and returns how many there were. */
  endWaiting(gate: Gate | undefined, end: (call: Call) => unknown): number;
}
