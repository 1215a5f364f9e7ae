import { grown } from "../../collections/grown.js";
import { NONE } from "../../collections/id-list.js";
import { PriorityQueue } from "../../collections/priority-queue.js";
import type { AccountId, PolicyContext, TransactionId } from "../../policy.js";

/** The value and the urgency of an overdue transaction. */
export const OVERDUE = Number.POSITIVE_INFINITY;

/** A transaction is due when twice the backlog at its arrival, and this many more, have started. */
const GRACE_STARTS = 256;
/** Overdue transactions' largest share of the cost started, so that a flood of cheap ones cannot take over. */
const OVERDUE_SHARE = 1 / 8;
/** In place of the deadline of one that has been declared overdue. */
const PASSED = -1;

// How the claimant uses an account.
const READS = 1;
const WRITES = 2;

/**
 * Bounds overtaking. A transaction that has waited too long, whether for its low value, its short chain or its locks,
 * is overdue and goes before all that are not. The oldest overdue transaction that is blocked by locks claims its
 * accounts: nothing that conflicts with it starts before it does.
 */
export class StarvationGuard {
  claimant = NONE;
  /** Those not yet overdue, oldest first. */
  private readonly notOverdue: PriorityQueue;
  /** Per transaction: the value of `started` past which it is due. */
  private readonly deadlines: Float64Array;
  /** Those added for the first time since the last pass. They all get the same deadline. */
  private readonly added: TransactionId[] = [];
  private addedCount = 0;
  /** Per id: the arrival, plus one, of the transaction that its deadline is for. */
  private readonly arrivals: Float64Array;
  private claims = new Uint8Array(0);
  private started = 0;
  /** Estimated cost that may still be declared overdue. */
  private allowance = 0;

  constructor(private readonly context: PolicyContext) {
    this.notOverdue = new PriorityQueue(context.capacity);
    this.arrivals = new Float64Array(context.capacity);
    this.deadlines = new Float64Array(context.capacity);
  }

  /** One that comes back keeps its deadline, or stays overdue. */
  add(transaction: TransactionId): void {
    const arrival = this.context.arrival(transaction);
    const isNew = this.arrivals[transaction] !== arrival + 1;
    if (isNew || this.deadlines[transaction] !== PASSED) this.notOverdue.push(transaction, 0, arrival);
    if (!isNew) return;
    this.arrivals[transaction] = arrival + 1;
    this.added[this.addedCount++] = transaction;
    if (this.addedCount === this.deadlines.length) this.beginPass();
  }

  remove(transaction: TransactionId): void {
    this.notOverdue.remove(transaction);
  }

  beginPass(): void {
    const deadline = this.started + 2 * this.notOverdue.size + GRACE_STARTS;
    while (this.addedCount > 0) this.deadlines[this.added[--this.addedCount]] = deadline;
  }

  noteStarted(transaction: TransactionId): void {
    this.started++;
    this.allowance += OVERDUE_SHARE * this.context.cost(transaction);
  }

  /** For a transaction that has been added. */
  isOverdue(transaction: TransactionId): boolean {
    return !this.notOverdue.has(transaction);
  }

  /** Declares one more transaction overdue, or returns NONE. */
  nextOverdue(): TransactionId {
    const oldest = this.notOverdue.peek();
    if (oldest === NONE || this.started <= this.deadlines[oldest]) {
      this.allowance = Math.min(0, this.allowance);
      return NONE;
    }
    if (this.allowance < 0) return NONE;
    this.allowance -= this.context.cost(oldest);
    this.notOverdue.remove(oldest);
    this.deadlines[oldest] = PASSED;
    return oldest;
  }

  mayClaim(transaction: TransactionId): boolean {
    return this.isOverdue(transaction) && (this.claimant === NONE || this.precedesClaimant(transaction));
  }

  /** Only while there is no claimant. */
  claim(transaction: TransactionId): void {
    const { context } = this;
    this.claimant = transaction;
    this.claims = grown(this.claims, context.accountCapacity);
    for (let index = context.accountCount(transaction) - 1; index >= 0; index--) {
      this.claims[context.account(transaction, index)] =
        index < context.writeCount(transaction) ? WRITES : READS;
    }
  }

  endClaim(): void {
    const { context, claimant } = this;
    for (let index = context.accountCount(claimant) - 1; index >= 0; index--) {
      this.claims[context.account(claimant, index)] = 0;
    }
    this.claimant = NONE;
  }

  /** An account on which `transaction` must let the claimant go first, or NONE. */
  claimedAccount(transaction: TransactionId): AccountId {
    const { context, claimant } = this;
    if (claimant === NONE || claimant === transaction || this.mayClaim(transaction)) return NONE;
    const writes = context.writeCount(transaction);
    for (let index = context.accountCount(transaction) - 1; index >= 0; index--) {
      const account = context.account(transaction, index);
      if (account < this.claims.length && this.claims[account] >= (index < writes ? READS : WRITES))
        return account;
    }
    return NONE;
  }

  private precedesClaimant(transaction: TransactionId): boolean {
    return this.context.arrival(transaction) < this.context.arrival(this.claimant);
  }
}
