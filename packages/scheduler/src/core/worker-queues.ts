import type { TransactionEntry } from "./transaction-entry.js";
import type { TransactionTable } from "./transaction-table.js";

/** The most that one message may carry. */
const BATCH_TRANSACTIONS = 64;

/** Receives each finished batch: the first `count` of `transactions`, an array that is reused. */
export type SendBatch = (worker: number, transactions: Int32Array, count: number) => void;

/** What one worker has been assigned and has not answered. */
class WorkerQueue {
  cost = 0;
  count = 0;
  /** How many more batches may be sent. */
  room = 0;
  /** The batch being built. */
  readonly building = new Int32Array(BATCH_TRANSACTIONS);
  buildingCount = 0;
}

/** Puts what is assigned to each worker in batches, and counts it until it is answered. */
export class WorkerQueues {
  readonly workers: readonly WorkerQueue[];
  /** Transactions over all workers. */
  total = 0;
  /** How many workers can take another batch. */
  withRoom: number;

  constructor(
    private readonly table: TransactionTable,
    workerCount: number,
    maxBatches: number,
    private readonly send: SendBatch,
  ) {
    this.workers = Array.from({ length: workerCount }, () => new WorkerQueue());
    // A bundle ends the batch being built and needs one of its own, so one batch is always kept in reserve.
    for (const queue of this.workers) queue.room = maxBatches - 1;
    this.withRoom = workerCount;
  }

  push(entry: TransactionEntry, worker: number): void {
    const queue = this.workers[worker];
    if (entry.isBundle) this.flush(worker);
    entry.worker = worker;
    entry.endsBatch = false;
    queue.cost += entry.cost;
    queue.count++;
    this.total++;
    queue.building[queue.buildingCount++] = entry.id;
    if (entry.isBundle || queue.buildingCount === BATCH_TRANSACTIONS) this.flush(worker);
  }

  flush(worker: number): void {
    const queue = this.workers[worker];
    const count = queue.buildingCount;
    if (count === 0) return;
    queue.buildingCount = 0;
    this.table.entries[queue.building[count - 1]].endsBatch = true;
    if (--queue.room === 0) this.withRoom--;
    this.send(worker, queue.building, count);
  }

  answered(entry: TransactionEntry): void {
    const queue = this.workers[entry.worker];
    queue.cost -= entry.cost;
    queue.count--;
    this.total--;
    if (entry.endsBatch && queue.room++ === 0) this.withRoom++;
  }
}
