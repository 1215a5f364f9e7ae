import { grown } from "../../collections/grown.js";
import { NONE } from "../../collections/id-list.js";
import type { AccountId, PolicyContext, TransactionId } from "../../policy.js";

/** An account is a home once the estimates of its waiting writers add up to this: 10 transfers, or a few swaps. */
const LEAST_DEMAND = 200_000;

/**
 * A transaction's home account is the one in most demand among those that it writes. Transactions with one home run in
 * order of priority, and share batches.
 */
export class HomeAccounts {
  /** Per account: the estimates of its waiting writers. */
  private demand = new Float64Array(0);
  private readonly homes: Int32Array;

  constructor(private readonly context: PolicyContext) {
    this.homes = new Int32Array(context.capacity);
  }

  add(transaction: TransactionId): void {
    const { accountCapacity } = this.context;
    if (accountCapacity > this.demand.length) this.demand = grown(this.demand, accountCapacity);
    this.homes[transaction] = NONE;
    this.count(transaction, this.context.cost(transaction));
  }

  remove(transaction: TransactionId): void {
    this.count(transaction, -this.context.cost(transaction));
  }

  /** NONE if nothing that it writes is in demand. */
  of(transaction: TransactionId): AccountId {
    return this.homes[transaction];
  }

  /** Chooses the home by the demand as it is now. Ties go to the lowest id, so that one pool's accounts are one home. */
  decide(transaction: TransactionId): AccountId {
    const { context, demand } = this;
    let home = NONE;
    let most = Math.max(LEAST_DEMAND, context.cost(transaction) + 1);
    for (let index = context.writeCount(transaction) - 1; index >= 0; index--) {
      const account = context.account(transaction, index);
      if (demand[account] < most || (demand[account] === most && home !== NONE && account > home)) continue;
      home = account;
      most = demand[account];
    }
    this.homes[transaction] = home;
    return home;
  }

  /** Leaves a transaction without a home, until `decide` is called again. */
  leave(transaction: TransactionId): void {
    this.homes[transaction] = NONE;
  }

  private count(transaction: TransactionId, cost: number): void {
    const { context, demand } = this;
    for (let index = context.writeCount(transaction) - 1; index >= 0; index--)
      demand[context.account(transaction, index)] += cost;
  }
}
