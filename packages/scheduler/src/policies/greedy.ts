import { NONE } from "../collections/id-list.js";
import { PriorityQueue } from "../collections/priority-queue.js";
import { ANY_WORKER, NO_WORKER, type Policy, type PolicyContext, type TransactionId } from "../policy.js";
import { BlockedTransactions } from "./blocked-transactions.js";

// Agave's defaults.
/** Split evenly over the workers. A soft limit: the transaction that crosses it is still assigned. */
const COST_IN_FLIGHT = 15_000_000;
const BATCH_TRANSACTIONS = 64;
const BATCH_BYTES = 4_622;

/** One worker's load during a pass. */
class WorkerLoad {
  /** Whether it can take more transactions. */
  isOpen = false;
  queuedCost = 0;
  queuedCount = 0;
  batchCount = 0;
  batchBytes = 0;
}

/**
 * Agave's greedy scheduler. Each pass goes through the transactions by priority and queues each on the least
 * loaded worker that its locks allow. One that no worker can take reserves nothing, so it can be overtaken
 * without end.
 */
export class GreedyPolicy implements Policy {
  private readonly queue: PriorityQueue;
  private readonly blocked: BlockedTransactions;
  private readonly costPerWorker: number;
  private readonly loads: WorkerLoad[];
  private openCount = 0;

  constructor(private readonly context: PolicyContext) {
    this.queue = new PriorityQueue(context.capacity);
    this.loads = Array.from({ length: context.workerCount }, () => new WorkerLoad());
    this.blocked = new BlockedTransactions(context, this.queue, (worker) => this.loads[worker].isOpen);
    this.costPerWorker = Math.floor(COST_IN_FLIGHT / context.workerCount);
  }

  add(transaction: TransactionId): void {
    this.queue.push(transaction, this.context.priority(transaction), this.context.arrival(transaction));
  }

  remove(transaction: TransactionId): void {
    this.queue.remove(transaction);
    this.blocked.remove(transaction);
  }

  schedule(): void {
    const { context, queue, blocked } = this;
    this.sendAll();
    if (this.openCount > 0) blocked.beginPass();
    while (this.openCount > 0 && queue.size > 0 && context.canAssign) {
      const transaction = queue.pop();
      const group = blocked.endPromotion(transaction);
      const eligible = context.eligibleWorker(transaction);
      const worker = eligible === ANY_WORKER ? this.leastLoaded() : eligible;
      if (worker === NO_WORKER || !this.loads[worker].isOpen) blocked.add(transaction);
      else if (context.assign(transaction, worker)) this.noteAssigned(transaction, worker);
      else context.defer(transaction);
      if (group !== NONE) blocked.promoteNext(group);
    }
  }

  private leastLoaded(): number {
    const { loads } = this;
    let best = NO_WORKER;
    let bestCost = 0;
    let bestCount = 0;
    for (let worker = 0; worker < loads.length; worker++) {
      const { isOpen, queuedCost, queuedCount } = loads[worker];
      const isLighter = queuedCost < bestCost || (queuedCost === bestCost && queuedCount < bestCount);
      if (!(isLighter || best === NO_WORKER) || !isOpen) continue;
      best = worker;
      bestCost = queuedCost;
      bestCount = queuedCount;
    }
    return best;
  }

  private noteAssigned(transaction: TransactionId, worker: number): void {
    const load = this.loads[worker];
    load.batchBytes += this.context.size(transaction);
    if (++load.batchCount >= BATCH_TRANSACTIONS || load.batchBytes >= BATCH_BYTES) this.sendAll();
    else if (!this.refresh(load, worker)) this.openCount--;
  }

  /** One full batch sends every worker's, so that none idles behind a batch that is slow to fill. */
  private sendAll(): void {
    this.openCount = 0;
    for (let worker = 0; worker < this.loads.length; worker++) {
      const load = this.loads[worker];
      this.context.flush(worker);
      load.batchCount = load.batchBytes = 0;
      if (this.refresh(load, worker)) this.openCount++;
    }
  }

  /** Updates a worker's load, and returns whether it is open. */
  private refresh(load: WorkerLoad, worker: number): boolean {
    const { context } = this;
    load.queuedCost = context.queuedCost(worker);
    load.queuedCount = context.queuedCount(worker);
    load.isOpen = load.queuedCost < this.costPerWorker && context.hasRoom(worker);
    return load.isOpen;
  }
}
