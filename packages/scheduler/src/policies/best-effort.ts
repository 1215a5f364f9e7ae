import { grown } from "../collections/grown.js";
import { HeapForest } from "../collections/heap-forest.js";
import { NONE } from "../collections/id-list.js";
import { PriorityQueue } from "../collections/priority-queue.js";
import { NO_WORKER, type Policy, type PolicyContext, type TransactionId } from "../policy.js";

/** No new transaction is tried beyond this many blocked transactions per worker. */
const WAITERS_PER_WORKER = 2;

// Per account: a bit for each worker that holds it, in two words, and whether the holder writes.
const WRITTEN = 2;
const ACCOUNT_WORDS = 3;

/**
 * MagicBlock's scheduler. A worker runs one transaction at a time, which takes all its locks or none. A blocked
 * transaction waits on the worker that blocked it and tries again, oldest first, when that worker is done.
 * Waiters hold nothing and wait only on something that is running, so there can be no deadlock.
 */
export class BestEffortPolicy implements Policy {
  readonly ownLocks = true;
  private locks = new Int32Array(0);
  /** Not yet tried, oldest first. */
  private readonly untried: PriorityQueue;
  /** A heap for each worker, and a last one for those whose blocker is done. */
  private readonly waiters: HeapForest;
  private readonly unblockedHeap: number;

  constructor(private readonly context: PolicyContext) {
    this.untried = new PriorityQueue(context.capacity);
    this.waiters = new HeapForest(context.capacity);
    this.unblockedHeap = context.workerCount;
  }

  add(transaction: TransactionId): void {
    this.locks = grown(this.locks, this.context.accountCapacity * ACCOUNT_WORDS);
    this.untried.push(transaction, 0, this.context.arrival(transaction));
  }

  remove(transaction: TransactionId): void {
    this.untried.remove(transaction);
    this.waiters.remove(transaction);
  }

  complete(transaction: TransactionId, worker: number): void {
    this.toggleLocks(transaction, worker);
    for (let waiter = this.waiters.pop(worker); waiter !== NONE; waiter = this.waiters.pop(worker)) {
      this.wait(waiter, this.unblockedHeap);
    }
  }

  schedule(): void {
    const { context, waiters } = this;
    for (
      let worker = this.idleWorker(0);
      worker !== NO_WORKER && context.canAssign;
      worker = this.idleWorker(worker)
    ) {
      let transaction = waiters.pop(this.unblockedHeap);
      if (transaction === NONE && waiters.size < WAITERS_PER_WORKER * context.workerCount)
        transaction = this.untried.pop();
      if (transaction === NONE) return;
      const blocker = this.blocker(transaction);
      if (blocker !== NO_WORKER) this.wait(transaction, blocker);
      else if (context.assign(transaction, worker)) this.toggleLocks(transaction, worker);
      else context.defer(transaction);
    }
  }

  private wait(transaction: TransactionId, heap: number): void {
    this.waiters.push(heap, transaction, 0, this.context.arrival(transaction));
  }

  private idleWorker(from: number): number {
    for (let worker = from; worker < this.context.workerCount; worker++) {
      if (this.context.queuedCount(worker) === 0) return worker;
    }
    return NO_WORKER;
  }

  /** A worker that holds an account which `transaction` needs, or NO_WORKER. */
  private blocker(transaction: TransactionId): number {
    const { context, locks } = this;
    const writes = context.writeCount(transaction);
    const count = context.accountCount(transaction);
    for (let index = 0; index < count; index++) {
      const at = context.account(transaction, index) * ACCOUNT_WORDS;
      if (index >= writes && locks[at + WRITTEN] === 0) continue;
      if (locks[at] !== 0) return 31 - Math.clz32(locks[at]);
      if (locks[at + 1] !== 0) return 63 - Math.clz32(locks[at + 1]);
    }
    return NO_WORKER;
  }

  /** Takes the locks, or gives them back: a worker holds each at most once. */
  private toggleLocks(transaction: TransactionId, worker: number): void {
    const { context, locks } = this;
    const writes = context.writeCount(transaction);
    const count = context.accountCount(transaction);
    for (let index = 0; index < count; index++) {
      const at = context.account(transaction, index) * ACCOUNT_WORDS;
      locks[at + (worker >> 5)] ^= 1 << (worker & 31);
      if (index < writes) locks[at + WRITTEN] ^= 1;
    }
  }
}
