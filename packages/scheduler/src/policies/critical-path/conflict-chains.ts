import { grown } from "../../collections/grown.js";
import type { AccountId, PolicyContext, TransactionId } from "../../policy.js";

/** What running any transaction takes besides its compute units, in compute units. */
const OVERHEAD = 200;

// Per account.
const WRITERS_COST = 0;
const WRITERS_WORK = 1;
const READERS_WORK = 2;
const SUMS = 3;

/** Readers could all run at once, but most wait for other locks too. */
const READER_WEIGHT = 0.75;

/**
 * The expected block cost and execution time ("work") of a set of transactions, in total and per account. An account's
 * writers form a chain: they run one after another.
 */
export class ConflictChains {
  totalCost = 0;
  totalWork = 0;
  /** Per transaction. Whole numbers, so that the sums never drift. */
  readonly cost: Float64Array;
  readonly work: Float64Array;
  private sums = new Float64Array(SUMS);
  private hottest: AccountId = 0;

  constructor(private readonly context: PolicyContext) {
    this.cost = new Float64Array(context.capacity);
    this.work = new Float64Array(context.capacity);
  }

  /** The work of the longest chain that `lengthThrough` has come across. */
  get longest(): number {
    return this.sums[SUMS * this.hottest + WRITERS_WORK];
  }

  /** Makes room for every account that the context knows. */
  reserve(): void {
    const length = SUMS * this.context.accountCapacity;
    if (length > this.sums.length) this.sums = grown(this.sums, length);
  }

  add(transaction: TransactionId, cost: number): void {
    this.cost[transaction] = cost;
    this.work[transaction] = cost - this.context.fixedCost(transaction) + OVERHEAD;
    this.change(transaction, 1);
  }

  /** Its `cost` and `work` stay readable. */
  remove(transaction: TransactionId): void {
    this.change(transaction, -1);
  }

  costOf(account: AccountId): number {
    return this.sums[SUMS * account + WRITERS_COST];
  }

  /** The work of the longest chain that a member is part of, or delays by reading. */
  lengthThrough(transaction: TransactionId): number {
    const { context, sums } = this;
    const writes = context.writeCount(transaction);
    const count = context.accountCount(transaction);
    const own = this.work[transaction];
    let length = own;
    for (let index = 0; index < count; index++) {
      const account = context.account(transaction, index);
      const chain = sums[SUMS * account + WRITERS_WORK];
      if (chain > this.longest) this.hottest = account;
      length = Math.max(length, index < writes ? this.lengthOf(account) : chain + own);
    }
    return length;
  }

  /** The work of the chain that the writers of `account` form. */
  lengthOf(account: AccountId): number {
    const at = SUMS * account;
    return this.sums[at + WRITERS_WORK] + READER_WEIGHT * this.sums[at + READERS_WORK];
  }

  private change(transaction: TransactionId, sign: number): void {
    const { context, sums } = this;
    const cost = sign * this.cost[transaction];
    const work = sign * this.work[transaction];
    this.totalCost += cost;
    this.totalWork += work;
    for (let index = context.writeCount(transaction) - 1; index >= 0; index--) {
      const at = SUMS * context.account(transaction, index);
      sums[at + WRITERS_COST] += cost;
      sums[at + WRITERS_WORK] += work;
    }
    for (
      let index = context.accountCount(transaction) - 1;
      index >= context.writeCount(transaction);
      index--
    ) {
      sums[SUMS * context.account(transaction, index) + READERS_WORK] += work;
    }
  }
}
