import { HeapForest } from "../../collections/heap-forest.js";
import { NONE } from "../../collections/id-list.js";
import type { AccountId, PolicyContext, TransactionId } from "../../policy.js";
import type { AffinityAccounts } from "./affinity-accounts.js";
import { BlockingQueue } from "./blocking-queue.js";

/** Above every urgency but that of the overdue, so that a woken transaction is back in its place before any starts. */
const REJOINING = 1000;

/**
 * The selected transactions, most urgent first. Those of one affinity group wait in order of priority, and only the
 * first of them is ranked, so a chain that grows or shrinks changes one key.
 */
export class ReadyQueue {
  private readonly ranked: BlockingQueue;
  /** A heap for each affinity group. Its first is also in `ranked`. */
  private readonly byAffinity: HeapForest;

  constructor(
    private readonly context: PolicyContext,
    private readonly affinities: AffinityAccounts,
    private readonly urgency: (transaction: TransactionId) => number,
  ) {
    this.ranked = new BlockingQueue(context);
    this.byAffinity = new HeapForest(context.capacity);
  }

  has(transaction: TransactionId): boolean {
    return this.ranked.has(transaction) || this.byAffinity.heapOf(transaction) !== NONE;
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
      if (this.join(first)) this.rank(first, this.urgency(first));
    }
  }

  /** The next to run in the group of `affinity`, or NONE. */
  firstOfGroup(affinity: AccountId): TransactionId {
    return this.byAffinity.peek(affinity);
  }

  /** Puts it in its group, if it has one. Returns true unless another goes before it there; then `rank` it. */
  join(transaction: TransactionId): boolean {
    const { context, byAffinity, ranked } = this;
    const affinity = this.affinities.of(transaction);
    if (affinity !== NONE) {
      const first = byAffinity.peek(affinity);
      byAffinity.push(affinity, transaction, context.priority(transaction), context.arrival(transaction));
      if (byAffinity.peek(affinity) !== transaction) return false;
      if (first !== NONE) ranked.remove(first);
    }
    return true;
  }

  rank(transaction: TransactionId, key: number): void {
    this.ranked.push(transaction, key);
  }

  /** Ranks a member by itself, outside its affinity group. */
  pushAlone(transaction: TransactionId, key: number): void {
    this.remove(transaction);
    this.ranked.push(transaction, key);
  }

  /** For one that `peek` gave. */
  rekey(transaction: TransactionId, key: number): void {
    this.ranked.rekey(transaction, key);
  }

  /** Does nothing if `transaction` is not queued. */
  remove(transaction: TransactionId): void {
    this.ranked.remove(transaction);
    this.leaveGroup(transaction);
  }

  /** Blocks a ranked transaction until `account` is woken. The rest of its group waits behind it. */
  block(transaction: TransactionId, account: AccountId): void {
    this.ranked.block(transaction, account);
  }

  /** As `block`, but the rest of its group continues. */
  skip(transaction: TransactionId, account: AccountId): void {
    const { ranked } = this;
    const key = ranked.key(transaction);
    ranked.block(transaction, account, this.leaveGroup(transaction) ? REJOINING + key : key);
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

  private leaveGroup(transaction: TransactionId): boolean {
    const { byAffinity } = this;
    const affinity = byAffinity.heapOf(transaction);
    if (affinity === NONE) return false;
    const wasFirst = byAffinity.peek(affinity) === transaction;
    byAffinity.remove(transaction);
    const next = byAffinity.peek(affinity);
    if (wasFirst && next !== NONE) this.ranked.push(next, this.urgency(next));
    return true;
  }
}
