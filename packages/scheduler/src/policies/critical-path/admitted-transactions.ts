import { grown } from "../../collections/grown.js";
import { IdList, NONE } from "../../collections/id-list.js";
import type { AccountId, PolicyContext, TransactionId } from "../../policy.js";

/** The transactions that have passed `ArrivalGate` and not started, with their expected cost. */
export class AdmittedTransactions {
  /** In the order admitted. Add and remove members through this class. */
  readonly list: IdList;
  cost = 0;
  private readonly costs: Float64Array;
  /** Per account: the cost of its writers. */
  private accountCosts = new Float64Array(0);
  /** The most room that any account has been seen to have. */
  private accountLimit = 0;

  constructor(private readonly context: PolicyContext) {
    this.list = new IdList(context.capacity);
    this.costs = new Float64Array(context.capacity);
  }

  /** Makes room for every account that the context knows. */
  reserve(): void {
    this.accountCosts = grown(this.accountCosts, this.context.accountCapacity);
  }

  add(transaction: TransactionId, cost: number): void {
    this.list.push(transaction);
    this.costs[transaction] = cost;
    this.count(transaction, cost);
  }

  /** False if it was not a member. */
  remove(transaction: TransactionId): boolean {
    if (!this.list.remove(transaction)) return false;
    this.count(transaction, -this.costs[transaction]);
    return true;
  }

  /**
   * A writable account of `transaction` that can take no more for now, or NONE: it has no room, more than `maxCost`
   * waits for it, or less than `keptShare` of its limit is left.
   */
  fullAccount(transaction: TransactionId, maxCost: number, keptShare: number): AccountId {
    const { context, accountCosts } = this;
    const estimate = context.cost(transaction);
    for (let index = context.writeCount(transaction) - 1; index >= 0; index--) {
      const account = context.account(transaction, index);
      const remaining = context.remainingAccountCost(account);
      if (remaining > this.accountLimit) this.accountLimit = remaining;
      const left = remaining - accountCosts[account];
      if (left < estimate || accountCosts[account] > maxCost || left < keptShare * this.accountLimit)
        return account;
    }
    return NONE;
  }

  private count(transaction: TransactionId, cost: number): void {
    const { context, accountCosts } = this;
    this.cost += cost;
    for (let index = context.writeCount(transaction) - 1; index >= 0; index--)
      accountCosts[context.account(transaction, index)] += cost;
  }
}
