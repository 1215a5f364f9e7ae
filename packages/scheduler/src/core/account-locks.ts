import { type AccountId, ANY_WORKER, NO_WORKER } from "../policy.js";
import { AccountWord } from "./account-record.js";
import type { TransactionEntry } from "./transaction-entry.js";
import type { TransactionTable } from "./transaction-table.js";

const { WRITES, HOLDS, SUM, SQUARES, RECORD_WORDS } = AccountWord;

/** Intersects two eligibility results, each a worker, ANY_WORKER or NO_WORKER. */
export function narrow(left: number, right: number): number {
  if (left === ANY_WORKER) return right;
  return right === ANY_WORKER || right === left ? left : NO_WORKER;
}

/**
 * Which workers hold each account. A writer excludes all other workers; readers share.
 *
 * All that matters is whether one worker has all the locks on an account, and which worker. So an account keeps no
 * count per worker, only the number of holds and the sums of their workers' indexes and squared indexes: the indexes
 * are all equal exactly when their variance is zero.
 */
export class AccountLocks {
  constructor(private readonly table: TransactionTable) {}

  holder(account: AccountId, write: boolean): number {
    const { records } = this.table.accounts;
    const at = account * RECORD_WORDS;
    if (records[at + (write ? HOLDS : WRITES)] === 0) return ANY_WORKER;
    const worker = (records[at + SUM] / records[at + HOLDS]) | 0;
    const isSole =
      worker * records[at + HOLDS] === records[at + SUM] &&
      worker * records[at + SUM] === records[at + SQUARES];
    return isSole ? worker : NO_WORKER;
  }

  /** One worker, ANY_WORKER, or NO_WORKER while two workers hold accounts that `entry` needs. */
  eligibleWorker({ listStart, readsStart, listEnd }: TransactionEntry): number {
    const { records } = this.table.accounts;
    const { lists } = this.table;
    let eligible = ANY_WORKER;
    for (let at = listStart; at < listEnd; at++) {
      if (records[lists[at] * RECORD_WORDS + (at < readsStart ? HOLDS : WRITES)] === 0) continue;
      eligible = narrow(eligible, this.holder(lists[at], at < readsStart));
      if (eligible === NO_WORKER) break;
    }
    return eligible;
  }

  lock(entry: TransactionEntry, worker: number): void {
    this.count(entry, worker, 1);
  }

  unlock(entry: TransactionEntry, worker: number): void {
    this.count(entry, worker, -1);
  }

  private count({ listStart, readsStart, listEnd }: TransactionEntry, worker: number, change: number): void {
    const { records } = this.table.accounts;
    const { lists } = this.table;
    const sum = Math.imul(change, worker);
    const square = Math.imul(sum, worker);
    for (let index = listStart; index < listEnd; index++) {
      const at = lists[index] * RECORD_WORDS;
      if (index < readsStart) records[at + WRITES] += change;
      records[at + HOLDS] += change;
      records[at + SUM] += sum;
      records[at + SQUARES] += square;
    }
  }
}
