import { MAX_WORKERS } from "#bindings";
import type { BlockBudget } from "../core/block-budget.js";
import { DeferralCounter } from "../core/deferral-counter.js";
import { TransactionTable } from "../core/transaction-table.js";
import type { TransactionId } from "../policy.js";

/** The upper bounds of the wait buckets. One more bucket holds the rest. */
const WAIT_BOUNDS_MS = [1, 2, 5, 10, 20, 50, 100, 200, 400, 800, 1600, 5000, 15_000, 60_000];
const HOTTEST_ACCOUNTS = 10;

/** What pack put in one block. */
export interface BlockStatistics {
  readonly slot: number;
  /** Lamports: the leader's share of the fees. */
  readonly reward: number;
  readonly costUnits: number;
  /** The share of the room that the block had for pack; 0 if that has no limit. */
  readonly fill: number;
  /** The writable accounts with the most cost, highest first. Empty if accounts have no limit. */
  readonly hottestAccounts: readonly { address: Uint8Array; costUnits: number }[];
}

/** Counts what one pack does, or several in turn. A bundle counts once. */
export class PackStatistics {
  readonly waitBoundsMs: readonly number[] = WAIT_BOUNDS_MS;
  /** Included transactions by the time from being buffered until a worker was free for their batch. Not cumulative. */
  readonly waitCounts = new Float64Array(WAIT_BOUNDS_MS.length + 1);
  waitSumMs = 0;
  worstWaitMs = 0;
  /**
   * Times that a transaction was put off: pack found no room for it in the block, a worker returned it, or it was
   * overtaken as {@link DeferralCounter} counts that.
   */
  readonly deferrals = { noRoom: 0, returned: 0, overtaken: 0 };
  /** The most times that one transaction was overtaken. */
  mostOvertaken = 0;
  /** Blocks that have ended, and the leader's share of all fees, in lamports. */
  blocks = 0;
  reward = 0;
  lastBlock: BlockStatistics | undefined;
  private blockReward = 0;
  /** Per entry of the table. */
  private bufferedAtMs = new Float64Array(0);
  private sentAtMs = new Float64Array(0);
  /** Per worker: when its last reply was read. */
  private readonly answeredAtMs = new Float64Array(MAX_WORKERS);
  private nowMs = 0;
  private table = new TransactionTable(1);
  private counter = new DeferralCounter(this.table);

  /** Begins to follow the pack that has `table`. */
  begin(table: TransactionTable): void {
    this.table = table;
    this.counter = new DeferralCounter(table);
    this.bufferedAtMs = new Float64Array(table.capacity);
    this.sentAtMs = new Float64Array(table.capacity);
    this.blockReward = 0;
  }

  /** Reads the clock, once for all that a step does. */
  beginStep(): void {
    this.nowMs = performance.now();
  }

  noteBuffered(transaction: TransactionId): void {
    this.bufferedAtMs[transaction] = this.nowMs;
    this.counter.add(transaction);
  }

  noteSent(transaction: TransactionId): void {
    this.sentAtMs[transaction] = this.nowMs;
    this.deferrals.overtaken += this.counter.start(transaction);
    this.mostOvertaken = Math.max(this.mostOvertaken, this.counter.most);
  }

  noteReturned(transaction: TransactionId): void {
    this.deferrals.returned++;
    this.counter.addAgain(transaction);
  }

  noteDropped(transaction: TransactionId): void {
    this.counter.remove(transaction);
  }

  /** The whole batch that holds `transaction` has been recorded. */
  noteAnswered(transaction: TransactionId): void {
    this.answeredAtMs[this.table.entries[transaction].worker] = this.nowMs;
  }

  noteIncluded(transaction: TransactionId, budget: BlockBudget): void {
    const { table } = this;
    const startMs = Math.max(
      this.sentAtMs[transaction],
      this.answeredAtMs[table.entries[transaction].worker],
    );
    const waitMs = startMs - this.bufferedAtMs[transaction];
    this.worstWaitMs = Math.max(this.worstWaitMs, waitMs);
    let bucket = 0;
    while (bucket < WAIT_BOUNDS_MS.length && waitMs > WAIT_BOUNDS_MS[bucket]) bucket++;
    this.waitCounts[bucket]++;
    this.waitSumMs += waitMs;
    const reward = table.reward(transaction);
    this.reward += reward;
    if (table.entries[transaction].chargedBlock === budget.block) this.blockReward += reward;
  }

  /** Call before the budget begins the next block. What is still in flight counts in neither. */
  endBlock(slot: number, budget: BlockBudget): void {
    const costUnits = budget.usedCost - budget.pendingCost;
    const room = budget.blockLimit - budget.externalCost;
    this.lastBlock = {
      slot,
      reward: this.blockReward,
      costUnits,
      fill: room > 0 ? costUnits / room : 0,
      hottestAccounts: budget.hottestAccounts(HOTTEST_ACCOUNTS).map((account) => ({
        address: this.table.accounts.address(account),
        costUnits: budget.includedAccountCost(account),
      })),
    };
    this.blocks++;
    this.blockReward = 0;
  }
}
