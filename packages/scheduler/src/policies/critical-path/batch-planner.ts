import { grown } from "../../collections/grown.js";
import { NONE } from "../../collections/id-list.js";
import { type AccountId, NO_WORKER, type PolicyContext, type TransactionId } from "../../policy.js";
import type { ConflictChains } from "./conflict-chains.js";

// How much work may be queued on a worker, in compute units.
/** Enough to hide a message's round trip: over two full batches of plain transfers. */
const MIN_DEPTH = 60_000;
const MAX_DEPTH = 5_000_000;
/** Queued work holds locks without running, so it is limited to this share of the longest chain's slack. */
const SHARE_OF_SLACK = 1 / 16;
/** Or, if that is more, this share of the whole schedule. */
const SHARE_OF_SCHEDULE = 1 / 128;
/** Locks that nobody waits for cost nothing. While conflicts are rare, a queue may hold this share of a worker's work. */
const SHARE_WITHOUT_CONFLICTS = 2 / 3;
/** And at least this much, so that the end of a block does not go out one transaction at a time. */
const MIN_CONFLICT_FREE_DEPTH = 300_000;
/** Conflicts are rare while there is one in this many starts or fewer. */
const STARTS_PER_CONFLICT = 4;
/** Queues are at their deepest after this many more starts than the conflicts account for. */
const MAX_CONFLICT_FREE_STARTS = 256;
const BATCH_TRANSACTIONS = 64;

/**
 * Picks workers and sizes batches. Deep queues and large batches save messages; shallow queues and small batches free
 * locks sooner and let the most urgent transaction take the first idle worker.
 */
export class BatchPlanner {
  /** Per worker: the expected work of what it has not answered. */
  private readonly queued: Float64Array;
  /** Per worker: the same for the batch being built. */
  private readonly building: Float64Array;
  /** Per worker: how much work it may hold in this pass. */
  private readonly limits: Float64Array;
  private readonly buildingCount: Int32Array;
  /** Per affinity account: the worker that last ran it, and so holds its copy, plus one. */
  private lastWorkers = new Uint8Array(0);
  private readonly waitingAffinities: Int32Array;
  /** From 0 to MAX_CONFLICT_FREE_STARTS. */
  private conflictFreeStarts = 0;
  private depth = 0;
  /** How much a worker may hold in estimates. */
  private maxCost = Number.POSITIVE_INFINITY;
  private batchWork = 0;
  /** The worker whose batch takes transactions that could go anywhere. */
  private filling = NO_WORKER;
  private openCount = 0;

  constructor(
    private readonly context: PolicyContext,
    private readonly chains: ConflictChains,
  ) {
    this.queued = new Float64Array(context.workerCount);
    this.waitingAffinities = new Int32Array(context.workerCount).fill(NONE);
    this.limits = new Float64Array(context.workerCount);
    this.building = new Float64Array(context.workerCount);
    this.buildingCount = new Int32Array(context.workerCount);
  }

  get anyOpen(): boolean {
    return this.openCount > 0;
  }

  /** Whether conflicts are so rare that keeping accounts on one worker matters more than freeing their locks. */
  get areConflictsRare(): boolean {
    return this.conflictFreeStarts > MAX_CONFLICT_FREE_STARTS / 2;
  }

  beginPass(): void {
    const { workerCount } = this.context;
    const { totalWork, longest } = this.chains;
    const share = totalWork / workerCount;
    const wanted = Math.max((share - longest) * SHARE_OF_SLACK, Math.max(share, longest) * SHARE_OF_SCHEDULE);
    const deepest = Math.max(MIN_CONFLICT_FREE_DEPTH, Math.max(share, longest) * SHARE_WITHOUT_CONFLICTS);
    const deep = Math.min(MAX_DEPTH, deepest) * (this.conflictFreeStarts / MAX_CONFLICT_FREE_STARTS) ** 3;
    this.depth = Math.min(MAX_DEPTH, Math.max(MIN_DEPTH, wanted, deep));
    this.lastWorkers = grown(this.lastWorkers, this.context.accountCapacity);
    this.batchWork = Math.min(this.depth / 2, Math.max(share, longest));
    this.filling = NO_WORKER;
    this.openCount = 0;
    // Near the end of a block, its room for estimates is what limits the queues, and one must not take it all.
    let room = this.context.remainingBlockCost;
    for (let worker = 0; worker < workerCount; worker++) room += this.context.queuedCost(worker);
    this.maxCost = this.areConflictsRare ? room / workerCount : Number.POSITIVE_INFINITY;
    for (let worker = 0; worker < workerCount; worker++) {
      this.endBatch(worker);
      // Adding to a nearly full queue would only make small batches.
      const fullness = Math.max(
        this.queued[worker] / this.depth,
        this.context.queuedCost(worker) / this.maxCost,
      );
      const isNearlyFull = this.areConflictsRare && fullness > 2 / 3;
      this.limits[worker] = isNearlyFull ? 0 : this.depth;
      if (this.isOpen(worker)) this.openCount++;
    }
  }

  isOpen(worker: number): boolean {
    return (
      this.queued[worker] < this.limits[worker] &&
      this.context.queuedCost(worker) <= this.maxCost &&
      this.context.hasRoom(worker)
    );
  }

  /** An open worker for a transaction that could go anywhere. Only while `anyOpen`. */
  choose(transaction: TransactionId, affinity: AccountId): number {
    const work = this.chains.work[transaction];
    const { filling, queued } = this;
    const last = affinity === NONE ? NO_WORKER : this.lastWorkers[affinity] - 1;
    if (last !== NO_WORKER && this.isOpen(last) && (this.areConflictsRare || queued[last] === 0)) return last;
    if (filling !== NO_WORKER && this.building[filling] + work <= this.batchWork && this.isOpen(filling)) {
      return filling;
    }
    let best = NO_WORKER;
    for (let worker = 0; worker < queued.length; worker++) {
      if ((best === NO_WORKER || queued[worker] < queued[best]) && this.isOpen(worker)) best = worker;
    }
    this.filling = best;
    return best;
  }

  /** False, as from the context's `assign`, if it does not fit or the ring to `worker` has just filled. */
  assign(transaction: TransactionId, worker: number, affinity: AccountId): boolean {
    const work = this.chains.work[transaction];
    if (this.building[worker] > 0 && this.building[worker] + work > this.batchWork) this.endBatch(worker);
    const assigned = this.context.assign(transaction, worker);
    if (assigned) {
      if (affinity !== NONE) this.lastWorkers[affinity] = worker + 1;
      if (this.conflictFreeStarts < MAX_CONFLICT_FREE_STARTS) this.conflictFreeStarts++;
      this.queued[worker] += work;
      this.building[worker] += work;
      if (++this.buildingCount[worker] === BATCH_TRANSACTIONS) {
        this.endBatch(worker);
        this.filling = NO_WORKER;
      }
    }
    if (!this.isOpen(worker)) this.openCount--;
    return assigned;
  }

  /** A transaction has to wait for a lock other than that of its affinity account. */
  noteConflict(): void {
    this.conflictFreeStarts = Math.max(0, this.conflictFreeStarts - STARTS_PER_CONFLICT);
  }

  /** The transactions of `affinity` wait for room on `worker`. Only the first in a pass, the most urgent, is kept. */
  noteWaiting(affinity: AccountId, worker: number): void {
    if (this.waitingAffinities[worker] === NONE) this.waitingAffinities[worker] = affinity;
  }

  /** The affinity account that waits for `worker`, if that has room now; or NONE. Each is returned once. */
  affinityWaitingFor(worker: number): AccountId {
    const affinity = this.waitingAffinities[worker];
    if (affinity === NONE || !this.isOpen(worker)) return NONE;
    this.waitingAffinities[worker] = NONE;
    return affinity;
  }

  answered(transaction: TransactionId, worker: number): void {
    this.queued[worker] -= this.chains.work[transaction];
  }

  private endBatch(worker: number): void {
    if (this.buildingCount[worker] > 0) this.context.flush(worker);
    this.building[worker] = 0;
    this.buildingCount[worker] = 0;
  }
}
