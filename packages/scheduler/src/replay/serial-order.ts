import { codedError } from "#bindings";
import { IdList, NONE } from "../collections/id-list.js";
import { PriorityQueue } from "../collections/priority-queue.js";
import { ArrivalQueues } from "../policies/arrival-queues.js";
import { NO_WORKER, type Policy, type PolicyContext, type TransactionId } from "../policy.js";

/** How much is queued on a worker, in estimated cost units. */
const COST_PER_WORKER = 5_000_000;

/**
 * Keeps conflicting transactions in arrival order, as `fifo` does, for a block in which nothing is tried twice.
 *
 * That allows a shortcut: an account passes to its next waiter when its holder is assigned, not when it is answered.
 * The core's locks then let the waiter go only to the same worker, behind the holder. A chain of conflicts
 * is thus sent in batches, where `fifo` makes a round trip for each transaction.
 */
export class SerialOrder implements Policy {
  private readonly queues: ArrivalQueues;
  /** Those whose every earlier conflict has been assigned, oldest first. */
  private readonly ready: PriorityQueue;
  /** Ready ones that no worker can take until a reply comes. */
  private readonly blocked: IdList;
  private hasReplies = false;

  constructor(private readonly context: PolicyContext) {
    this.queues = new ArrivalQueues(context, (transaction) => this.makeReady(transaction));
    this.ready = new PriorityQueue(context.capacity);
    this.blocked = new IdList(context.capacity);
  }

  add(transaction: TransactionId): void {
    this.queues.requestAll(transaction);
  }

  remove(): never {
    throw codedError("ERR_INTERNAL", "no transaction can be taken out of a block");
  }

  complete(): void {
    this.hasReplies = true;
  }

  schedule(): void {
    const { context, ready, blocked, queues } = this;
    while (this.hasReplies && blocked.size > 0) this.makeReady(blocked.shift());
    this.hasReplies = false;
    for (let oldest = ready.peek(); oldest !== NONE; oldest = ready.peek()) {
      const worker = context.pickWorker(oldest);
      const canGo = worker !== NO_WORKER && this.canTakeMore(worker);
      if (!canGo && this.allAreBusy()) return;
      ready.remove(oldest);
      if (!canGo || !context.assign(oldest, worker)) {
        blocked.push(oldest);
        continue;
      }
      queues.releaseAll(oldest);
    }
  }

  private makeReady(transaction: TransactionId): void {
    this.ready.push(transaction, 0, this.context.arrival(transaction));
  }

  private canTakeMore(worker: number): boolean {
    return this.context.queuedCost(worker) < COST_PER_WORKER && this.context.hasRoom(worker);
  }

  private allAreBusy(): boolean {
    for (let worker = 0; worker < this.context.workerCount; worker++)
      if (this.canTakeMore(worker)) return false;
    return true;
  }
}
