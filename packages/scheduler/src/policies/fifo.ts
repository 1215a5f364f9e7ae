import { IdList, NONE } from "../collections/id-list.js";
import { PriorityQueue } from "../collections/priority-queue.js";
import { NO_WORKER, type Policy, type PolicyContext, type TransactionId } from "../policy.js";
import { ArrivalQueues } from "./arrival-queues.js";

/** How much is queued on a worker, in cost units. More would only make uneven costs harder to balance. */
const COST_PER_WORKER = 5_000_000;

/**
 * Agave's unified scheduler. Every account has a queue; a transaction takes the locks that are free, keeps them, and
 * runs once it has them all. Conflicting transactions therefore run in arrival order, and the outcome is a serial
 * run's.
 */
export class FifoPolicy implements Policy {
  readonly ownLocks = true;
  private readonly queues: ArrivalQueues;
  /** Those that hold all their accounts, oldest first. */
  private readonly ready: PriorityQueue;
  /** Ready ones that a limit other than the block's cost keeps out for now. They keep their accounts. */
  private readonly stalled: IdList;

  constructor(private readonly context: PolicyContext) {
    this.queues = new ArrivalQueues(context, (transaction) => this.retry(transaction));
    this.ready = new PriorityQueue(context.capacity);
    this.stalled = new IdList(context.capacity);
  }

  add(transaction: TransactionId): void {
    this.queues.requestAll(transaction);
  }

  retry(transaction: TransactionId): void {
    this.ready.push(transaction, -this.context.arrival(transaction), 0);
  }

  remove(transaction: TransactionId): void {
    this.ready.remove(transaction);
    this.stalled.remove(transaction);
    this.queues.cancelAll(transaction);
  }

  complete(transaction: TransactionId): void {
    this.queues.releaseAll(transaction);
  }

  newSlot(): void {
    while (this.stalled.size > 0) this.retry(this.stalled.shift());
  }

  schedule(): void {
    const { context, ready } = this;
    for (let oldest = ready.peek(); oldest !== NONE && context.canAssign; oldest = ready.peek()) {
      const worker = context.pickWorker(oldest);
      if (worker === NO_WORKER || context.queuedCost(worker) >= COST_PER_WORKER) return;
      if (!context.assign(oldest, worker)) {
        if (context.cost(oldest) > context.remainingBlockCost) return;
        this.stalled.push(oldest);
      }
      ready.remove(oldest);
    }
  }
}
