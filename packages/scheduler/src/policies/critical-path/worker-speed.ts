import type { PolicyContext } from "../../policy.js";

/** Half of what is known is forgotten whenever each worker has been busy for about this many slots. */
const MEMORY = 1 / 2;

/** Learns how much cost a busy worker gets through. Times are in paced slots. */
export class WorkerSpeed {
  private slot = 0;
  private cost = 0;
  private busyTime = 0;
  /** Per worker: its time up to here has been counted, or was idle. */
  private readonly countedUntil: Float64Array;

  constructor(private readonly context: PolicyContext) {
    this.countedUntil = new Float64Array(context.workerCount);
  }

  /** For one worker; Infinity until something has run. */
  get costPerSlot(): number {
    return this.cost > 0 && this.busyTime > 0 ? this.cost / this.busyTime : Infinity;
  }

  newSlot(): void {
    this.slot++;
  }

  /** `worker` has been assigned a transaction. */
  started(worker: number): void {
    const { context } = this;
    if (context.queuedCount(worker) === 1)
      this.countedUntil[worker] = this.slot + (context.slotProgress ?? 0);
  }

  answered(worker: number, actualCost: number): void {
    const { slotProgress, workerCount } = this.context;
    if (slotProgress === undefined) return;
    const now = this.slot + slotProgress;
    this.cost += actualCost;
    this.busyTime += Math.max(0, now - this.countedUntil[worker]);
    this.countedUntil[worker] = now;
    if (this.busyTime < MEMORY * workerCount) return;
    this.cost /= 2;
    this.busyTime /= 2;
  }
}
