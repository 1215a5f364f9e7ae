import type { ErrorCode } from "#bindings";

/**
 * A transaction, or a whole bundle, as a policy sees it: an integer below {@link PolicyContext.capacity}.
 * It is reused once the transaction has completed or been removed.
 */
export type TransactionId = number;

/** An address as a small integer. It is stable while any transaction that names it is held, then reused. */
export type AccountId = number;

/** Returned in place of a worker's index when no running transaction conflicts, so that any worker is eligible. */
export const ANY_WORKER = -2;

/** Returned in place of a worker's index when no worker is eligible. */
export const NO_WORKER = -1;

/**
 * Decides what runs where and when. A policy is a state machine without threads, clock or I/O, so the same
 * code drives real workers, the simulator and a validator.
 *
 * A transaction is *waiting* from `add` until the policy assigns or defers it, or until `remove`.
 * With idle workers and an empty block, `schedule` must assign something if anything is waiting.
 */
export interface Policy {
  /** `transaction` is now waiting. New ones come in arrival order; retried and deferred ones come again later. */
  add(transaction: TransactionId): void;
  /** Forget a waiting transaction: it was evicted or has expired. */
  remove(transaction: TransactionId): void;
  /** Assign what should run now. Called after any change, as long as {@link PolicyContext.canAssign} holds. */
  schedule(): void;
  /**
   * `worker` has answered, and the transaction's locks are free. `actualCost` is 0 if it was not included; if it is to
   * be retried, `add` follows.
   */
  complete?(transaction: TransactionId, worker: number, actualCost: number): void;
  /** If present, replaces `complete` and `add` for a transaction that is to be tried again and keep its place. */
  retry?(transaction: TransactionId, worker: number): void;
  /** A new block has begun, with a fresh budget. */
  newSlot?(): void;
  /**
   * True if the policy keeps conflicting transactions apart by itself. That saves the cost of the built-in
   * locks: `assign` no longer checks for conflicts, and `holder`, `eligibleWorker` and `pickWorker` see none.
   */
  readonly ownLocks?: boolean;
  /** True while the policy keeps something for later in a paced slot. `schedule` is then called every millisecond. */
  readonly isHoldingBack?: boolean;
}

/**
 * Makes a policy for one scheduler. A module given to `--policy` exports one as its default.
 *
 * @example
 * const oldestFirst: PolicyFactory = (context) => {
 *   const waiting = new Set<TransactionId>();
 *   return {
 *     add: (transaction) => void waiting.add(transaction),
 *     remove: (transaction) => void waiting.delete(transaction),
 *     schedule() {
 *       for (const transaction of waiting) {
 *         if (!context.canAssign) return;
 *         const worker = context.pickWorker(transaction);
 *         if (worker !== NO_WORKER && context.assign(transaction, worker)) waiting.delete(transaction);
 *       }
 *     },
 *   };
 * };
 */
export type PolicyFactory = (context: PolicyContext) => Policy;

/** What a policy may know and do. Costs are in cost units. No method allocates. */
export interface PolicyContext {
  /** Workers are numbered from 0. */
  readonly workerCount: number;
  /** Every transaction id is below this. */
  readonly capacity: number;
  /** Every account id is below this. It can have grown by the next `add`. */
  readonly accountCapacity: number;

  /** Counts up in order of arrival, and is never reused. */
  arrival(transaction: TransactionId): number;
  /** Agave's priority: reward x 1,000,000 / (estimated cost + 1). */
  priority(transaction: TransactionId): number;
  /** Lamports that the leader earns by including it. */
  reward(transaction: TransactionId): number;
  /** The estimate, which is charged to the block and to each writable account until the reply. */
  cost(transaction: TransactionId): number;
  /** The part of the estimate that is certain: signatures, write locks and instruction data. */
  fixedCost(transaction: TransactionId): number;
  /** A 32-bit hash of the programs that it invokes: a key under which to learn what such transactions cost. */
  programsHash(transaction: TransactionId): number;
  /** Bytes on the wire. */
  size(transaction: TransactionId): number;
  /**
   * How many distinct accounts it names. A bundle has those of all its members. Reserved keys, which
   * nothing can write, are left out.
   */
  accountCount(transaction: TransactionId): number;
  /** How many of its accounts it may write. These come first. */
  writeCount(transaction: TransactionId): number;
  /** One of its accounts: writable if `index` is below `writeCount`. */
  account(transaction: TransactionId, index: number): AccountId;

  /** In a paced slot, the share of its time that has passed; otherwise undefined. */
  readonly slotProgress: number | undefined;
  /** What the block can still take, after what is included and the estimates of what is in flight. */
  readonly remainingBlockCost: number;
  /** Like `remainingBlockCost`, for the transactions that write one account. */
  remainingAccountCost(account: AccountId): number;
  /** Whether the block, account and data limits allow it now. Replies and new slots can change that. */
  fits(transaction: TransactionId): boolean;

  /** The total estimated cost of the transactions assigned to `worker` that it has not answered. */
  queuedCost(worker: number): number;
  /** How many transactions are assigned to `worker` and not answered. */
  queuedCount(worker: number): number;
  /** False while the ring to `worker` is full. */
  hasRoom(worker: number): boolean;

  /** Where a writer (or reader) of `account` may go: one worker, {@link ANY_WORKER} or {@link NO_WORKER}. */
  holder(account: AccountId, write: boolean): number;
  /**
   * Like `holder`, for all of a transaction's accounts. A worker runs its queue in order, so conflicts on one worker
   * are safe.
   */
  eligibleWorker(transaction: TransactionId): number;
  /** The least loaded eligible worker that has room, or {@link NO_WORKER}. */
  pickWorker(transaction: TransactionId): number;

  /** False once every ring is full, or the block is full or ahead of its pace: `schedule` should return. */
  readonly canAssign: boolean;
  /**
   * Queues a waiting transaction on `worker`. Returns false, and leaves it waiting, unless it fits, the worker
   * has room and `canAssign` holds. Throws if it conflicts with another worker's queue. Only within `schedule`.
   */
  assign(transaction: TransactionId, worker: number): boolean;
  /**
   * Hands back a waiting transaction that does not fit; it is added again when it might, highest priority
   * first. This keeps a backlog on a full account out of every pass. Only within `schedule`.
   */
  defer(transaction: TransactionId): void;
  /**
   * Ends the batch being built for `worker`. Otherwise a batch ends at 64 transactions or when `schedule`
   * returns. A batch has one reply, so a smaller one frees its locks sooner and costs more messages.
   */
  flush(worker: number): void;
}

/**
 * A policy threw, or broke the rules of {@link Policy}.
 *
 * @example
 * try {
 *   pack.step();
 * } catch (error) {
 *   if (!(error instanceof PolicyError)) throw error;
 *   console.error(error.message);
 * }
 */
export class PolicyError extends Error {
  override readonly name = "PolicyError";
  /** `ERR_POLICY_FAILED`. */
  readonly code: ErrorCode = "ERR_POLICY_FAILED";
}
