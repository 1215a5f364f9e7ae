import { HeapForest } from "../collections/heap-forest.js";
import { IdList, NONE } from "../collections/id-list.js";
import { AccountWord } from "../core/account-record.js";
import type { TransactionTable } from "../core/transaction-table.js";
import type { AccountId, TransactionId } from "../policy.js";

// Per account: how many writers have entered the buffer and how many have left it, which are equal when none is
// pending, and the time of the last included one. All three wrap.
const { ENTERED, LEFT, LAST_WRITE, RECORD_WORDS } = AccountWord;
/** An included writer may have funded the payer, so this many dependents are retried early. */
const EARLY_TRIES = 2;

/**
 * The accounts that buffered transactions have yet to write. It tells whether a check's answer can still be trusted,
 * and lets a transaction whose payer is unfunded wait for the earlier ones that may fund it.
 */
export class PendingWrites {
  /** Counts inclusions, and wraps. Record it when a check is sent. */
  time = 0;
  /** Dependents whose wait is over, for the caller to hand back to the policy. */
  readonly woken: IdList;
  /** Per transaction: its payer's ENTERED count before it came. */
  private readonly writersBefore: Int32Array;
  /** A reclaim of the account table loses last write times. These are the count of reclaims, and `time` at the last. */
  private reclaims = 0;
  private reclaimTime = 0;
  /** A heap per payer, oldest first. */
  private readonly dependents: HeapForest;

  constructor(private readonly table: TransactionTable) {
    this.writersBefore = new Int32Array(table.capacity);
    this.dependents = new HeapForest(table.capacity);
    this.woken = new IdList(table.capacity);
  }

  enter(transaction: TransactionId): void {
    const { lists, accounts, entries } = this.table;
    const { records } = accounts;
    const { listStart, readsStart } = entries[transaction];
    this.noteReclaim();
    this.writersBefore[transaction] = records[lists[listStart] * RECORD_WORDS + ENTERED];
    for (let at = listStart; at < readsStart; at++) records[lists[at] * RECORD_WORDS + ENTERED]++;
  }

  leave(transaction: TransactionId, included: boolean): void {
    const { lists, accounts, entries } = this.table;
    const { records } = accounts;
    const { listStart, readsStart } = entries[transaction];
    if (included) this.time = (this.time + 1) | 0;
    for (let at = listStart; at < readsStart; at++) {
      const record = lists[at] * RECORD_WORDS;
      records[record + LEFT]++;
      if (included) records[record + LAST_WRITE] = this.time;
    }
    if (this.woken.size > 0) this.woken.remove(transaction);
    if (this.dependents.size === 0) return;
    this.dependents.remove(transaction);
    for (let at = listStart; at < readsStart; at++) this.wake(lists[at], included ? EARLY_TRIES : 0);
  }

  /** Whether the address has more than `ownWrites` buffered writers, or may have been written after `time`. */
  mayChange(bytes: Uint8Array, offset: number, time: number, ownWrites: number): boolean {
    const { accounts } = this.table;
    const account = accounts.acquire(bytes, offset);
    accounts.release(account);
    this.noteReclaim();
    const { records } = accounts;
    const record = account * RECORD_WORDS;
    const writers = (records[record + ENTERED] - records[record + LEFT]) | 0;
    return (
      writers > ownWrites ||
      this.isAfter(records[record + LAST_WRITE], time) ||
      this.isAfter(this.reclaimTime, time)
    );
  }

  /** Makes `transaction` wait for an earlier buffered one that writes its payer. Returns false if there is none. */
  awaitFunder(transaction: TransactionId): boolean {
    if (!this.followsWriter(transaction)) return false;
    this.dependents.push(this.payer(transaction), transaction, 0, this.table.arrival(transaction));
    return true;
  }

  private isAfter(event: number, time: number): boolean {
    return (event - time - 1) >>> 0 < (this.time - time) >>> 0;
  }

  private noteReclaim(): void {
    if (this.reclaims === this.table.accounts.reclaims) return;
    this.reclaims = this.table.accounts.reclaims;
    this.reclaimTime = this.time;
  }

  private payer(transaction: TransactionId): AccountId {
    return this.table.lists[this.table.entries[transaction].listStart];
  }

  /** Always false for the oldest buffered writer, so waits cannot form a cycle. */
  private followsWriter(transaction: TransactionId): boolean {
    const { listStart, readsStart } = this.table.entries[transaction];
    if (readsStart === listStart) return false;
    return (
      ((this.writersBefore[transaction] -
        this.table.accounts.records[this.payer(transaction) * RECORD_WORDS + LEFT]) |
        0) >
      0
    );
  }

  private wake(account: AccountId, earlyTries: number): void {
    let tries = earlyTries;
    for (
      let oldest = this.dependents.peek(account);
      oldest !== NONE;
      oldest = this.dependents.peek(account)
    ) {
      if (this.followsWriter(oldest) && tries-- <= 0) return;
      this.dependents.remove(oldest);
      this.woken.push(oldest);
    }
  }
}
