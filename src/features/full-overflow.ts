import type { Call } from '../engine/call.js';
import { amountUnder } from '../limit/cost.js';
import type { Obstacle } from '../queue/gate.js';
import { Overflow } from './overflow.js';

/** `maxQueued` where a call may also wait for a store or for the handler's own caution, neither of which counts. */
export class FullOverflow extends Overflow {
  /** Calls that may yet turn out not to wait, once the store has answered. */
  private readonly undecided: Call[] = [];

  storeAnswered(): void {
    for (const call of this.undecided.splice(0).sort((a, b) => a.id - b.id)) this.linedUp(call);
  }

  /** A call of a pool is reserved until its member has answered. */
  moved({ job, phase }: Call): void {
    if (this.undecided.length > 0 && job?.reserved && phase.name !== 'reserved') this.storeAnswered();
  }

  protected override overflow(call: Call): void {
    const { waiting, reserved } = this.core.census;
    const isReserved = call.phase.name === 'reserved';
    if (!isReserved && waiting - this.permittedBeside(call) <= this.maxQueued) return;
    // While the store has room to spare, a call that was not reserved is held by a limit, whatever the store says.
    const mayFit = isReserved || this.core.link?.hasRoom === false || waiting - reserved <= this.maxQueued;
    if (reserved > 0 && mayFit) this.undecided.push(call);
    else this.makeRoom(call);
  }

  /** It is sure now that the newcomer has to wait. */
  protected makeRoom(newcomer: Call): void {
    this.reject(newcomer);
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
