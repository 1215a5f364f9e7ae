import { type BlockLimits, Reason } from "#bindings";
import { grown } from "../collections/grown.js";
import { NONE } from "../collections/id-list.js";
import type { AccountId } from "../policy.js";
import { AccountWord } from "./account-record.js";
import type { TransactionEntry } from "./transaction-entry.js";
import type { TransactionTable } from "./transaction-table.js";

const { IS_WRITTEN, RECORD_WORDS } = AccountWord;
const RECORD_FLOATS = RECORD_WORDS / 2;
/** Per account, unless there is no account limit: the cost of its included writers plus the estimates in flight. */
const USED = AccountWord.USED / 2;
/** The part of USED that is still an estimate. */
const PENDING = AccountWord.PENDING / 2;

/**
 * What the current block has used of its limits. An estimate is charged when a transaction is assigned
 * and replaced by the actual cost when it is answered.
 */
export class BlockBudget {
  /** Counts the blocks begun, from 1. */
  block = 1;
  /** Included cost plus the estimates in flight. */
  usedCost = 0;
  pendingCost = 0;
  usedBytes = 0;
  pendingBytes = 0;
  /** Wire bytes, counted in the same way. */
  pendingEntryBytes = 0;
  remainingEntryBytes = Number.NaN;
  private readonly entryBytesLimit: number;
  /** What others have put in this block, such as a validator's own vote thread. */
  externalCost = 0;
  externalBytes = 0;
  blockLimit = Number.NaN;
  accountLimit = Number.NaN;
  bytesLimit = Number.NaN;
  /** No account has used more. */
  private highestAccountCost = 0;
  /** Accounts written in this block. Each keeps a reference, so that its cost outlives its transactions. */
  private written = new Int32Array(0);
  private writtenCount = 0;

  constructor(
    private readonly table: TransactionTable,
    limits: BlockLimits,
  ) {
    this.blockLimit = limits.blockCost;
    this.accountLimit = limits.accountCost;
    this.bytesLimit = limits.allocatedBytes;
    this.entryBytesLimit = this.remainingEntryBytes = limits.entryBytes ?? Infinity;
  }

  /** Makes room for account ids below `capacity`. */
  reserve(capacity: number): void {
    this.written = grown(this.written, capacity);
  }

  get remainingCost(): number {
    return this.blockLimit - this.usedCost - this.externalCost;
  }

  get remainingBytes(): number {
    return this.bytesLimit - this.usedBytes - this.externalBytes;
  }

  get isEmpty(): boolean {
    return this.usedCost + this.usedBytes + this.externalCost + this.externalBytes === 0;
  }

  remainingAccountCost(account: AccountId): number {
    return this.accountLimit - this.table.accounts.floats[account * RECORD_FLOATS + USED];
  }

  /** The most cost that replies can refund to `account`. */
  pendingAccountCost(account: AccountId): number {
    return this.table.accounts.floats[account * RECORD_FLOATS + PENDING];
  }

  /** The reason of the limit that `entry` would exceed even in an empty block, or 0. */
  limitExceededAlone({ cost, allocatedBytes, wireBytes }: TransactionEntry): number {
    if (cost > this.blockLimit || wireBytes > this.entryBytesLimit)
      return Reason.WOULD_EXCEED_MAX_BLOCK_COST_LIMIT;
    if (cost > this.accountLimit) return Reason.WOULD_EXCEED_MAX_ACCOUNT_COST_LIMIT;
    return allocatedBytes > this.bytesLimit ? Reason.WOULD_EXCEED_ACCOUNT_DATA_BLOCK_LIMIT : 0;
  }

  fits(entry: TransactionEntry): boolean {
    return (
      entry.cost <= this.remainingCost &&
      entry.allocatedBytes <= this.remainingBytes &&
      entry.wireBytes <= this.remainingEntryBytes &&
      entry.rejectedBlock !== this.block &&
      this.fullAccount(entry) === NONE
    );
  }

  /** A writable account of `entry` that has no room for it, or NONE. */
  fullAccount({ cost, listStart, readsStart }: TransactionEntry): AccountId {
    const maxUsed = this.accountLimit - cost;
    if (this.highestAccountCost <= maxUsed) return NONE;
    const { floats } = this.table.accounts;
    const { lists } = this.table;
    for (let at = listStart; at < readsStart; at++)
      if (floats[lists[at] * RECORD_FLOATS + USED] > maxUsed) return lists[at];
    return NONE;
  }

  charge(entry: TransactionEntry): void {
    const { cost, allocatedBytes, listStart, readsStart } = entry;
    entry.chargedBlock = this.block;
    this.usedCost += cost;
    this.pendingCost += cost;
    this.usedBytes += allocatedBytes;
    this.pendingBytes += allocatedBytes;
    this.remainingEntryBytes -= entry.wireBytes;
    this.pendingEntryBytes += entry.wireBytes;
    if (this.accountLimit === Infinity) return;
    const { lists, accounts } = this.table;
    const { records, floats } = accounts;
    for (let at = listStart; at < readsStart; at++) {
      const account = lists[at];
      const used = floats[account * RECORD_FLOATS + USED] + cost;
      floats[account * RECORD_FLOATS + USED] = used;
      floats[account * RECORD_FLOATS + PENDING] += cost;
      if (used > this.highestAccountCost) this.highestAccountCost = used;
      if (records[account * RECORD_WORDS + IS_WRITTEN] === 1) continue;
      records[account * RECORD_WORDS + IS_WRITTEN] = 1;
      this.written[this.writtenCount++] = account;
      accounts.retain(account);
    }
  }

  /** Replaces the estimate. An `actualCost` of 0 means not included. */
  settle(entry: TransactionEntry, actualCost: number): void {
    // A batch may only run in the slot it was sent for, so a late reply does not belong to this block.
    if (entry.chargedBlock !== this.block) return;
    const { cost, allocatedBytes, listStart, readsStart } = entry;
    this.usedCost += actualCost - cost;
    this.pendingCost -= cost;
    this.pendingBytes -= allocatedBytes;
    this.pendingEntryBytes -= entry.wireBytes;
    if (actualCost === 0) {
      this.usedBytes -= allocatedBytes;
      this.remainingEntryBytes += entry.wireBytes;
    }
    if (this.accountLimit === Infinity) return;
    if (actualCost > cost) this.highestAccountCost += actualCost - cost;
    const { floats } = this.table.accounts;
    const { lists } = this.table;
    for (let at = listStart; at < readsStart; at++) {
      const account = lists[at];
      floats[account * RECORD_FLOATS + USED] += actualCost - cost;
      floats[account * RECORD_FLOATS + PENDING] -= cost;
    }
  }

  includedAccountCost(account: AccountId): number {
    return this.table.accounts.floats[account * RECORD_FLOATS + USED] - this.pendingAccountCost(account);
  }

  /** Up to `count` accounts with the most included cost, highest first. */
  hottestAccounts(count: number): AccountId[] {
    const hottest: AccountId[] = [];
    for (const account of this.written.subarray(0, this.writtenCount)) {
      const cost = this.includedAccountCost(account);
      let place = hottest.length;
      while (place > 0 && this.includedAccountCost(hottest[place - 1]) < cost) place--;
      if (cost === 0 || place === count) continue;
      hottest.splice(place, 0, account);
      if (hottest.length > count) hottest.pop();
    }
    return hottest;
  }

  newBlock(): void {
    const { accounts } = this.table;
    const { records, floats } = accounts;
    for (let index = 0; index < this.writtenCount; index++) {
      const account = this.written[index];
      floats[account * RECORD_FLOATS + USED] = 0;
      floats[account * RECORD_FLOATS + PENDING] = 0;
      records[account * RECORD_WORDS + IS_WRITTEN] = 0;
      accounts.release(account);
    }
    this.writtenCount = 0;
    this.block++;
    this.usedCost = this.pendingCost = this.externalCost = this.highestAccountCost = 0;
    this.usedBytes = this.pendingBytes = this.externalBytes = this.pendingEntryBytes = 0;
    this.remainingEntryBytes = this.entryBytesLimit;
  }
}
