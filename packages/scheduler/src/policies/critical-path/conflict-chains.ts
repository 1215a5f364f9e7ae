import { grown } from "../../collections/grown.js";
import { NONE } from "../../collections/id-list.js";
import type { AccountId, PolicyContext, TransactionId } from "../../policy.js";

/** What running any transaction takes besides its compute units, in compute units. */
const OVERHEAD = 200;

// Per account.
const WRITERS_COST = 0;
const WRITERS_WORK = 1;
const READERS_WORK = 2;
const SUM_BITS = 2;
const SUMS = 1 << SUM_BITS;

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
  /** Per transaction: the written account with the longest chain when `lengthThrough` last looked. */
  private readonly bottlenecks: Int32Array;

  constructor(private readonly context: PolicyContext) {
    this.cost = new Float64Array(context.capacity);
    this.bottlenecks = new Int32Array(context.capacity);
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
    let { longest } = this;
    let length = 0;
    let bottleneck = NONE;
    for (let index = 0; index < count; index++) {
      const account = context.account(transaction, index);
      const writers = sums[(account << SUM_BITS) | WRITERS_WORK];
      if (writers > longest) {
        longest = writers;
        this.hottest = account;
      }
      const chain =
        writers + (index < writes ? READER_WEIGHT * sums[(account << SUM_BITS) | READERS_WORK] : own);
      if (chain <= length) continue;
      length = chain;
      if (index < writes) bottleneck = account;
    }
    this.bottlenecks[transaction] = bottleneck;
    return Math.max(length, own);
  }

  /** At most `lengthThrough`, which must have been asked before, and usually the same. It takes constant time. */
  leastLengthThrough(transaction: TransactionId): number {
    const bottleneck = this.bottlenecks[transaction];
    return bottleneck === NONE ? this.work[transaction] : this.lengthOf(bottleneck);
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
    const writes = context.writeCount(transaction);
    const count = context.accountCount(transaction);
    for (let index = 0; index < writes; index++) {
      const at = context.account(transaction, index) << SUM_BITS;
      sums[at | WRITERS_COST] += cost;
      sums[at | WRITERS_WORK] += work;
    }
    for (let index = writes; index < count; index++)
      sums[(context.account(transaction, index) << SUM_BITS) | READERS_WORK] += work;
  }
}
