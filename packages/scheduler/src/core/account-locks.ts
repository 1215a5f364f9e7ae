import { type AccountId, ANY_WORKER, NO_WORKER } from "../policy.js";
import { AccountWord } from "./account-record.js";
import type { TransactionEntry } from "./transaction-entry.js";
import type { TransactionTable } from "./transaction-table.js";

const { WRITES, READS, SUM, SQUARES, RECORD_WORDS } = AccountWord;
/** WRITES counts write locks in steps of this, and has their worker in the bits below. */
const ONE_WRITE = 64;
const WORKER_MASK = ONE_WRITE - 1;

/** Intersects two eligibility results, each a worker, ANY_WORKER or NO_WORKER. */
export function narrow(left: number, right: number): number {
  if (left === ANY_WORKER) return right;
  return right === ANY_WORKER || right === left ? left : NO_WORKER;
}

/**
 * Which workers hold each account. A writer excludes all other workers; readers share.
 *
 * All that matters of the readers is whether they are on one worker, and which. So an account keeps no count per worker,
 * only the number of read locks and the sums of their workers' indexes and squared indexes: the indexes are all equal
 * exactly when their variance is zero.
 */
export class AccountLocks {
  constructor(private readonly table: TransactionTable) {}

  holder(account: AccountId, write: boolean): number {
    const { records } = this.table.accounts;
    const at = account * RECORD_WORDS;
    const writes = records[at + WRITES];
    if (writes >= ONE_WRITE) return writes & WORKER_MASK;
    return write && records[at + READS] !== 0 ? soleReader(records, at) : ANY_WORKER;
  }

  /** One worker, ANY_WORKER, or NO_WORKER while two workers hold accounts that `entry` needs. */
  eligibleWorker({ listStart, readsStart, listEnd }: TransactionEntry): number {
    const { records } = this.table.accounts;
    const { lists } = this.table;
    let eligible = ANY_WORKER;
    for (let index = listStart; index < listEnd; index++) {
      const at = lists[index] * RECORD_WORDS;
      const writes = records[at + WRITES];
      let holder = writes & WORKER_MASK;
      if (writes < ONE_WRITE) {
        if (index >= readsStart || records[at + READS] === 0) continue;
        holder = soleReader(records, at);
      }
      if (holder === NO_WORKER || (holder !== eligible && eligible !== ANY_WORKER)) return NO_WORKER;
      eligible = holder;
    }
    return eligible;
  }

  lock(entry: TransactionEntry, worker: number): void {
    const { records } = this.table.accounts;
    const { lists } = this.table;
    for (let index = entry.listStart; index < entry.readsStart; index++) {
      const at = lists[index] * RECORD_WORDS + WRITES;
      records[at] = ((records[at] & ~WORKER_MASK) + ONE_WRITE) | worker;
    }
    this.countReads(entry, worker, 1);
  }

  unlock(entry: TransactionEntry, worker: number): void {
    const { records } = this.table.accounts;
    const { lists } = this.table;
    for (let index = entry.listStart; index < entry.readsStart; index++)
      records[lists[index] * RECORD_WORDS + WRITES] -= ONE_WRITE;
    this.countReads(entry, worker, -1);
  }

  private countReads({ readsStart, listEnd }: TransactionEntry, worker: number, change: number): void {
    const { records } = this.table.accounts;
    const { lists } = this.table;
    const sum = Math.imul(change, worker);
    const square = Math.imul(sum, worker);
    for (let index = readsStart; index < listEnd; index++) {
      const at = lists[index] * RECORD_WORDS;
      records[at + READS] += change;
      records[at + SUM] += sum;
      records[at + SQUARES] += square;
    }
  }
}

/** For the record at `at`, which has read locks: the worker that holds them all, or NO_WORKER. */
function soleReader(records: Int32Array, at: number): number {
  const worker = (records[at + SUM] / records[at + READS]) | 0;
  const isSole =
    worker * records[at + READS] === records[at + SUM] &&
    worker * records[at + SUM] === records[at + SQUARES];
  return isSole ? worker : NO_WORKER;
}
