import { HeapForest } from "../collections/heap-forest.js";
import { NONE } from "../collections/id-list.js";
import type { PriorityQueue } from "../collections/priority-queue.js";
import { narrow } from "../core/account-locks.js";
import { ANY_WORKER, NO_WORKER, type PolicyContext, type TransactionId } from "../policy.js";

const CACHE_BITS = 12;

/**
 * Transactions that locks keep from running, grouped by the one or two locks that do it.
 *
 * Putting them all back for each pass gives the same schedule, but costs a scan of the backlog per reply. Instead, a
 * group whose locks allow it promotes only its best member to the queue, and promotes the next when that one is popped.
 * A lock is an account id times two, plus one for writing.
 */
export class BlockedTransactions {
  private readonly members: HeapForest;
  /** Per group: its two locks, which may be the same. */
  private readonly locks: Int32Array;
  /** Per group: its member in the queue, or NONE. */
  private readonly promoted: Int32Array;
  /** Per transaction: the group that it was last promoted from. */
  private readonly promotedFrom: Int32Array;
  /** The groups in use, followed by free ones. */
  private readonly groups: Int32Array;
  private groupCount = 0;
  private groupsMade = 0;
  /** Finds a group by its locks. A collision only makes a second group for the same locks. */
  private readonly cache = new Int32Array(1 << CACHE_BITS);

  constructor(
    private readonly context: PolicyContext,
    private readonly queue: PriorityQueue,
    private readonly isOpen: (worker: number) => boolean,
  ) {
    this.members = new HeapForest(context.capacity);
    this.locks = new Int32Array(2 * context.capacity);
    this.promoted = new Int32Array(context.capacity);
    this.promotedFrom = new Int32Array(context.capacity);
    this.groups = new Int32Array(context.capacity);
  }

  /** `transaction` must be one that no open worker is eligible for. */
  add(transaction: TransactionId): void {
    const { context } = this;
    const writes = context.writeCount(transaction);
    let eligible = ANY_WORKER;
    let first = NONE;
    let second = NONE;
    for (let index = 0; second === NONE; index++) {
      const account = context.account(transaction, index);
      const holder = context.holder(account, index < writes);
      if (holder === ANY_WORKER || holder === eligible) continue;
      const lock = 2 * account + (index < writes ? 1 : 0);
      if (holder === NO_WORKER || !this.isOpen(holder)) first = second = lock;
      else if (first === NONE) first = lock;
      else second = lock;
      eligible = holder;
    }
    const group = this.groupFor(first, second);
    this.members.push(group, transaction, context.priority(transaction), context.arrival(transaction));
  }

  /** Forgets `transaction`, whether it is blocked or promoted. */
  remove(transaction: TransactionId): void {
    this.members.remove(transaction);
    this.endPromotion(transaction);
  }

  /** Promotes a member of every group that might run now. */
  beginPass(): void {
    this.dropEmptyGroups();
    for (let index = 0; index < this.groupCount; index++) this.promoteNext(this.groups[index]);
  }

  /** `transaction` has left the queue. Returns the group that it was promoted from, or NONE. */
  endPromotion(transaction: TransactionId): number {
    if (this.groupCount === 0) return NONE;
    const group = this.promotedFrom[transaction];
    if (this.promoted[group] !== transaction) return NONE;
    this.promoted[group] = NONE;
    return group;
  }

  promoteNext(group: number): void {
    const { context, members } = this;
    const best = members.peek(group);
    const current = this.promoted[group];
    if (best === NONE || (current !== NONE && members.precedes(current, best))) return;
    const eligible = narrow(this.holderOf(this.locks[2 * group]), this.holderOf(this.locks[2 * group + 1]));
    if (eligible === NO_WORKER || (eligible !== ANY_WORKER && !this.isOpen(eligible))) return;
    members.remove(best);
    this.promoted[group] = best;
    this.promotedFrom[best] = group;
    this.queue.push(best, context.priority(best), context.arrival(best));
  }

  private holderOf(lock: number): number {
    return this.context.holder(lock >> 1, (lock & 1) === 1);
  }

  private groupFor(first: number, second: number): number {
    const { locks, groups } = this;
    const line = Math.imul(Math.imul(first, 0x9e3779b1) + second, 0x85ebca6b) >>> (32 - CACHE_BITS);
    const cached = this.cache[line] - 1;
    if (cached !== NONE && locks[2 * cached] === first && locks[2 * cached + 1] === second) return cached;
    if (this.groupCount === groups.length) this.dropEmptyGroups();
    if (this.groupCount === this.groupsMade) groups[this.groupCount] = this.groupsMade++;
    const group = groups[this.groupCount++];
    locks[2 * group] = first;
    locks[2 * group + 1] = second;
    this.promoted[group] = NONE;
    this.cache[line] = group + 1;
    return group;
  }

  private dropEmptyGroups(): void {
    const { groups } = this;
    for (let index = this.groupCount - 1; index >= 0; index--) {
      const group = groups[index];
      if (this.members.peek(group) !== NONE) continue;
      this.locks[2 * group] = NONE;
      this.promoted[group] = NONE;
      groups[index] = groups[--this.groupCount];
      groups[this.groupCount] = group;
    }
  }
}
