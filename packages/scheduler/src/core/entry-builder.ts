import {
  KnownProgram,
  MAX_ACCOUNT_LOCKS,
  Reason,
  readU32,
  type TransactionCost,
  type TransactionView,
} from "#bindings";
import type { TransactionId } from "../policy.js";
import { AccountWord } from "./account-record.js";
import type { TransactionTable } from "./transaction-table.js";

const { KIND, LAST_USER, RECORD_WORDS } = AccountWord;
const NO_ACCOUNTS = new Int32Array(0);

/** Continues `hash` with the programs that `view` invokes. */
export function hashPrograms(view: TransactionView, hash: number): number {
  let result = hash;
  for (let instruction = 0; instruction < view.instructionCount; instruction++) {
    if (view.program(instruction) === KnownProgram.COMPUTE_BUDGET) continue;
    const program = readU32(view.bytes, view.keyOffset(view.programIndex(instruction)) + 4) | 0;
    result = Math.imul(result + 1, 0x9e3779b1) ^ program;
  }
  return result;
}

/**
 * Enters parsed transactions in a table. For one, or each member of a bundle, call `addAccounts` and `addCost`; then
 * `insert`, or `discard`.
 */
export class EntryBuilder {
  private priority = Number.NaN;
  private reward = 0;
  private cost = 0;
  private fixedCost = 0;
  private allocatedBytes = 0;
  private wireBytes = 0;
  private programsHash = 0;
  /** The accounts of the transaction being added, by their position among its keys, and 1 for each that it writes. */
  private readonly ids = new Int32Array(MAX_ACCOUNT_LOCKS);
  private readonly writable = new Uint8Array(MAX_ACCOUNT_LOCKS);
  /** Counts transactions, and wraps. An account's LAST_USER is that of the last to name it. */
  private user = 0;

  constructor(private readonly table: TransactionTable) {}

  /**
   * Does the work of `TransactionView.resolve` on account ids, so that each key is read only once. `view` has at most
   * MAX_ACCOUNT_LOCKS keys. Its looked-up accounts are in `lookedUp` from `start`, with a reference each, which this
   * takes over. Returns 0, or `ACCOUNT_LOADED_TWICE`.
   */
  addAccounts(view: TransactionView, lookedUp: Int32Array = NO_ACCOUNTS, start = 0): number {
    const { table, ids, writable } = this;
    const { accounts, writes, reads } = table;
    const { staticKeyCount, keyCount, signatureCount } = view;
    accounts.acquireAll(view.bytes, view.staticKeysOffset, staticKeyCount, ids, 0);
    const { records } = accounts;
    // Three ranges of keys ask to be written: the first signers, the first other static keys, the first looked-up ones.
    const signersEnd = signatureCount - view.readonlySignerCount;
    const staticEnd = staticKeyCount - view.readonlyUnsignedCount;
    const lookedUpEnd = staticKeyCount + view.writableLookedUpCount;
    const user = (this.user + 1) | 0;
    this.user = user;
    let { stagedWrites, stagedReads } = table;
    let mayRepeat = 0;
    for (let key = 0; key < keyCount; key++) {
      const account = key < staticKeyCount ? ids[key] : lookedUp[start + key - staticKeyCount];
      const record = account * RECORD_WORDS;
      ids[key] = account;
      mayRepeat |= +(records[record + LAST_USER] === user);
      records[record + LAST_USER] = user;
      // Without branches, since these are unpredictable. Nothing can write a reserved key, so it needs no lock.
      const isLocked = +(records[record + KIND] === KnownProgram.OTHER);
      const isWritten =
        isLocked &
        (+(key < signersEnd) |
          (+(key >= signatureCount) & +(key < staticEnd)) |
          (+(key >= staticKeyCount) & +(key < lookedUpEnd)));
      writable[key] = isWritten;
      writes[stagedWrites] = account;
      reads[stagedReads] = account;
      stagedWrites += isWritten;
      stagedReads += isLocked - isWritten;
      if (isLocked === 0) accounts.release(account);
    }
    table.stagedWrites = stagedWrites;
    table.stagedReads = stagedReads;
    if (mayRepeat !== 0 && new Set(ids.subarray(0, keyCount)).size < keyCount)
      return Reason.ACCOUNT_LOADED_TWICE;
    for (let instruction = 0; instruction < view.instructionCount; instruction++) {
      if (writable[view.programIndex(instruction)] === 1)
        this.demote(view.programIndex(instruction), keyCount);
    }
    return 0;
  }

  /** `cost` must have been computed from `view`. */
  addCost(view: TransactionView, cost: TransactionCost): void {
    this.programsHash = hashPrograms(view, this.programsHash);
    this.priority = cost.priority;
    this.reward += cost.reward;
    this.cost += cost.estimatedCost;
    this.fixedCost += cost.fixedCost;
    this.allocatedBytes += cost.allocatedBytes;
    this.wireBytes += view.length;
  }

  insert(isBundle: boolean): TransactionId {
    const { table, reward, cost } = this;
    const priority = isBundle ? Math.floor((reward * 1_000_000) / (cost + 1)) : this.priority;
    const transaction = table.insert(priority, reward, cost, this.allocatedBytes, this.wireBytes, isBundle);
    const entry = table.entries[transaction];
    entry.fixedCost = this.fixedCost | 0;
    entry.programsHash = this.programsHash;
    this.discard();
    return transaction;
  }

  /** Forgets what has been added since the last `insert`. */
  discard(): void {
    this.table.discardStaged();
    this.reward = this.cost = this.fixedCost = this.allocatedBytes = this.wireBytes = this.programsHash = 0;
  }

  /** A program that is called is only read, unless the transaction names the upgradeable loader. */
  private demote(key: number, keyCount: number): void {
    const { table, ids } = this;
    for (let other = 0; other < keyCount; other++) {
      if (table.accounts.records[ids[other] * RECORD_WORDS + KIND] === KnownProgram.UPGRADEABLE_LOADER)
        return;
    }
    const place = table.writes.lastIndexOf(ids[key], table.stagedWrites - 1);
    table.writes.copyWithin(place, place + 1, table.stagedWrites--);
    table.reads[table.stagedReads++] = ids[key];
    this.writable[key] = 0;
  }
}
