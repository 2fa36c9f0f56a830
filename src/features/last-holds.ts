import type { Call } from '../engine/call.js';
import type { Gate } from '../queue/gate.js';
import type { HoldReason } from '../queue/scope.js';

/** Remembers why calls wait, for the `heldBy` of their starts. Those in one lane wait for what holds its first. */
export class LastHolds {
  /** By lane, by gate, and by a call that waits out of line. */
  private readonly reasons = new WeakMap<object, HoldReason>();
  private readonly refused = new WeakSet<object>();
  private readonly parkedAt = new WeakMap<object, number>();
  private pausedUntil = -Infinity;

  wasRefused(call: object): void {
    this.refused.add(call);
  }

  moved(call: Call): void {
    const { name } = call.phase;
    if (name === 'backoff') this.reasons.set(call, this.refused.has(call) ? 'refusal' : 'backoff');
    else if (name === 'blocked') this.reasons.set(call, 'limit');
  }

  gateChanged(gate: Gate, call: Call | undefined, now: number): void {
    if (gate.role === 'pause') this.pausedUntil = Math.max(now, gate.heldUntil());
    if (!call) return;
    const [longest] = gate.obstacles(call.amounts, now, call.lane.gates).sort((a, b) => b.until - a.until);
    // With no obstacle of its own, it is behind an earlier call.
    const reason = longest?.reason ?? call.job?.holdReason?.() ?? this.reasons.get(gate) ?? 'backoff';
    this.reasons.set(gate, reason).set(call.lane, reason);
    this.parkedAt.set(call.lane, now);
  }

  /** Gives the reason for a call that starts, and forgets it. */
  take(call: Call): HoldReason | undefined {
    const { reasons } = this;
    const { lane, waitingSince } = call;
    const ofLane = reasons.get(lane);
    const wasPaused = this.pausedUntil > Math.max(waitingSince, ofLane ? this.parkedAt.get(lane)! : -Infinity);
    const reason = wasPaused ? 'pause' : (ofLane ?? reasons.get(call));
    reasons.delete(call);
    this.refused.delete(call);
    if (lane.length === 0) reasons.delete(lane);
    return reason;
  }

  /** A lane that has emptied has no hold to pass on. */
  accepted({ lane }: Call): void {
    if (lane.length <= 1) this.reasons.delete(lane);
  }
}
