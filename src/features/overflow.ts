import { amountUnder } from '../limit/cost.js';
import type { Obstacle } from '../queue/gate.js';
import { AT_ONCE } from '../engine/agenda.js';
import type { Call } from '../engine/call.js';
import type { Core } from '../engine/core.js';
import type { Feature } from '../engine/engine.js';
import { QueueFullError } from '../engine/errors.js';

/** Rejects the calls that would have to wait beyond `maxQueued`. */
export class Overflow implements Feature {
  /** Calls that came to a full queue, to be judged once all that can start has started. The newest is last. */
  private readonly newcomers: Call[] = [];
  /** Calls that may yet turn out not to wait, once the store has answered. */
  private readonly undecided: Call[] = [];

  constructor(
    private readonly core: Core<Call>,
    private readonly maxQueued: number,
  ) {}

  linedUp(call: Call): void {
    if (this.core.census.waiting <= this.maxQueued) return;
    this.newcomers.push(call);
    this.core.agenda.add(AT_ONCE, () => this.judge(this.newcomers.pop()!));
  }

  storeAnswered(): void {
    for (const call of this.undecided.splice(0).sort((a, b) => a.id - b.id)) this.linedUp(call);
  }

  private judge(call: Call): void {
    const { waiting, reserved } = this.core.census;
    const [isQueued, isReserved] = [call.phase.name === 'queued', call.phase.name === 'reserved'];
    if (waiting <= this.maxQueued || (!isQueued && !isReserved)) return;
    if (isQueued && waiting - this.permittedBeside(call) <= this.maxQueued) return;
    // While the store has room to spare, a call that was not reserved is held by a limit, whatever the store says.
    const mayFit = isReserved || this.core.link?.hasRoom === false || waiting - reserved <= this.maxQueued;
    if (reserved > 0 && mayFit) this.undecided.push(call);
    else call.fail(new QueueFullError(`The queue is full: maxQueued is ${this.maxQueued}`));
  }

  /** How many calls the given limits would let start, where only the handler's own caution holds them. */
  private permittedBeside({ lane: { gates }, amounts }: Call): number {
    const now = this.core.clock.now();
    const isCaution = (obstacles: Obstacle[]): boolean =>
      obstacles.length > 0 && obstacles.every(({ reason }) => reason === 'congestion');
    if (!isCaution(gates.flatMap((gate) => gate.obstacles(amounts, now, gates)))) return 0;
    const given = gates.flatMap((gate) => gate.uses(now)).filter(({ learned }) => !learned);
    const rooms = given.map(({ limit, capacity, used }) =>
      Math.floor((capacity - used) / amountUnder(limit!, amounts)),
    );
    return rooms.length > 0 ? Math.min(...rooms.filter((room) => room >= 0)) : 0;
  }
}
