import { grown } from "../../collections/grown.js";
import { HeapForest } from "../../collections/heap-forest.js";
import { NONE } from "../../collections/id-list.js";
import { PriorityQueue } from "../../collections/priority-queue.js";
import type { AccountId, PolicyContext, TransactionId } from "../../policy.js";

/** How many waiters may block again on other accounts after one wake. The rest wait for the next wake. */
const MAX_REBLOCKS = 64;

// Per account.
/** Its waiter that is back in the queue, plus one. */
const PROMOTED = 0;
const REBLOCKS = 1;
const LISTED = 2;
const WORDS = 3;

/**
 * A priority queue in which a transaction can be blocked on one of its accounts. Equal keys go by arrival.
 *
 * Waking an account promotes only its best waiter to the queue. The next is promoted once that one is removed or blocks
 * on another account, so a backlog on one account is never rescanned.
 */
export class BlockingQueue {
  private readonly queue: PriorityQueue;
  private readonly waiters: HeapForest;
  private readonly keys: Float64Array;
  /** Per transaction: the account that it was promoted from, plus one. */
  private readonly promotedFrom: Int32Array;
  private accounts = new Int32Array(0);
  /** The accounts that may have waiters. */
  private readonly listed: AccountId[] = [];

  constructor(private readonly context: PolicyContext) {
    this.queue = new PriorityQueue(context.capacity);
    this.waiters = new HeapForest(context.capacity);
    this.keys = new Float64Array(context.capacity);
    this.promotedFrom = new Int32Array(context.capacity);
  }

  /** How many wait for no account. */
  get size(): number {
    return this.queue.size;
  }

  has(transaction: TransactionId): boolean {
    return this.queue.has(transaction) || this.waiters.heapOf(transaction) !== NONE;
  }

  /** The key that it was last given, even if it has left. */
  key(transaction: TransactionId): number {
    return this.keys[transaction];
  }

  /** The best of those that wait for no account, or NONE. */
  peek(): TransactionId {
    return this.queue.peek();
  }

  push(transaction: TransactionId, key: number): void {
    this.keys[transaction] = key;
    this.queue.push(transaction, key, this.context.arrival(transaction));
  }

  /** Gives a member a new key, and ends any wait for an account. */
  rekey(transaction: TransactionId, key: number): void {
    if (key === this.keys[transaction]) return;
    this.remove(transaction);
    this.push(transaction, key);
  }

  /** Does nothing if `transaction` is not queued. */
  remove(transaction: TransactionId): void {
    if (!this.queue.remove(transaction)) this.waiters.remove(transaction);
    const source = this.endPromotion(transaction);
    if (source !== NONE) this.promoteNext(source);
  }

  /** Blocks a queued transaction until `account` is woken. */
  block(transaction: TransactionId, account: AccountId, key: number = this.keys[transaction]): void {
    if (!this.queue.remove(transaction)) this.waiters.remove(transaction);
    this.keys[transaction] = key;
    this.waiters.push(account, transaction, this.keys[transaction], this.context.arrival(transaction));
    if (WORDS * account >= this.accounts.length) this.accounts = grown(this.accounts, WORDS * (account + 1));
    const { accounts } = this;
    if (accounts[WORDS * account + LISTED] === 0) this.listed.push(account);
    accounts[WORDS * account + LISTED] = 1;
    const source = this.endPromotion(transaction);
    if (source === NONE || source === account) return;
    if (++accounts[WORDS * source + REBLOCKS] < MAX_REBLOCKS) this.promoteNext(source);
  }

  /** Wakes the first `count` accounts of `transaction`. */
  wakeAccountsOf(transaction: TransactionId, count: number): void {
    if (this.waiters.size === 0) return;
    for (let index = 0; index < count; index++) this.wake(this.context.account(transaction, index));
  }

  wakeAll(): void {
    const { listed } = this;
    let kept = 0;
    for (const account of listed) {
      if (this.waiters.peek(account) === NONE) this.accounts[WORDS * account + LISTED] = 0;
      else listed[kept++] = account;
      this.wake(account);
    }
    listed.length = kept;
  }

  wake(account: AccountId): void {
    if (this.waiters.peek(account) === NONE) return;
    this.accounts[WORDS * account + REBLOCKS] = 0;
    this.promoteNext(account);
  }

  private promoteNext(account: AccountId): void {
    const { waiters, accounts } = this;
    const best = waiters.peek(account);
    const current = accounts[WORDS * account + PROMOTED] - 1;
    if (best === NONE || (current !== NONE && waiters.precedes(current, best))) return;
    if (current !== NONE) this.promotedFrom[current] = 0;
    waiters.remove(best);
    accounts[WORDS * account + PROMOTED] = best + 1;
    this.promotedFrom[best] = account + 1;
    this.push(best, this.keys[best]);
  }

  private endPromotion(transaction: TransactionId): AccountId {
    const account = this.promotedFrom[transaction] - 1;
    if (account === NONE) return NONE;
    this.promotedFrom[transaction] = 0;
    this.accounts[WORDS * account + PROMOTED] = 0;
    return account;
  }
}
