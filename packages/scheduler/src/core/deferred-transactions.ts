import { grown } from "../collections/grown.js";
import { HeapForest } from "../collections/heap-forest.js";
import { IdList, NONE } from "../collections/id-list.js";
import type { AccountId, TransactionId } from "../policy.js";
import type { BlockBudget } from "./block-budget.js";
import type { TransactionEntry } from "./transaction-entry.js";
import type { TransactionTable } from "./transaction-table.js";

// How far a block looks past transactions that are too big for it, in search of smaller ones. Tying this to
// the work done keeps the cost per transaction constant however small the blocks and large the backlog.
const SKIPS_PER_BLOCK = 64;
const SKIPS_PER_ASSIGNMENT = 2;

/**
 * Transactions that did not fit the block. They are kept from the policy until they might.
 *
 * Those that exceed an account's limit wait in that account's heap, and only as many return as the account has room
 * for. A backlog on a hot account is therefore touched once, not once per pass or per slot.
 */
export class DeferredTransactions {
  /** Set when nothing fits, or when the best transaction waits for refunds and others must not take its room. */
  isPassOver = false;
  /** Set once so many transactions exceeded the remaining cost that the block counts as full. */
  blockIsFull = false;
  private readonly byAccount: HeapForest;
  private readonly untilNextPass: IdList;
  private readonly untilNextSlot: IdList;
  /** The accounts whose heaps may hold something. */
  private readonly accountsWithWaiters: AccountId[] = [];
  private hasWaiters = new Uint8Array(0);
  /** Per account: the cost of the requeued transactions that are still waiting. */
  private reservedCost = new Float64Array(0);
  private blockSkips = SKIPS_PER_BLOCK;
  private accountSkips = SKIPS_PER_BLOCK;

  constructor(
    private readonly table: TransactionTable,
    private readonly budget: BlockBudget,
    private readonly requeue: (transaction: TransactionId) => void,
  ) {
    this.byAccount = new HeapForest(table.capacity);
    this.untilNextPass = new IdList(table.capacity);
    this.untilNextSlot = new IdList(table.capacity);
  }

  /** Makes room for account ids below `capacity`. */
  reserve(capacity: number): void {
    this.hasWaiters = grown(this.hasWaiters, capacity);
    this.reservedCost = grown(this.reservedCost, capacity);
  }

  add(entry: TransactionEntry): void {
    const { table, budget } = this;
    this.endReservation(entry);
    const account = budget.fullAccount(entry);
    if (account !== NONE) {
      this.byAccount.push(account, entry.id, table.priority(entry.id), table.arrival(entry.id));
      if (this.hasWaiters[account] === 0) this.accountsWithWaiters.push(account);
      this.hasWaiters[account] = 1;
    } else if (entry.allocatedBytes > budget.remainingBytes + budget.pendingBytes) {
      // Most transactions allocate nothing, so this says nothing of how full the block is.
      this.untilNextSlot.push(entry.id);
    } else if (entry.wireBytes > budget.remainingEntryBytes + budget.pendingEntryBytes) {
      this.untilNextSlot.push(entry.id);
      if (--this.blockSkips <= 0) this.blockIsFull = true;
    } else if (entry.cost > budget.remainingCost + budget.pendingCost) {
      this.untilNextSlot.push(entry.id);
      const nothingFits = table.minCost > budget.remainingCost + budget.pendingCost;
      if (nothingFits) this.isPassOver = true;
      else if (--this.blockSkips <= 0) this.blockIsFull = true;
    } else {
      this.untilNextPass.push(entry.id);
      this.isPassOver = true;
    }
  }

  addForNextSlot(entry: TransactionEntry): void {
    this.endReservation(entry);
    this.untilNextSlot.push(entry.id);
  }

  noteAssigned(entry: TransactionEntry): void {
    this.endReservation(entry);
    this.blockSkips += SKIPS_PER_ASSIGNMENT;
    this.accountSkips += SKIPS_PER_ASSIGNMENT;
  }

  /** Forgets `entry`, whether it is deferred or back with the policy. */
  remove(entry: TransactionEntry): void {
    this.endReservation(entry);
    this.byAccount.remove(entry.id);
    this.untilNextPass.remove(entry.id);
    this.untilNextSlot.remove(entry.id);
  }

  beginPass(): void {
    this.isPassOver = false;
    while (this.untilNextPass.size > 0) this.requeue(this.untilNextPass.shift());
  }

  /** Requeues the transactions that their accounts now have room for. Returns whether there were any. */
  release(): boolean {
    const { accountsWithWaiters } = this;
    let any = false;
    for (let index = accountsWithWaiters.length - 1; index >= 0; index--) {
      const account = accountsWithWaiters[index];
      if (this.releaseFrom(account)) any = true;
      if (this.byAccount.peek(account) !== NONE) continue;
      this.hasWaiters[account] = 0;
      accountsWithWaiters[index] = accountsWithWaiters[accountsWithWaiters.length - 1];
      accountsWithWaiters.pop();
    }
    return any;
  }

  newSlot(): void {
    this.blockIsFull = false;
    this.blockSkips = this.accountSkips = SKIPS_PER_BLOCK;
    while (this.untilNextSlot.size > 0) this.requeue(this.untilNextSlot.shift());
  }

  private releaseFrom(account: AccountId): boolean {
    const { byAccount, budget, reservedCost } = this;
    const remaining = budget.remainingAccountCost(account);
    let any = false;
    for (let best = byAccount.peek(account); best !== NONE; best = byAccount.peek(account)) {
      const entry = this.table.entries[best];
      const { cost } = entry;
      if (cost <= remaining - reservedCost[account]) {
        byAccount.remove(best);
        reservedCost[account] += cost;
        entry.reservedAccount = account;
        this.requeue(best);
        any = true;
      } else if (cost > remaining + budget.pendingAccountCost(account) && this.accountSkips > 0) {
        this.accountSkips--;
        byAccount.remove(best);
        this.untilNextSlot.push(best);
      } else break;
    }
    return any;
  }

  private endReservation(entry: TransactionEntry): void {
    if (entry.reservedAccount === NONE) return;
    this.reservedCost[entry.reservedAccount] -= entry.cost;
    entry.reservedAccount = NONE;
  }
}
