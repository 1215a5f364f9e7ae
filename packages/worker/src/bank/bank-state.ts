import { AccountStore } from "./account-store.js";
import { type BlockhashExtension, Blockhashes } from "./blockhashes.js";
import { compact, type Forward } from "./compaction.js";
import type { Genesis } from "./genesis.js";
import { type Rules, rulesOf } from "./rules.js";
import { type GrowableMemory, Roots, SharedHeap } from "./shared-heap.js";
import { StatusCache } from "./status-cache.js";

/** A bank, in a form that can be posted to a thread. */
export interface BankMemory {
  memory: GrowableMemory;
  genesis: Genesis;
  /** For a fork: the bank that holds what it has not changed. */
  parent?: BankMemory;
}

/** What the transactions of a block, or of a batch, add up to. */
export interface BlockTotals {
  transactions: number;
  cost: number;
  allocatedBytes: number;
  entryBytes: number;
  /** The leader's share of the fees. */
  reward: bigint;
}

// 64-bit fields, counted in 64-bit words.
const TRANSACTIONS = Roots.BANK / 2;
const COST = TRANSACTIONS + 1;
const ALLOCATED_BYTES = TRANSACTIONS + 2;
const ENTRY_BYTES = TRANSACTIONS + 3;
const REWARD = TRANSACTIONS + 4;
const COMMITS = TRANSACTIONS + 5;
const SLOT = TRANSACTIONS + 6;
const GENERATION = TRANSACTIONS + 7;
const CLOCK_CHANGES = TRANSACTIONS + 8;
const EXTENSIONS = TRANSACTIONS + 16;
const EXTENDED_AGE = EXTENSIONS + 1;
const EXTENDED_FROM = EXTENSIONS + 2;
const REACHED_SLOT = EXTENSIONS + 3;

const RESERVED_COST = 0;
const RESERVED_BYTES = 1;
const LAST_COMMITTED = 2;
const WORKER_WORDS = 4;
const MAX_WORKER_WORDS = 64 * WORKER_WORDS;

/** One thread's view of a bank: accounts, included messages, and the open block. Changes need `heap`'s lock. */
export class BankState {
  readonly genesis: Genesis;
  readonly rules: Rules;
  readonly heap: SharedHeap;
  readonly accounts: AccountStore;
  readonly statuses: StatusCache;
  private recent: Blockhashes;
  /** How many times the blockhashes had been extended when `recent` was made. */
  private extensions = 0;

  /** @param worker undefined on the host */
  constructor({ memory, genesis, parent }: BankMemory, worker?: number) {
    this.genesis = genesis;
    this.rules = rulesOf(genesis.rules);
    this.heap = new SharedHeap(memory, worker === undefined ? -1 : worker + 1, worker !== undefined);
    const parentState = parent && new BankState(parent, worker);
    this.accounts = new AccountStore(this.heap, parentState?.accounts);
    this.statuses = new StatusCache(
      this.heap,
      () => (genesis.anyBlockhash ? Number.POSITIVE_INFINITY : this.maxBlockhashAge),
      parentState?.statuses,
    );
    this.recent = this.createBlockhashes();
  }

  get slot(): number {
    return this.heap.floats[SLOT];
  }

  get blockhashes(): Blockhashes {
    // Restoring a snapshot moves the slot back.
    if (this.slot < this.recent.slot || this.extensions !== this.heap.floats[EXTENSIONS])
      this.recent = this.createBlockhashes();
    this.recent.advanceTo(this.slot);
    return this.recent;
  }

  /** Of the latest blockhash. */
  get maxBlockhashAge(): number {
    return Math.max(this.genesis.maxBlockhashAge, this.heap.floats[EXTENDED_AGE]);
  }

  /** Host only. It applies from the latest blockhash on, and no restore undoes it. */
  extendBlockhashes({ maxAge = 0, reachedSlot = 0 }: Partial<Omit<BlockhashExtension, "fromSlot">>): void {
    const { floats } = this.heap;
    floats[EXTENDED_FROM] = Math.min(this.slot, floats[EXTENDED_AGE] > 0 ? floats[EXTENDED_FROM] : this.slot);
    floats[EXTENDED_AGE] = Math.max(floats[EXTENDED_AGE], maxAge);
    floats[REACHED_SLOT] = Math.max(floats[REACHED_SLOT], reachedSlot);
    floats[EXTENSIONS]++;
  }

  /** Changes when a thread must drop its copies of accounts, because versions alone no longer show what is stale. */
  get generation(): number {
    return this.heap.floats[GENERATION];
  }

  /** Changes when the Clock account does, which makes no other copy stale. */
  get clockChanges(): number {
    return this.heap.floats[CLOCK_CHANGES];
  }

  /** How many transactions the attached pool has included. */
  get commits(): number {
    return this.heap.floats[COMMITS];
  }

  get block(): BlockTotals {
    const { floats, longs } = this.heap;
    return {
      transactions: floats[TRANSACTIONS],
      cost: floats[COST],
      allocatedBytes: floats[ALLOCATED_BYTES],
      entryBytes: floats[ENTRY_BYTES],
      reward: longs[REWARD],
    };
  }

  addToBlock(batch: BlockTotals): void {
    const { floats, longs } = this.heap;
    this.heap.save(2 * TRANSACTIONS, 2 * (SLOT - TRANSACTIONS));
    floats[TRANSACTIONS] += batch.transactions;
    floats[COMMITS] += batch.transactions;
    floats[COST] += batch.cost;
    floats[ALLOCATED_BYTES] += batch.allocatedBytes;
    floats[ENTRY_BYTES] += batch.entryBytes;
    longs[REWARD] += batch.reward;
  }

  /** Cost units that the block has neither charged nor reserved for a running batch. */
  costLeft(workers: number): number {
    return this.genesis.limits.blockCost - this.heap.floats[COST] - this.reserved(RESERVED_COST, workers);
  }

  allocationLeft(workers: number): number {
    const used = this.heap.floats[ALLOCATED_BYTES] + this.reserved(RESERVED_BYTES, workers);
    return this.genesis.limits.allocatedBytes - used;
  }

  get entryBytesLeft(): number {
    return (this.genesis.limits.entryBytes ?? Infinity) - this.heap.floats[ENTRY_BYTES];
  }

  /** Replaces the cost and bytes reserved for the batch that `worker` runs. */
  reserve(worker: number, cost: number, allocatedBytes: number): void {
    this.heap.words[Roots.WORKERS + worker * WORKER_WORDS + RESERVED_COST] = cost;
    this.heap.words[Roots.WORKERS + worker * WORKER_WORDS + RESERVED_BYTES] = allocatedBytes;
  }

  /** Records, as part of the commit itself, which of its requests `worker` has committed. */
  markCommitted(worker: number, request: number): void {
    this.heap.set(Roots.WORKERS + worker * WORKER_WORDS + LAST_COMMITTED, request + 1);
  }

  hasCommitted(worker: number, request: number): boolean {
    return this.heap.words[Roots.WORKERS + worker * WORKER_WORDS + LAST_COMMITTED] === ((request + 1) | 0);
  }

  /** Host only. */
  startBlock(slot: number): void {
    this.heap.floats.fill(0, TRANSACTIONS, COMMITS);
    this.heap.floats[SLOT] = slot;
  }

  /** Host only. Opens a block that holds `totals` already. */
  setBlock(slot: number, totals: BlockTotals): void {
    const { commits } = this;
    this.startBlock(slot);
    this.addToBlock(totals);
    this.heap.floats[COMMITS] = commits;
  }

  /** Host only, while no worker uses the bank. Every entry moves. */
  compact(): Forward {
    this.invalidateCopies();
    return compact(this.heap, [this.accounts, this.statuses]);
  }

  /** Host only. */
  invalidateCopies(): void {
    this.heap.floats[GENERATION]++;
  }

  /** Host only. */
  markClockChanged(): void {
    this.heap.floats[CLOCK_CHANGES]++;
  }

  /** Host only. Clears the previous pool's per-worker state, for a pool that has included `commits` transactions. */
  resetForPool(commits: number): void {
    this.heap.words.fill(0, Roots.WORKERS, Roots.WORKERS + MAX_WORKER_WORDS);
    this.heap.floats[COMMITS] = commits;
  }

  private createBlockhashes(): Blockhashes {
    const { floats } = this.heap;
    this.extensions = floats[EXTENSIONS];
    const [maxAge, fromSlot, reachedSlot] = floats.subarray(EXTENDED_AGE, REACHED_SLOT + 1);
    return new Blockhashes(this.genesis, { maxAge, fromSlot, reachedSlot });
  }

  private reserved(field: number, workers: number): number {
    let sum = 0;
    for (let worker = 0; worker < workers; worker++) {
      sum += this.heap.words[Roots.WORKERS + worker * WORKER_WORDS + field];
    }
    return sum;
  }
}
