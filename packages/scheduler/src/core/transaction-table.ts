import { rangeError } from "#bindings";
import { grown } from "../collections/grown.js";
import { NONE } from "../collections/id-list.js";
import { IdPool } from "../collections/id-pool.js";
import type { AccountId, TransactionId } from "../policy.js";
import { AccountWord } from "./account-record.js";
import { AccountTable } from "./account-table.js";
import { TransactionEntry } from "./transaction-entry.js";

const { REFERENCES, RECORD_WORDS } = AccountWord;
/** Account lists are allocated in multiples of 4 entries, with a free list per size. */
const GRANULE_BITS = 2;
/** More than the keys of the largest bundle. */
const MAX_ACCOUNTS = 2048;
/** The records of this many accounts stay in the CPU cache by themselves. */
const CACHED_ACCOUNTS = 8192;

// Per entry, the numbers that can exceed 32 bits.
const ARRIVAL = 0;
const PRIORITY = 1;
const REWARD = 2;
const AMOUNTS = 3;

/**
 * What scheduling needs to know of each transaction or bundle held.
 *
 * To enter one, call `addAccount` for each key, then `insert`. For a bundle, `addAccount` for the keys of
 * every member, then one `insert` with their sums.
 */
export class TransactionTable {
  readonly accounts = new AccountTable();
  /** Entries in use. */
  size = 0;
  /** No entry costs less. */
  minCost = 0;
  /** By id, up to the highest ever used. Whoever inserts fills in `fixedCost` and `programsHash`. */
  readonly entries: TransactionEntry[] = [new TransactionEntry(0)];
  /** Replaced when it grows, which only `insert` causes. */
  lists = new Int32Array(4096);

  /** Keeps the compiler from dropping the reads of `prefetch`. */
  prefetched = 0;

  private readonly amounts: Float64Array;
  private listsEnd = 0;
  /** Per size in granules: the first free list's start plus one. Each free list's first entry links the next. */
  private readonly freeLists = new Int32Array(granulesFor(MAX_ACCOUNTS) + 1);
  private readonly ids: IdPool;
  private arrivals = 0;
  /** The accounts of the next `insert`, each with a reference. */
  readonly writes = new Int32Array(MAX_ACCOUNTS);
  readonly reads = new Int32Array(MAX_ACCOUNTS);
  stagedWrites = 0;
  stagedReads = 0;

  constructor(readonly capacity: number) {
    this.ids = new IdPool(capacity);
    this.amounts = new Float64Array(AMOUNTS * capacity);
  }

  arrival(transaction: TransactionId): number {
    return this.amounts[AMOUNTS * transaction + ARRIVAL];
  }

  priority(transaction: TransactionId): number {
    return this.amounts[AMOUNTS * transaction + PRIORITY];
  }

  reward(transaction: TransactionId): number {
    return this.amounts[AMOUNTS * transaction + REWARD];
  }

  /** Adds an account to the next `insert`. Only a bundle may add one twice. */
  addAccount(bytes: Uint8Array, offset: number, writable: boolean): void {
    const account = this.accounts.acquire(bytes, offset);
    if (writable) this.writes[this.stagedWrites++] = account;
    else this.reads[this.stagedReads++] = account;
  }

  /** Drops the accounts of the next `insert`. */
  discardStaged(): void {
    while (this.stagedWrites > 0) this.accounts.release(this.writes[--this.stagedWrites]);
    while (this.stagedReads > 0) this.accounts.release(this.reads[--this.stagedReads]);
  }

  /** `cost` and the two sizes are whole numbers below 2^31, as those of any bundle are. */
  insert(
    priority: number,
    reward: number,
    cost: number,
    allocatedBytes: number,
    wireBytes: number,
    isBundle = false,
  ): TransactionId {
    if (this.size === this.capacity)
      throw rangeError(`the table is full: ${this.capacity} transactions`, "ERR_CAPACITY_EXCEEDED");
    if (this.stagedWrites + this.stagedReads > MAX_ACCOUNTS) {
      throw rangeError(`a transaction may name ${MAX_ACCOUNTS} accounts at most`);
    }
    const { entries, amounts } = this;
    const transaction = this.ids.take();
    if (transaction === entries.length) entries.push(new TransactionEntry(transaction));
    const entry = entries[transaction];
    if (this.size++ === 0 || cost < this.minCost) this.minCost = cost | 0;
    amounts[AMOUNTS * transaction + ARRIVAL] = this.arrivals++;
    amounts[AMOUNTS * transaction + PRIORITY] = priority;
    amounts[AMOUNTS * transaction + REWARD] = reward;
    entry.cost = cost | 0;
    entry.allocatedBytes = allocatedBytes | 0;
    entry.wireBytes = wireBytes | 0;
    entry.isBundle = isBundle;

    if (isBundle) this.dropRepeatedAccounts();
    const { writes, reads, stagedWrites, stagedReads } = this;
    const granules = granulesFor(stagedWrites + stagedReads);
    if (granules !== entry.listGranules) this.replaceList(entry, granules);
    const start = entry.listStart;
    const readsStart = start + stagedWrites;
    const { lists } = this;
    for (let index = 0; index < stagedWrites; index++) lists[start + index] = writes[index];
    for (let index = 0; index < stagedReads; index++) lists[readsStart + index] = reads[index];
    entry.readsStart = readsStart;
    entry.listEnd = readsStart + stagedReads;
    this.stagedWrites = 0;
    this.stagedReads = 0;
    return transaction;
  }

  delete({ id, listStart, listEnd }: TransactionEntry): void {
    const { lists, accounts } = this;
    accounts.releaseAll(lists, listStart, listEnd);
    this.ids.release(id);
    this.size--;
  }

  /**
   * Loads the account records of the first `count` of `transactions` into the CPU cache. In a loop this short the cache
   * misses overlap; in the work that follows they would be served one at a time.
   */
  prefetch(transactions: Int32Array, count: number): void {
    if (this.accounts.capacity <= CACHED_ACCOUNTS) return;
    const { lists, entries } = this;
    const { records } = this.accounts;
    let bits = 0;
    for (let index = 0; index < count; index++) {
      const { listStart, listEnd } = entries[transactions[index]];
      for (let at = listStart; at < listEnd; at++) {
        const record = lists[at] * RECORD_WORDS;
        bits ^= records[record + REFERENCES] ^ records[record + RECORD_WORDS - 1];
      }
    }
    this.prefetched = bits;
  }

  private replaceList(entry: TransactionEntry, granules: number): void {
    const { lists, freeLists } = this;
    if (entry.listGranules > 0) {
      lists[entry.listStart] = freeLists[entry.listGranules];
      freeLists[entry.listGranules] = entry.listStart + 1;
    }
    entry.listGranules = granules;
    entry.listStart = freeLists[granules] - 1;
    if (entry.listStart !== NONE) freeLists[granules] = lists[entry.listStart];
    else {
      entry.listStart = this.listsEnd;
      this.listsEnd += granules << GRANULE_BITS;
      this.lists = grown(lists, this.listsEnd);
    }
  }

  /** Keeps each account once, as writable if any member writes it. */
  private dropRepeatedAccounts(): void {
    const { writes, reads, accounts } = this;
    let writeCount = 0;
    let readCount = 0;
    for (let index = 0; index < this.stagedWrites; index++) {
      if (isAmong(writes[index], writes, writeCount)) accounts.release(writes[index]);
      else writes[writeCount++] = writes[index];
    }
    for (let index = 0; index < this.stagedReads; index++) {
      const account = reads[index];
      if (isAmong(account, writes, writeCount) || isAmong(account, reads, readCount))
        accounts.release(account);
      else reads[readCount++] = account;
    }
    this.stagedWrites = writeCount;
    this.stagedReads = readCount;
  }
}

/** Even an empty list has a granule, to link it when it is free. */
function granulesFor(count: number): number {
  return (count >> GRANULE_BITS) + 1;
}

function isAmong(account: AccountId, list: Int32Array, count: number): boolean {
  for (let index = 0; index < count; index++) if (list[index] === account) return true;
  return false;
}
