import { grown } from "../collections/grown.js";
import { HeapForest } from "../collections/heap-forest.js";
import { NONE } from "../collections/id-list.js";
import type { TransactionId } from "../policy.js";
import type { TransactionTable } from "./transaction-table.js";

/**
 * Counts departures from priority order. A waiting transaction is deferred when it is the first in that order among an
 * account's waiting writers, or among its readers, and a lower one that conflicts with it there starts.
 */
export class DeferralCounter {
  /** Over all transactions, whether or not they ran in the end. */
  total = 0;
  /** The most of any one transaction. */
  most = 0;
  /** Positions in the table's account lists. An account's readers are in heap 2 x its id, and its writers in the next. */
  private readonly waiting = new HeapForest(0);
  /** Per position in those lists. */
  private owners = new Int32Array(0);
  private readonly counts: Int32Array;
  /** Per transaction: the start that last deferred it. One start counts once, however many accounts they share. */
  private readonly lastStarts: Float64Array;
  private starts = 0;

  constructor(private readonly table: TransactionTable) {
    this.counts = new Int32Array(table.capacity);
    this.lastStarts = new Float64Array(table.capacity);
  }

  /** A new transaction waits. */
  add(transaction: TransactionId): void {
    this.counts[transaction] = 0;
    this.addAgain(transaction);
  }

  /** One that started has come back, and keeps its count. */
  addAgain(transaction: TransactionId): void {
    const { table, waiting } = this;
    const { lists } = table;
    const { listStart, readsStart, listEnd } = table.entries[transaction];
    if (this.owners.length < lists.length) {
      this.owners = grown(this.owners, lists.length);
      waiting.reserve(this.owners.length);
    }
    for (let at = listStart; at < listEnd; at++) {
      this.owners[at] = transaction;
      waiting.push(
        2 * lists[at] + +(at < readsStart),
        at,
        table.priority(transaction),
        table.arrival(transaction),
      );
    }
  }

  /** Call before a waiting transaction leaves the table. Does nothing if it does not wait. */
  remove(transaction: TransactionId): void {
    const { listStart, listEnd } = this.table.entries[transaction];
    for (let at = listStart; at < listEnd; at++) this.waiting.remove(at);
  }

  /** Returns how many transactions this defers. */
  start(transaction: TransactionId): number {
    const before = this.total;
    const { lists, entries } = this.table;
    const { listStart, readsStart, listEnd } = entries[transaction];
    this.remove(transaction);
    this.starts++;
    for (let at = listStart; at < listEnd; at++) {
      this.pass(2 * lists[at] + 1, at);
      if (at < readsStart) this.pass(2 * lists[at], at);
    }
    return this.total - before;
  }

  private pass(heap: number, started: number): void {
    const first = this.waiting.peek(heap);
    if (first === NONE || !this.waiting.precedes(first, started)) return;
    const deferred = this.owners[first];
    if (this.lastStarts[deferred] === this.starts) return;
    this.lastStarts[deferred] = this.starts;
    this.total++;
    this.most = Math.max(this.most, ++this.counts[deferred]);
  }
}
