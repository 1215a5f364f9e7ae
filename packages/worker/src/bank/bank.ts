import {
  type Account,
  Address,
  type BlockLimits,
  classifyKey,
  encodeBase58,
  KnownProgram,
  rangeError,
  resolveLookups,
  type TransactionView,
} from "#bindings";
import { type AccountEntry, ENTRY_WORDS } from "./account-store.js";
import { bodyOf, completeAccount, readAccount } from "./accounts.js";
import { decodeAddress, INCINERATOR, viewOf } from "./addresses.js";
import { type BankMemory, BankState } from "./bank-state.js";
import { slotBlockhash } from "./blockhashes.js";
import { ChainTime, storedClock } from "./chain-time.js";
import { type Genesis, type GenesisOptions, genesisOf } from "./genesis.js";
import { creditLeader } from "./leader-fees.js";
import { StoredLookupTables } from "./lookup-tables.js";
import { SharedHeap } from "./shared-heap.js";
import { type BankSnapshot, Snapshots } from "./snapshots.js";
import { StateHasher } from "./state-hash.js";

/** The summary of a slot that has ended. */
export interface Block {
  slot: number;
  /** The block's hash, in base58. */
  blockhash: string;
  /** How many transactions it includes. */
  transactions: number;
  /** Their total cost. */
  costUnits: number;
  /** Bytes of account data that they asked to allocate. */
  allocatedBytes: number;
  /** The accounts that were charged the most cost units, highest first. */
  hottest: { address: string; costUnits: number }[];
}

const HOTTEST_KEPT = 8;

// Reused by `setAccount`: making a view of a small array costs more than the rest of it.
const key = new Uint8Array(32);
const keyView = viewOf(key);
const balanceLongs = new BigUint64Array(2);
const balance = new Int32Array(balanceLongs.buffer);

/**
 * The main thread's handle to the bank. While a pool is attached, call the methods only inside its `exclusively`,
 * except for the getters, `tryGetAccount` and `tryLookUp`.
 */
export class Bank {
  readonly state: BankState;
  /** Called at the end of a block with the entries that it wrote or charged. */
  onBlockEnd: ((touched: AccountEntry[]) => void) | undefined = undefined;
  /** Called after a snapshot is restored, with entries that include all those that it changed. */
  onRestore: ((changed: AccountEntry[]) => void) | undefined = undefined;
  private readonly snapshots: Snapshots;
  /** Its slot has ended, as in a copy that is kept for readers, so the sysvars list that slot too. */
  isFrozen = false;
  private hasher?: StateHasher;
  /** The bank has been forked, and `hasher` has digested its final state. */
  private isHashFinal = false;
  private tables?: StoredLookupTables;

  private constructor(
    readonly memory: BankMemory,
    private readonly parent?: Bank,
  ) {
    this.state = new BankState(memory);
    this.snapshots = new Snapshots(this.state);
  }

  static create(options: GenesisOptions = {}): Bank {
    const bank = new Bank({ genesis: genesisOf(options), memory: SharedHeap.createMemory() });
    return bank.initialize(bank.genesis.slot);
  }

  get genesis(): Genesis {
    return this.memory.genesis;
  }

  get slot(): number {
    return this.state.slot;
  }

  get latestBlockhash(): string {
    return encodeBase58(this.state.blockhashes.latest);
  }

  isBlockhashValid(blockhash: string): boolean {
    const hash = viewOf(decodeAddress(blockhash, "a blockhash"));
    return this.genesis.anyBlockhash || this.state.blockhashes.isValid(hash, 0);
  }

  /** What the bank holds beyond its parent, counted in accounts without data. */
  get weight(): number {
    const { heap, accounts, statuses } = this.state;
    return (heap.liveWords - accounts.tableWords - statuses.tableWords) / ENTRY_WORDS + statuses.size;
  }

  /**
   * A bank that starts as this one and holds only its own changes. This one must be between blocks, and must never
   * change again.
   *
   * @param unused a bank that nothing will use again, whose memory the fork takes over
   */
  fork(unused?: Bank): Bank {
    const memory = SharedHeap.createMemory(unused?.state.heap);
    return new Bank({ memory, genesis: this.genesis, parent: this.memory }, this).initialize(this.slot);
  }

  /** A handle that replaces this one: the same state, which no longer needs the parent. */
  absorbParent(): Bank {
    const parent = this.parent as Bank;
    this.inheritFrom(parent);
    this.locked(() => this.state.statuses.load(parent.state.statuses.pack(), this.slot));
    return new Bank({ ...this.memory, parent: parent.memory.parent }, parent.parent);
  }

  /** It and `restore` take time and memory in proportion to what has changed. */
  snapshot(): BankSnapshot {
    return this.locked(() => this.snapshots.take());
  }

  /** Returns to the accounts, the included messages and the open block of any snapshot of this bank. */
  restore(snapshot: BankSnapshot): void {
    this.locked(() => {
      this.compactIfFragmented();
      const passed = this.snapshots.restore(snapshot);
      this.state.markClockChanged();
      this.hasher?.markChanged(passed);
      this.onRestore?.(passed.concat(this.state.accounts.touched()));
    });
  }

  /** A handle to the same state, not a copy, with different block limits. */
  withLimits(limits: BlockLimits): Bank {
    return new Bank({ ...this.memory, genesis: { ...this.genesis, limits } }, this.parent);
  }

  /** Writes a parsed transaction's looked-up keys. Returns 0 or a `Reason`; undefined as `tryGetAccount` does. */
  tryLookUp(view: TransactionView, keys: Uint8Array): number | undefined {
    const { heap, accounts, slot } = this.state;
    this.tables ??= new StoredLookupTables(accounts);
    if (!heap.tryLock(1)) return undefined;
    const reason = resolveLookups(view, slot, this.tables, keys, 0);
    heap.unlock();
    return reason;
  }

  getAccount(address: string): Account | null {
    const wanted = viewOf(decodeAddress(address));
    return this.locked(() => this.read(wanted));
  }

  /** Safe while workers run; undefined if one of them holds the lock just now. */
  tryGetAccount(address: string): Account | null | undefined {
    const wanted = viewOf(decodeAddress(address));
    const { heap } = this.state;
    if (!heap.tryLock(1)) return undefined;
    const account = this.read(wanted);
    heap.unlock();
    return account;
  }

  /** What the Clock sysvar says in each slot, until it is set again. */
  time(): ChainTime {
    return new ChainTime(this.genesis, this.getAccount(Address.CLOCK_SYSVAR)?.data);
  }

  /** @param clockWaits a Clock of a later slot stands still until then; otherwise it runs on from now */
  setAccount(address: string, given: Account, clockWaits = false): void {
    const isClock = address === Address.CLOCK_SYSVAR;
    const account = isClock && !clockWaits ? storedClock(this.genesis, this.slot, given) : given;
    key.set(decodeAddress(address));
    const body = bodyOf(account);
    balanceLongs[0] = account.lamports;
    balanceLongs[1] = account.lamports === 0n ? 0n : account.rentEpoch;
    this.locked(() => {
      const { accounts } = this.state;
      this.compactIfFragmented();
      const entry = accounts.intern(keyView, 0);
      // Removing or replacing a program exposes whatever is built in at its address.
      const affectsBuiltIns =
        accounts.affectsRuntime(entry) || classifyKey(body.owner, 0) === KnownProgram.UPGRADEABLE_LOADER;
      if (isClock) this.state.markClockChanged();
      else if (
        affectsBuiltIns ||
        (account.lamports === 0n && accounts.exists(entry) && address !== INCINERATOR)
      )
        this.state.invalidateCopies();
      accounts.replaceBody(entry, body);
      accounts.update(entry, balance, 0, accounts.version(entry) + 1, accounts.cost(entry));
      accounts.growIfFull();
    });
  }

  /** Rolls back the critical section in which a worker was terminated, if there is one. No worker may be running. */
  recover(): void {
    const { holder } = this.state.heap.section;
    if (holder <= 0) return;
    const heap = new SharedHeap(this.memory.memory, holder, true);
    heap.recoverLock();
    heap.unlock();
  }

  /** Every account, in the order of the addresses' bytes. */
  *accounts(): Generator<[address: string, account: Account]> {
    const { accounts } = this.state;
    for (let bank = this.parent; bank; bank = bank.parent) this.inheritFrom(bank);
    const entries = this.locked(() => accounts.entries()).filter((entry) => accounts.exists(entry));
    for (const entry of entries.sort((a, b) => accounts.compareKeys(a, b))) {
      yield [encodeBase58(accounts.key(entry)), readAccount(accounts, entry) as Account];
    }
  }

  /** The hash (base58) of all accounts as they are now. */
  stateHash(): string {
    return this.locked(() => {
      if (this.hasher) this.hasher.markChanged(this.state.accounts.touched());
      else this.hasher = new StateHasher(this.state.accounts, this.parent?.finalHasher());
      return this.hasher.digest();
    });
  }

  requireLaterSlot(nextSlot: number): void {
    if (Number.isSafeInteger(nextSlot) && nextSlot > this.slot) return;
    throw rangeError(`the next slot must be a whole number after ${this.slot}, not ${nextSlot}`);
  }

  /** Pays the leader, empties the incinerator, ends the block, and starts an empty one in `nextSlot`. */
  advanceTo(nextSlot: number): Block {
    const { state, slot } = this;
    this.requireLaterSlot(nextSlot);
    const { transactions, cost, allocatedBytes, reward } = state.block;
    const { leader } = this.genesis;
    if (leader !== undefined && reward > 0n) {
      const credited = creditLeader(this.genesis, leader, this.getAccount(leader), reward);
      if (credited) this.setAccount(leader, credited);
    }
    if (state.rules.burnsIncinerator && this.getAccount(INCINERATOR) !== null)
      this.setAccount(INCINERATOR, completeAccount({ lamports: 0 }));
    return this.locked(() => {
      const touched = state.accounts.touched();
      const hottest = this.hottest(touched);
      this.hasher?.markChanged(touched);
      this.onBlockEnd?.(touched);
      this.snapshots.releaseIfUnused();
      if (state.accounts.startBlock()) state.invalidateCopies();
      state.startBlock(nextSlot);
      this.compactIfFragmented();
      const blockhash = slotBlockhash(this.genesis, slot);
      return { slot, blockhash, transactions, costUnits: cost, allocatedBytes, hottest };
    });
  }

  private hottest(touched: AccountEntry[]): Block["hottest"] {
    const { accounts } = this.state;
    const top: AccountEntry[] = [];
    let minCost = 0;
    for (const entry of touched) {
      if (accounts.cost(entry) <= minCost) continue;
      top.push(entry);
      top.sort((a, b) => accounts.cost(b) - accounts.cost(a)).splice(HOTTEST_KEPT);
      if (top.length === HOTTEST_KEPT) minCost = accounts.cost(top[HOTTEST_KEPT - 1]);
    }
    return top.map((entry) => ({
      address: encodeBase58(accounts.key(entry)),
      costUnits: accounts.cost(entry),
    }));
  }

  private initialize(slot: number): this {
    this.locked(() => {
      this.state.accounts.initialize();
      this.state.statuses.initialize();
      this.state.startBlock(slot);
    });
    return this;
  }

  private inheritFrom({ state }: Bank): void {
    this.locked(() => this.state.accounts.internAll(state.accounts));
  }

  private finalHasher(): StateHasher | undefined {
    if (!this.isHashFinal) this.stateHash();
    this.isHashFinal = true;
    return this.hasher;
  }

  private compactIfFragmented(): void {
    if (!this.state.heap.isFragmented) return;
    const forward = this.state.compact();
    this.hasher?.relocate(forward);
  }

  private read(address: DataView): Account | null {
    const store = this.state.accounts.holderOf(address, 0);
    const entry = store.find(address, 0);
    return entry === 0 ? null : readAccount(store, entry);
  }

  private locked<T>(work: () => T): T {
    return this.state.heap.locked(work);
  }
}
