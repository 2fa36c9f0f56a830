import { amountUnder } from '../limit/cost.js';
import type { Obstacle } from '../queue/gate.js';
import type { Call, CallServices } from './call.js';
import { QueueFullError } from './errors.js';

/** Rejects the calls that would have to wait beyond `maxQueued`. */
export class Overflow {
  /** Calls that may yet turn out not to wait, once the store has answered. */
  private undecided: Call[] = [];

  /** @param hasRoom - Whether the store, if any, takes another reservation. */
  constructor(
    private readonly maxQueued: number,
    private readonly services: CallServices,
    private readonly hasRoom: () => boolean,
  ) {}

  /** An alarm that is already due rings once all that can start has started; the newest call's rings first. */
  check(call: Call): void {
    if (this.services.census.waiting > this.maxQueued) this.services.agenda.add(-call.id, () => this.judge(call));
  }

  checkUndecided(): void {
    for (const call of this.undecided.splice(0)) this.check(call);
  }

  private judge(call: Call): void {
    const { waiting, reserved } = this.services.census;
    if (waiting <= this.maxQueued || (call.state !== 'queued' && !call.isReserved)) return;
    if (call.state === 'queued' && waiting - this.permittedBeside(call) <= this.maxQueued) return;
    // While the store has room to spare, a call that was not reserved is held by a limit, whatever the store says.
    const mayFit = call.isReserved || !this.hasRoom() || waiting - reserved <= this.maxQueued;
    if (reserved > 0 && mayFit) this.undecided.push(call);
    else call.fail(new QueueFullError(`The queue is full: maxQueued is ${this.maxQueued}`));
  }

  /** How many calls the given limits would let start, where only the handler's own caution holds them. */
  private permittedBeside({ lane: { gates }, amounts }: Call): number {
    const now = this.services.clock.now();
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
