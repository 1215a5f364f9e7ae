import { HeapForest } from "../../collections/heap-forest.js";
import { NONE } from "../../collections/id-list.js";
import type { AccountId, PolicyContext, TransactionId } from "../../policy.js";
import { BlockingQueue } from "./blocking-queue.js";
import type { HomeAccounts } from "./home-accounts.js";

/** Above every urgency but that of the overdue, so that a woken transaction is back in its place before any starts. */
const REJOINING = 1000;

/**
 * The admitted transactions, most urgent first. Those that share a home wait in order of priority, and only the first of
 * them is ranked, so a chain that grows or shrinks changes one key.
 */
export class ReadyQueue {
  private readonly ranked: BlockingQueue;
  /** A heap for each home. Its first is also in `ranked`. */
  private readonly byHome: HeapForest;

  constructor(
    private readonly context: PolicyContext,
    private readonly homes: HomeAccounts,
    private readonly urgency: (transaction: TransactionId) => number,
  ) {
    this.ranked = new BlockingQueue(context);
    this.byHome = new HeapForest(context.capacity);
  }

  has(transaction: TransactionId): boolean {
    return this.ranked.has(transaction) || this.byHome.heapOf(transaction) !== NONE;
  }

  /** The urgency with which it was last ranked. */
  key(transaction: TransactionId): number {
    return this.ranked.key(transaction);
  }

  /** The most urgent of those that wait for no account, or NONE. */
  peek(): TransactionId {
    const { ranked } = this;
    for (;;) {
      const first = ranked.peek();
      if (first === NONE || !(ranked.key(first) >= REJOINING - 1 && ranked.key(first) < Infinity))
        return first;
      ranked.remove(first);
      this.push(first);
    }
  }

  /** The next to run of those at `home`, or NONE. */
  firstAt(home: AccountId): TransactionId {
    return this.byHome.peek(home);
  }

  push(transaction: TransactionId): void {
    const { context, byHome, ranked } = this;
    const home = this.homes.of(transaction);
    if (home !== NONE) {
      const first = byHome.peek(home);
      byHome.push(home, transaction, context.priority(transaction), context.arrival(transaction));
      if (byHome.peek(home) !== transaction) return;
      if (first !== NONE) ranked.remove(first);
    }
    ranked.push(transaction, this.urgency(transaction));
  }

  /** Ranks a member by itself, whatever its home. */
  pushAlone(transaction: TransactionId, key: number): void {
    this.remove(transaction);
    this.ranked.push(transaction, key);
  }

  /** For one that `peek` gave. */
  rekey(transaction: TransactionId, key: number): void {
    this.ranked.rekey(transaction, key);
  }

  /** Does nothing if `transaction` is no member. */
  remove(transaction: TransactionId): void {
    this.ranked.remove(transaction);
    this.leaveHome(transaction);
  }

  /** Sets a ranked transaction aside until `account` is woken. The others at its home wait behind it. */
  block(transaction: TransactionId, account: AccountId): void {
    this.ranked.block(transaction, account);
  }

  /** As `block`, but the others at its home go on meanwhile. */
  skip(transaction: TransactionId, account: AccountId): void {
    const { ranked } = this;
    const key = ranked.key(transaction);
    ranked.block(transaction, account, this.leaveHome(transaction) ? REJOINING + key : key);
  }

  wakeAccountsOf(transaction: TransactionId, count: number): void {
    this.ranked.wakeAccountsOf(transaction, count);
  }

  wake(account: AccountId): void {
    this.ranked.wake(account);
  }

  wakeAll(): void {
    this.ranked.wakeAll();
  }

  private leaveHome(transaction: TransactionId): boolean {
    const { byHome } = this;
    const home = byHome.heapOf(transaction);
    if (home === NONE) return false;
    const wasFirst = byHome.peek(home) === transaction;
    byHome.remove(transaction);
    const next = byHome.peek(home);
    if (wasFirst && next !== NONE) this.ranked.push(next, this.urgency(next));
    return true;
  }
}
