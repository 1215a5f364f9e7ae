import { NONE } from "../collections/id-list.js";
import {
  type AccountId,
  ANY_WORKER,
  NO_WORKER,
  type PolicyContext,
  PolicyError,
  type TransactionId,
} from "../policy.js";
import type { AccountLocks } from "./account-locks.js";
import type { BlockBudget } from "./block-budget.js";
import type { DeferredTransactions } from "./deferred-transactions.js";
import type { Pacing } from "./pacing.js";
import { Stage, type TransactionEntry } from "./transaction-entry.js";
import type { TransactionTable } from "./transaction-table.js";
import type { WorkerQueues } from "./worker-queues.js";

const { WAITING, DEFERRED, IN_FLIGHT } = Stage;
const NOT_WAITING = ["it was never added, or is gone", "", "it is deferred", "it is already assigned"];

/** The policy's side of the core: answers its questions, and checks and carries out its decisions. */
export class Dispatcher implements PolicyContext {
  readonly capacity: number;
  accountCapacity = 0;
  private readonly entries: readonly TransactionEntry[];
  private readonly workers: WorkerQueues["workers"];
  /** Transactions waiting in the policy. */
  waiting = 0;
  /** Assignments so far in this pass. */
  assigned = 0;
  /** Calls of `defer` so far in this pass. */
  deferrals = 0;
  inPass = false;
  usesLocks = true;
  /** Caches the last result of `eligibleWorker` for `assign`. Valid until a lock changes. */
  private checked = NONE;
  private checkedWorker = NO_WORKER;

  constructor(
    readonly workerCount: number,
    private readonly table: TransactionTable,
    private readonly budget: BlockBudget,
    private readonly pacing: Pacing,
    private readonly locks: AccountLocks,
    private readonly queues: WorkerQueues,
    private readonly deferred: DeferredTransactions,
  ) {
    this.capacity = table.capacity;
    this.entries = table.entries;
    this.workers = queues.workers;
  }

  beginPass(): void {
    this.inPass = true;
    this.assigned = 0;
    this.deferrals = 0;
    this.checked = NONE;
  }

  arrival(transaction: TransactionId): number {
    return this.table.arrival(transaction);
  }

  priority(transaction: TransactionId): number {
    return this.table.priority(transaction);
  }

  reward(transaction: TransactionId): number {
    return this.table.reward(transaction);
  }

  cost(transaction: TransactionId): number {
    return this.entries[transaction].cost;
  }

  fixedCost(transaction: TransactionId): number {
    return this.entries[transaction].fixedCost;
  }

  programsHash(transaction: TransactionId): number {
    return this.entries[transaction].programsHash;
  }

  size(transaction: TransactionId): number {
    return this.entries[transaction].wireBytes;
  }

  accountCount(transaction: TransactionId): number {
    const entry = this.entries[transaction];
    return entry.listEnd - entry.listStart;
  }

  writeCount(transaction: TransactionId): number {
    const entry = this.entries[transaction];
    return entry.readsStart - entry.listStart;
  }

  account(transaction: TransactionId, index: number): AccountId {
    return this.table.lists[this.entries[transaction].listStart + index];
  }

  get remainingBlockCost(): number {
    return this.budget.remainingCost;
  }

  remainingAccountCost(account: AccountId): number {
    return this.budget.remainingAccountCost(account);
  }

  fits(transaction: TransactionId): boolean {
    return this.budget.fits(this.entries[transaction]);
  }

  queuedCost(worker: number): number {
    return this.workers[worker].cost;
  }

  queuedCount(worker: number): number {
    return this.workers[worker].count;
  }

  hasRoom(worker: number): boolean {
    return this.workers[worker].room > 0;
  }

  holder(account: AccountId, write: boolean): number {
    return this.locks.holder(account, write);
  }

  eligibleWorker(transaction: TransactionId): number {
    this.checked = transaction;
    this.checkedWorker = this.usesLocks ? this.locks.eligibleWorker(this.entries[transaction]) : ANY_WORKER;
    return this.checkedWorker;
  }

  pickWorker(transaction: TransactionId): number {
    const { workers } = this;
    const eligible = this.eligibleWorker(transaction);
    if (eligible !== ANY_WORKER)
      return eligible !== NO_WORKER && this.hasRoom(eligible) ? eligible : NO_WORKER;
    let best = NO_WORKER;
    for (let worker = 0; worker < workers.length; worker++) {
      const { cost, count, room } = workers[worker];
      if (room <= 0) continue;
      if (
        best === NO_WORKER ||
        cost < workers[best].cost ||
        (cost === workers[best].cost && count < workers[best].count)
      )
        best = worker;
    }
    return best;
  }

  get slotProgress(): number | undefined {
    return this.pacing.isOn ? this.pacing.progress : undefined;
  }

  get canAssign(): boolean {
    const { deferred } = this;
    return this.queues.withRoom > 0 && !deferred.isPassOver && !deferred.blockIsFull && !this.pacing.isAhead;
  }

  assign(transaction: TransactionId, worker: number): boolean {
    const entry = this.entries[transaction];
    if (!this.inPass || entry?.stage !== WAITING) this.throwNotWaiting("assigned", transaction);
    this.requireWorker(worker);
    if (!this.canAssign || !this.hasRoom(worker) || !this.budget.fits(entry)) return false;
    if (this.usesLocks) {
      const eligible = this.checked === transaction ? this.checkedWorker : this.eligibleWorker(transaction);
      if (eligible !== ANY_WORKER && eligible !== worker) throw conflictError(transaction, worker);
      this.locks.lock(entry, worker);
      this.checked = NONE;
    }
    entry.stage = IN_FLIGHT;
    this.waiting--;
    this.assigned++;
    this.budget.charge(entry);
    this.deferred.noteAssigned(entry);
    this.queues.push(entry, worker);
    return true;
  }

  defer(transaction: TransactionId): void {
    const entry = this.entries[transaction];
    if (!this.inPass || entry?.stage !== WAITING) this.throwNotWaiting("deferred", transaction);
    if (this.budget.fits(entry)) {
      throw new PolicyError(
        `the policy deferred transaction ${transaction}, which fits; assign it or keep it`,
      );
    }
    entry.stage = DEFERRED;
    this.deferrals++;
    this.waiting--;
    if (entry.rejectedBlock === this.budget.block) this.deferred.addForNextSlot(entry);
    else this.deferred.add(entry);
  }

  flush(worker: number): void {
    this.requireWorker(worker);
    this.queues.flush(worker);
  }

  private requireWorker(worker: number): void {
    if ((worker | 0) === worker && worker >= 0 && worker < this.workerCount) return;
    throw new PolicyError(`the policy named worker ${worker}; the workers are 0 to ${this.workerCount - 1}`);
  }

  private throwNotWaiting(verb: string, transaction: TransactionId): never {
    const cause = this.inPass
      ? `, which is not waiting: ${NOT_WAITING[this.entries[transaction]?.stage ?? Stage.INACTIVE]}`
      : " outside schedule()";
    throw new PolicyError(`the policy ${verb} transaction ${transaction}${cause}`);
  }
}

function conflictError(transaction: TransactionId, worker: number): PolicyError {
  return new PolicyError(
    `the policy assigned transaction ${transaction} to worker ${worker}, but another worker holds one of its accounts; ask pickWorker or eligibleWorker first`,
  );
}
