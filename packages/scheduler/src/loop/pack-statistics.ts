import type { BlockBudget } from "../core/block-budget.js";
import type { TransactionTable } from "../core/transaction-table.js";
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
  /** Included transactions by the time from being buffered to being sent for the last time. Not cumulative. */
  readonly waitCounts = new Float64Array(WAIT_BOUNDS_MS.length + 1);
  waitSumMs = 0;
  /** Times that a transaction was put off: pack found no room for it in the block, or a worker returned it. */
  readonly deferrals = { noRoom: 0, returned: 0 };
  /** Blocks that have ended, and the leader's share of all fees, in lamports. */
  blocks = 0;
  reward = 0;
  lastBlock: BlockStatistics | undefined;
  private blockReward = 0;
  /** Per entry of the table. */
  private bufferedAtMs = new Float64Array(0);
  private sentAtMs = new Float64Array(0);
  private nowMs = 0;

  /** Begins to follow a pack whose table has `capacity` entries. */
  begin(capacity: number): void {
    this.bufferedAtMs = new Float64Array(capacity);
    this.sentAtMs = new Float64Array(capacity);
    this.blockReward = 0;
  }

  /** Reads the clock, once for all that a step does. */
  beginStep(): void {
    this.nowMs = performance.now();
  }

  noteBuffered(transaction: TransactionId): void {
    this.bufferedAtMs[transaction] = this.nowMs;
  }

  noteSent(transaction: TransactionId): void {
    this.sentAtMs[transaction] = this.nowMs;
  }

  noteIncluded(transaction: TransactionId, table: TransactionTable, budget: BlockBudget): void {
    const waitMs = this.sentAtMs[transaction] - this.bufferedAtMs[transaction];
    let bucket = 0;
    while (bucket < WAIT_BOUNDS_MS.length && waitMs > WAIT_BOUNDS_MS[bucket]) bucket++;
    this.waitCounts[bucket]++;
    this.waitSumMs += waitMs;
    const reward = table.reward(transaction);
    this.reward += reward;
    if (table.entries[transaction].chargedBlock === budget.block) this.blockReward += reward;
  }

  /** Call before the budget begins the next block. What is still in flight counts in neither. */
  endBlock(slot: number, table: TransactionTable, budget: BlockBudget): void {
    const costUnits = budget.usedCost - budget.pendingCost;
    const room = budget.blockLimit - budget.externalCost;
    this.lastBlock = {
      slot,
      reward: this.blockReward,
      costUnits,
      fill: room > 0 ? costUnits / room : 0,
      hottestAccounts: budget.hottestAccounts(HOTTEST_ACCOUNTS).map((account) => ({
        address: table.accounts.address(account),
        costUnits: budget.includedAccountCost(account),
      })),
    };
    this.blocks++;
    this.blockReward = 0;
  }
}
