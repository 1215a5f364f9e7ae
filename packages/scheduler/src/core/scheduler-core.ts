import { type BlockLimits, MAX_WORKERS, rangeError, requireWholeNumber } from "#bindings";
import { type Policy, PolicyError, type PolicyFactory, type TransactionId } from "../policy.js";
import { AccountLocks } from "./account-locks.js";
import { BlockBudget } from "./block-budget.js";
import { DeferredTransactions } from "./deferred-transactions.js";
import { Dispatcher } from "./dispatcher.js";
import { Pacing } from "./pacing.js";
import { Stage, type TransactionEntry } from "./transaction-entry.js";
import { TransactionTable } from "./transaction-table.js";
import { type SendBatch, WorkerQueues } from "./worker-queues.js";

const { INACTIVE, WAITING, DEFERRED, IN_FLIGHT } = Stage;

/** How many transactions pack buffers, unless told otherwise. */
export const DEFAULT_CAPACITY = 100_000;

export interface CoreOptions {
  workers: number;
  policy: PolicyFactory;
  limits: BlockLimits;
  /** The most transactions held at once. */
  capacity: number;
  /** The most unanswered batches per worker; at least 2. */
  maxBatches?: number;
  /** Called from within `schedule`; it must not call back into the core. */
  send: SendBatch;
}

/**
 * A policy with the table, locks, budget and batching around it, and no session: the pack loop, the
 * simulator and the benchmarks all drive this.
 *
 * Enter a transaction in `table` and `add` it; `schedule` sends batches; answer each transaction of a batch,
 * in order, with `complete` or `retry`. When `schedule` leaves nothing in flight, the rest needs `newSlot`.
 */
export class SchedulerCore {
  readonly table: TransactionTable;
  readonly budget: BlockBudget;
  readonly pacing: Pacing;
  readonly queues: WorkerQueues;
  readonly dispatcher: Dispatcher;
  private readonly locks: AccountLocks;
  private readonly deferred: DeferredTransactions;
  private readonly policy: Policy;
  /** A worker rejected a transaction in this block, so an empty block no longer proves that the policy is stuck. */
  private sawRejection = false;

  constructor({ workers, policy, limits, capacity, maxBatches = 128, send }: CoreOptions) {
    requireWholeNumber("workers", workers, 1, MAX_WORKERS);
    if (maxBatches < 2) throw rangeError("each worker's rings must hold at least 2 messages");
    this.table = new TransactionTable(capacity);
    this.budget = new BlockBudget(this.table, limits);
    this.pacing = new Pacing(this.budget);
    this.locks = new AccountLocks(this.table);
    this.queues = new WorkerQueues(this.table, workers, maxBatches, send);
    this.deferred = new DeferredTransactions(this.table, this.budget, (id) =>
      this.addToPolicy(this.table.entries[id]),
    );
    this.dispatcher = new Dispatcher(
      workers,
      this.table,
      this.budget,
      this.pacing,
      this.locks,
      this.queues,
      this.deferred,
    );
    this.reserveAccounts();
    this.policy = createPolicy(policy, this.dispatcher);
    this.dispatcher.usesLocks = this.policy.ownLocks !== true;
  }

  /** Transactions assigned and not yet answered. */
  get inFlight(): number {
    return this.queues.total;
  }

  /** Whether the passing of time alone could let something be scheduled. */
  get isWaitingForPace(): boolean {
    const { dispatcher, pacing } = this;
    if (!pacing.isOn || dispatcher.waiting === 0) return false;
    return (
      pacing.isAhead || (this.policy.isHoldingBack === true && dispatcher.canAssign && pacing.progress < 1)
    );
  }

  isInFlight(transaction: TransactionId): boolean {
    return this.table.entries[transaction].stage === IN_FLIGHT;
  }

  /**
   * Hands an entry of the table to the policy and returns 0. If it exceeds a limit even in an empty block, returns that
   * limit's reason instead, and the caller must `remove` it.
   */
  add(transaction: TransactionId): number {
    const entry = this.table.entries[transaction];
    const reason = this.budget.limitExceededAlone(entry);
    if (reason !== 0) return reason;
    if (this.table.accounts.capacity !== this.dispatcher.accountCapacity) this.reserveAccounts();
    entry.rejectedBlock = 0;
    this.addToPolicy(entry);
    return 0;
  }

  /** Runs one pass of the policy and sends what it assigned. Returns how many that was. */
  schedule(): number {
    const { dispatcher, deferred, queues } = this;
    dispatcher.beginPass();
    deferred.beginPass();
    deferred.release();
    try {
      while (dispatcher.waiting > 0 && dispatcher.canAssign) {
        this.policy.schedule();
        if (!deferred.release()) break;
      }
    } catch (error) {
      throw policyError("schedule", error);
    } finally {
      dispatcher.inPass = false;
      for (let worker = 0; worker < dispatcher.workerCount; worker++) queues.flush(worker);
    }
    if (queues.total === 0 && dispatcher.waiting > 0) this.requireProgress();
    return dispatcher.assigned;
  }

  /** The final answer for a transaction in flight, which leaves the table. An `actualCost` of 0: not included. */
  complete(transaction: TransactionId, actualCost: number): void {
    this.withdraw(transaction, actualCost);
    this.table.delete(this.table.entries[transaction]);
  }

  /** Like `complete`, but the entry stays in the table, to be added again or removed. */
  withdraw(transaction: TransactionId, actualCost: number): void {
    const entry = this.table.entries[transaction];
    this.unassign(entry, actualCost);
    try {
      this.policy.complete?.(transaction, entry.worker, actualCost);
    } catch (error) {
      throw policyError("complete", error);
    }
  }

  /** A transaction in flight did not run and waits again: at once, or for a later slot than it was sent for. */
  retry(transaction: TransactionId, inLaterSlot: boolean): void {
    const { budget, policy } = this;
    const entry = this.table.entries[transaction];
    if (inLaterSlot && entry.chargedBlock === budget.block) {
      entry.rejectedBlock = budget.block;
      this.sawRejection = true;
    }
    if (policy.retry === undefined) {
      this.withdraw(transaction, 0);
      this.addToPolicy(entry);
      return;
    }
    this.unassign(entry, 0);
    entry.stage = WAITING;
    this.dispatcher.waiting++;
    try {
      policy.retry(transaction, entry.worker);
    } catch (error) {
      throw policyError("retry", error);
    }
  }

  /** Deletes an entry that is not in flight. */
  remove(transaction: TransactionId): void {
    const entry = this.table.entries[transaction];
    const { stage } = entry;
    entry.stage = INACTIVE;
    if (stage === WAITING || stage === DEFERRED) this.deferred.remove(entry);
    try {
      if (stage === WAITING) {
        this.dispatcher.waiting--;
        this.policy.remove(transaction);
      }
    } catch (error) {
      throw policyError("remove", error);
    } finally {
      this.table.delete(entry);
    }
  }

  /** Begins a new block. What is still in flight stays charged to the old one, unless `chargesInFlight`. */
  newSlot(chargesInFlight = false): void {
    const { budget } = this;
    const oldBlock = budget.block;
    budget.newBlock();
    if (chargesInFlight) {
      for (const entry of this.table.entries)
        if (entry.stage === IN_FLIGHT && entry.chargedBlock === oldBlock) budget.charge(entry);
    }
    this.sawRejection = false;
    this.deferred.newSlot();
    try {
      this.policy.newSlot?.();
    } catch (error) {
      throw policyError("newSlot", error);
    }
  }

  private addToPolicy(entry: TransactionEntry): void {
    entry.stage = WAITING;
    this.dispatcher.waiting++;
    try {
      this.policy.add(entry.id);
    } catch (error) {
      throw policyError("add", error);
    }
  }

  /** Undoes the assignment. */
  private unassign(entry: TransactionEntry, actualCost: number): void {
    this.queues.answered(entry);
    entry.stage = INACTIVE;
    if (this.dispatcher.usesLocks) this.locks.unlock(entry, entry.worker);
    this.budget.settle(entry, actualCost);
  }

  /** Every waiting transaction fits an empty block, so a policy that leaves one empty would never make progress. */
  private requireProgress(): void {
    if (!this.budget.isEmpty || this.sawRejection || !this.dispatcher.canAssign) return;
    throw new PolicyError(
      `the policy assigned none of its ${this.dispatcher.waiting} waiting transactions, though every worker is idle and the block is empty; schedule() must call context.assign`,
    );
  }

  private reserveAccounts(): void {
    const { capacity } = this.table.accounts;
    this.budget.reserve(capacity);
    this.deferred.reserve(capacity);
    this.dispatcher.accountCapacity = capacity;
  }
}

function createPolicy(factory: PolicyFactory, context: Dispatcher): Policy {
  if (typeof factory !== "function") {
    throw new PolicyError(
      "a policy is a function that takes a context and returns { add, remove, schedule }",
    );
  }
  let policy: Policy;
  try {
    policy = factory(context);
  } catch (error) {
    throw policyError("its factory", error);
  }
  for (const method of ["add", "remove", "schedule"] as const) {
    if (typeof policy?.[method] !== "function") {
      throw new PolicyError(
        `the policy has no ${method}(); its factory must return { add, remove, schedule }`,
      );
    }
  }
  return policy;
}

function policyError(place: string, cause: unknown): PolicyError {
  if (cause instanceof PolicyError) return cause;
  const message = cause instanceof Error ? cause.message : String(cause);
  return new PolicyError(`the policy threw in ${place}: ${message}`, { cause });
}
