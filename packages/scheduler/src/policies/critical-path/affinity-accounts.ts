import { grown } from "../../collections/grown.js";
import { NONE } from "../../collections/id-list.js";
import type { AccountId, PolicyContext, TransactionId } from "../../policy.js";

/** The least sum of waiting writers' estimates that makes an affinity account: 10 transfers, or a few swaps. */
const MIN_DEMAND = 200_000;

/**
 * A transaction's affinity account is the most demanded of the accounts that it writes. Transactions with the same one
 * form a group, which runs in order of priority and shares batches.
 */
export class AffinityAccounts {
  /** Per account: the estimates of its waiting writers. */
  private demand = new Float64Array(0);
  private readonly affinities: Int32Array;

  constructor(private readonly context: PolicyContext) {
    this.affinities = new Int32Array(context.capacity);
  }

  add(transaction: TransactionId): void {
    const { accountCapacity } = this.context;
    if (accountCapacity > this.demand.length) this.demand = grown(this.demand, accountCapacity);
    this.affinities[transaction] = NONE;
    this.count(transaction, this.context.cost(transaction));
  }

  remove(transaction: TransactionId): void {
    this.count(transaction, -this.context.cost(transaction));
  }

  /** NONE if nothing that it writes is in demand. */
  of(transaction: TransactionId): AccountId {
    return this.affinities[transaction];
  }

  /** Chooses the affinity account by current demand. Ties go to the lowest id, so one pool's swaps form one group. */
  decide(transaction: TransactionId): AccountId {
    const { context, demand } = this;
    let affinity = NONE;
    let highest = Math.max(MIN_DEMAND, context.cost(transaction) + 1);
    for (let index = context.writeCount(transaction) - 1; index >= 0; index--) {
      const account = context.account(transaction, index);
      if (
        demand[account] < highest ||
        (demand[account] === highest && affinity !== NONE && account > affinity)
      )
        continue;
      affinity = account;
      highest = demand[account];
    }
    this.affinities[transaction] = affinity;
    return affinity;
  }

  /** Clears a transaction's affinity account, until `decide` is called again. */
  leave(transaction: TransactionId): void {
    this.affinities[transaction] = NONE;
  }

  private count(transaction: TransactionId, cost: number): void {
    const { context, demand } = this;
    for (let index = context.writeCount(transaction) - 1; index >= 0; index--)
      demand[context.account(transaction, index)] += cost;
  }
}
