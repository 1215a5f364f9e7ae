import { grown } from "../collections/grown.js";
import { HeapForest } from "../collections/heap-forest.js";
import { IdList, NONE } from "../collections/id-list.js";
import type { AccountId, TransactionId } from "../policy.js";
import type { BlockBudget } from "./block-budget.js";
import type { Entry } from "./entry.js";
import type { TransactionTable } from "./transaction-table.js";

// How far a block looks past transactions that are too big for it, in search of smaller ones. Tying this to
// the work done keeps the cost per transaction constant however small the blocks and large the backlog.
const SKIPS_PER_BLOCK = 64;
const SKIPS_PER_ASSIGNMENT = 2;

/**
 * Transactions that did not fit, kept out of the policy's way until they might.
 *
 * Those held up by an account wait in that account's heap, and only as many return as the account has room
 * for. A backlog on a hot account is therefore touched once, not once per pass or per slot.
 */
export class Deferred {
  /** The pass is over: the best transaction waits for refunds, and lesser ones must not take its room; or none fits. */
  awaitsRefund = false;
  /** So many were too big for what is left that the block counts as full. */
  blockIsFull = false;
  private readonly byAccount: HeapForest;
  private readonly untilNextPass: IdList;
  private readonly untilNextSlot: IdList;
  /** The accounts whose heaps may hold something. */
  private readonly crowded: AccountId[] = [];
  private isCrowded = new Uint8Array(0);
  /** Per account: the cost of those that returned and are still waiting. */
  private promised = new Float64Array(0);
  private blockSkips = SKIPS_PER_BLOCK;
  private accountSkips = SKIPS_PER_BLOCK;

  constructor(
    private readonly table: TransactionTable,
    private readonly budget: BlockBudget,
    private readonly giveBack: (transaction: TransactionId) => void,
  ) {
    this.byAccount = new HeapForest(table.capacity);
    this.untilNextPass = new IdList(table.capacity);
    this.untilNextSlot = new IdList(table.capacity);
  }

  /** Makes room for account ids below `capacity`. */
  reserve(capacity: number): void {
    this.isCrowded = grown(this.isCrowded, capacity);
    this.promised = grown(this.promised, capacity);
  }

  add(entry: Entry): void {
    const { table, budget } = this;
    this.endPromise(entry);
    const account = budget.fullAccount(entry);
    if (account !== NONE) {
      this.byAccount.push(account, entry.id, table.priority(entry.id), table.arrival(entry.id));
      if (this.isCrowded[account] === 0) this.crowded.push(account);
      this.isCrowded[account] = 1;
    } else if (entry.allocatedBytes > budget.remainingBytes + budget.pendingBytes) {
      // Most transactions allocate nothing, so this says nothing of how full the block is.
      this.untilNextSlot.push(entry.id);
    } else if (entry.cost > budget.remainingCost + budget.pendingCost) {
      this.untilNextSlot.push(entry.id);
      const nothingFits = table.leastCost > budget.remainingCost + budget.pendingCost;
      if (nothingFits) this.awaitsRefund = true;
      else if (--this.blockSkips <= 0) this.blockIsFull = true;
    } else {
      this.untilNextPass.push(entry.id);
      this.awaitsRefund = true;
    }
  }

  addForNextSlot(entry: Entry): void {
    this.endPromise(entry);
    this.untilNextSlot.push(entry.id);
  }

  noteAssigned(entry: Entry): void {
    this.endPromise(entry);
    this.blockSkips += SKIPS_PER_ASSIGNMENT;
    this.accountSkips += SKIPS_PER_ASSIGNMENT;
  }

  /** Forgets `entry`, whether it is deferred or back with the policy. */
  remove(entry: Entry): void {
    this.endPromise(entry);
    this.byAccount.remove(entry.id);
    this.untilNextPass.remove(entry.id);
    this.untilNextSlot.remove(entry.id);
  }

  beginPass(): void {
    this.awaitsRefund = false;
    while (this.untilNextPass.size > 0) this.giveBack(this.untilNextPass.shift());
  }

  /** Gives back what the accounts have room for. True if there was any. */
  release(): boolean {
    const { crowded } = this;
    let any = false;
    for (let index = crowded.length - 1; index >= 0; index--) {
      const account = crowded[index];
      if (this.releaseFrom(account)) any = true;
      if (this.byAccount.peek(account) !== NONE) continue;
      this.isCrowded[account] = 0;
      crowded[index] = crowded[crowded.length - 1];
      crowded.pop();
    }
    return any;
  }

  newSlot(): void {
    this.blockIsFull = false;
    this.blockSkips = this.accountSkips = SKIPS_PER_BLOCK;
    while (this.untilNextSlot.size > 0) this.giveBack(this.untilNextSlot.shift());
  }

  private releaseFrom(account: AccountId): boolean {
    const { byAccount, budget, promised } = this;
    const remaining = budget.remainingAccountCost(account);
    let any = false;
    for (let best = byAccount.peek(account); best !== NONE; best = byAccount.peek(account)) {
      const entry = this.table.entries[best];
      const { cost } = entry;
      if (cost <= remaining - promised[account]) {
        byAccount.remove(best);
        promised[account] += cost;
        entry.promisedBy = account;
        this.giveBack(best);
        any = true;
      } else if (cost > remaining + budget.pendingAccountCost(account) && this.accountSkips > 0) {
        this.accountSkips--;
        byAccount.remove(best);
        this.untilNextSlot.push(best);
      } else break;
    }
    return any;
  }

  private endPromise(entry: Entry): void {
    if (entry.promisedBy === NONE) return;
    this.promised[entry.promisedBy] -= entry.cost;
    entry.promisedBy = NONE;
  }
}
