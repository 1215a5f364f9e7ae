import { HeapForest } from "../../collections/heap-forest.js";
import { IdList, NONE } from "../../collections/id-list.js";
import { PriorityQueue } from "../../collections/priority-queue.js";
import { type AccountId, ANY_WORKER, type PolicyContext, type TransactionId } from "../../policy.js";
import type { AffinityAccounts } from "./affinity-accounts.js";
import { BlockingQueue } from "./blocking-queue.js";
import type { ConflictChains } from "./conflict-chains.js";
import { type CostForecast, isOff } from "./cost-forecast.js";
import { OVERDUE, type StarvationGuard } from "./starvation-guard.js";

/** Each miss adds budget for reviewing this many transactions, on average. */
const BUDGET_PER_MISS = 0.5;
const MAX_REVIEW_BUDGET = 8192;
/** Between two reviews, at least one reply comes per this many waiting transactions. */
const REVIEWS_PER_REPLY = 32;
/** How many transactions per slot may be skipped as too big for an account's limit, to find smaller ones. */
const SKIPS_PER_SLOT = 64;
/** How many candidates are compared by value. The rest of the backlog waits in order of priority, at little cost. */
const LOOKAHEAD = 1024;
/** A sample this large shows the chains well enough, and stays in the processor's cache. */
const MAX_SELECTED = 4096;
/** Beyond this many, the errors of their forecasts are taken to cancel out. */
const FEW_IN_FLIGHT = 16;
const VALUE_BUCKETS = 64;
const single = new Float32Array(1);
const singleBits = new Int32Array(single.buffer);

/** Maps a value to a logarithmic bucket, two per doubling. */
function bucketOf(value: number): number {
  // A float's exponent is its logarithm, and squaring doubles that.
  single[0] = value * value;
  return Math.max(0, Math.min(VALUE_BUCKETS - 1, (singleBits[0] >> 23) - 127 + 24));
}

/**
 * Selects the transactions that are expected to fit this block, and so may run in any order. Candidates are selected by
 * value, which is fees per expected cost, while the block and their accounts have room.
 *
 * A transaction moves from `arrived` to `backlog` to `staged` to `unselected` (the candidates) to `selected`; while all
 * fit, they go from `staged` to `selected` unsorted. A review revalues them all after the forecasts have changed. `skipped` holds those that an account has no room for in this slot.
 */
export class BlockSelection {
  /** Started and not answered. */
  inFlight = 0;
  private readonly candidates: BlockingQueue;
  /** The candidates of each affinity account, by priority. */
  private readonly byAffinity: HeapForest;
  /** Every waiting transaction is in one of these six. `affinities` counts all but the first two. */
  private readonly arrived: IdList;
  private readonly backlog: PriorityQueue;
  private readonly staged: IdList;
  private readonly selected: IdList;
  private readonly unselected: IdList;
  private readonly skipped: IdList;
  /** Per selected transaction: its value, and the bucket of that. */
  private readonly values: Float64Array;
  private readonly buckets: Uint8Array;
  private readonly costByBucket = new Float64Array(VALUE_BUCKETS);
  /** About the lowest priority among the candidates. A new transaction with a higher one always becomes a candidate. */
  private cutoff = Number.POSITIVE_INFINITY;
  /** The last call to `select` stopped for lack of room in the block. */
  private isBlockShort = false;
  /** The cost that the outstanding replies are expected to refund. */
  refunds = 0;
  /** Any selected transaction may be the last to start, and must then find room for its whole estimate. */
  private largestEstimate = 0;
  /** The cost that the workers can be expected to get through in a slot. */
  private slotThroughput = Number.POSITIVE_INFINITY;
  private startedInSlot = 0;
  private reviewBudget = MAX_REVIEW_BUDGET;
  /** Replies since the first forecast miss after the last review. */
  private repliesSinceMiss = 0;

  /** Keeps `chains` equal to the selected transactions. */
  constructor(
    private readonly context: PolicyContext,
    private readonly forecast: CostForecast,
    private readonly chains: ConflictChains,
    private readonly guard: StarvationGuard,
    private readonly affinities: AffinityAccounts,
  ) {
    this.backlog = new PriorityQueue(context.capacity);
    this.byAffinity = new HeapForest(context.capacity);
    this.arrived = new IdList(context.capacity);
    this.values = new Float64Array(context.capacity);
    this.staged = new IdList(context.capacity);
    this.candidates = new BlockingQueue(context);
    this.selected = new IdList(context.capacity);
    this.unselected = new IdList(context.capacity);
    this.skipped = new IdList(context.capacity);
    this.buckets = new Uint8Array(context.capacity);
  }

  /** The earliest selected, or NONE. */
  get first(): TransactionId {
    return this.selected.first;
  }

  /** The next selected, or NONE. */
  after(transaction: TransactionId): TransactionId {
    return this.selected.after(transaction);
  }

  add(transaction: TransactionId): void {
    if (this.guard.isOverdue(transaction)) this.stage(transaction);
    else this.arrived.push(transaction);
  }

  remove(transaction: TransactionId): void {
    if (this.arrived.remove(transaction) || this.backlog.remove(transaction)) return;
    this.affinities.remove(transaction);
    this.detach(transaction);
  }

  private stage(transaction: TransactionId): void {
    this.affinities.add(transaction);
    this.staged.push(transaction);
  }

  private detach(transaction: TransactionId): void {
    if (this.selected.remove(transaction)) {
      this.chains.remove(transaction);
      this.costByBucket[this.buckets[transaction]] -= this.chains.cost[transaction];
    } else if (this.unselected.remove(transaction)) {
      this.candidates.remove(transaction);
      this.byAffinity.remove(transaction);
    } else if (!this.staged.remove(transaction)) this.skipped.remove(transaction);
  }

  /**
   * Makes a selected transaction a candidate again. Only a review revalues it: with a newer forecast than its peers
   * have, it could displace them, and they the next in turn.
   */
  deselect(transaction: TransactionId, isReview: boolean): void {
    this.detach(transaction);
    if (isReview) this.staged.push(transaction);
    else this.addCandidate(transaction, this.values[transaction]);
    this.candidates.wakeAccountsOf(transaction, this.context.writeCount(transaction));
  }

  revalue(transaction: TransactionId): void {
    if (this.arrived.remove(transaction) || this.backlog.remove(transaction)) this.stage(transaction);
    else if (this.unselected.has(transaction)) this.candidates.rekey(transaction, this.value(transaction));
  }

  /** Selects candidates while there is room. Returns the first, from which `after` leads to the others, or NONE. */
  select(): TransactionId {
    const { candidates, selected } = this;
    const last = selected.last;
    this.chains.reserve();
    this.isBlockShort = false;
    if (this.backlog.size + this.unselected.size === 0) this.selectAllIfTheyFit();
    this.rankStaged();
    while (selected.size < MAX_SELECTED) {
      if (candidates.size < LOOKAHEAD / 2 && this.backlog.size > 0) this.rankStaged();
      const best = this.next();
      if (best === NONE) break;
      const account = this.accountWithoutRoom(best);
      if (account === NONE) {
        this.isBlockShort = !this.blockHasRoom(best) || this.couldDisplaceBetter(best, candidates.key(best));
        if (this.isBlockShort) break;
        this.detach(best);
        this.addSelected(best, candidates.key(best));
      } else if (this.skipped.size < SKIPS_PER_SLOT && this.isSettled(account)) {
        this.detach(best);
        this.skipped.push(best);
      } else candidates.block(best, account);
    }
    return last === NONE ? selected.first : selected.after(last);
  }

  private addSelected(transaction: TransactionId, value: number): void {
    const { chains, selected } = this;
    this.largestEstimate = Math.max(
      selected.size === 0 ? 0 : this.largestEstimate,
      this.context.cost(transaction),
    );
    chains.add(transaction, this.forecast.cost(transaction));
    selected.push(transaction);
    this.values[transaction] = value;
    this.buckets[transaction] = bucketOf(value);
    this.costByBucket[this.buckets[transaction]] += chains.cost[transaction];
  }

  /** Nothing needs sorting if there is room for all that is new. Otherwise this selects none. */
  private selectAllIfTheyFit(): void {
    const { arrived, staged, selected } = this;
    const count = arrived.size + staged.size;
    if (count === 0 || count > LOOKAHEAD || selected.size + count > MAX_SELECTED) return;
    const { last } = selected;
    const { largestEstimate } = this;
    while (arrived.size > 0) this.stage(arrived.shift());
    let fits = true;
    for (let each = staged.first; each !== NONE && fits; each = staged.after(each)) {
      fits = this.blockHasRoom(each) && this.accountWithoutRoom(each) === NONE;
      if (fits) this.addSelected(each, this.value(each));
    }
    if (fits) {
      while (staged.size > 0) this.affinities.decide(staged.shift());
      return;
    }
    while (selected.last !== last) this.detach(selected.last);
    this.largestEstimate = largestEstimate;
  }

  /** Whether a selected transaction must give up its room to a more valuable one. */
  mustYield(transaction: TransactionId): boolean {
    const { candidates } = this;
    const best = this.isBlockShort ? candidates.peek() : NONE;
    return (
      (best !== NONE && candidates.key(best) > this.values[transaction]) ||
      this.couldDisplaceBetter(transaction, this.values[transaction])
    );
  }

  noteStarted(transaction: TransactionId): void {
    this.inFlight++;
    this.refunds += this.context.cost(transaction) - this.chains.cost[transaction];
    this.startedInSlot += this.chains.cost[transaction];
  }

  answered(transaction: TransactionId, actualCost: number): void {
    const expected = this.chains.cost[transaction];
    this.inFlight--;
    this.refunds -= this.context.cost(transaction) - expected;
    this.candidates.wakeAccountsOf(transaction, this.context.writeCount(transaction));
    if (this.repliesSinceMiss > 0) this.repliesSinceMiss++;
    if (actualCost === 0 || actualCost === expected) return;
    if (!this.forecast.answered(transaction, actualCost)) return;
    this.repliesSinceMiss ||= 1;
    this.reviewBudget = Math.min(MAX_REVIEW_BUDGET, this.reviewBudget + BUDGET_PER_MISS);
  }

  /** A review visits all that are ranked, so it is limited by a budget that forecast misses add to. */
  needsReview(): boolean {
    const { selected, unselected, candidates, forecast } = this;
    const waiting = selected.size + unselected.size;
    if (this.repliesSinceMiss < 4 + waiting / REVIEWS_PER_REPLY) return false;
    if (this.reviewBudget < Math.min(waiting, MAX_REVIEW_BUDGET)) return false;
    for (let each = selected.first; each !== NONE; each = selected.after(each))
      if (isOff(this.chains.cost[each], forecast.cost(each))) return true;
    for (let each = unselected.first; each !== NONE; each = unselected.after(each))
      if (isOff(candidates.key(each), this.value(each))) return true;
    // Where like transactions differ in cost, replies go on missing a forecast that has settled.
    this.reviewBudget -= waiting;
    this.repliesSinceMiss = 0;
    return false;
  }

  /** Values every candidate by the latest forecasts. Deselect all transactions first. */
  review(): void {
    const { unselected, candidates } = this;
    this.reviewBudget -= unselected.size + this.staged.size;
    this.repliesSinceMiss = 0;
    // An emptied queue takes equal values, which come in order of arrival, without sorting them.
    for (let each = unselected.first; each !== NONE; each = unselected.after(each)) candidates.remove(each);
    for (let each = unselected.first; each !== NONE; each = unselected.after(each))
      candidates.push(each, this.value(each));
  }

  wakeAll(): void {
    this.candidates.wakeAll();
  }

  newSlot(): void {
    // A slot that ends with much of the selection unstarted ran out of time, and the next probably will too.
    const ranOut = this.startedInSlot > 0 && this.chains.totalCost > this.startedInSlot / 2;
    this.slotThroughput = ranOut ? this.startedInSlot : Number.POSITIVE_INFINITY;
    this.startedInSlot = 0;
    while (this.skipped.size > 0) this.staged.push(this.skipped.shift());
    this.wakeAll();
  }

  /** Makes staged transactions candidates. Affinity is chosen only now, when the whole burst's demand is known. */
  private rankStaged(): void {
    const { context, arrived, staged, backlog } = this;
    for (let each = arrived.shift(); each !== NONE; each = arrived.shift())
      backlog.push(each, context.priority(each), context.arrival(each));
    for (let taken = 1; taken <= LOOKAHEAD && backlog.size > 0; taken++) {
      const priority = context.priority(backlog.peek());
      const isFull = this.candidates.size + staged.size >= LOOKAHEAD;
      if (isFull && priority <= this.cutoff) break;
      if (!isFull || taken === LOOKAHEAD) this.cutoff = priority;
      this.stage(backlog.pop());
    }
    for (let each = staged.shift(); each !== NONE; each = staged.shift())
      this.addCandidate(each, this.value(each));
  }

  private addCandidate(transaction: TransactionId, value: number): void {
    const { context } = this;
    this.unselected.push(transaction);
    this.candidates.push(transaction, this.guard.isOverdue(transaction) ? OVERDUE : value);
    const affinity = this.affinities.decide(transaction);
    if (affinity !== NONE)
      this.byAffinity.push(
        affinity,
        transaction,
        context.priority(transaction),
        context.arrival(transaction),
      );
  }

  /** The most valuable candidate; or, at its value, one of higher priority with the same affinity and programs. */
  private next(): TransactionId {
    const { candidates, byAffinity } = this;
    const best = candidates.peek();
    if (best === NONE || byAffinity.heapOf(best) === NONE || candidates.key(best) === OVERDUE) return best;
    const first = byAffinity.peek(byAffinity.heapOf(best));
    // Between different programs, value says more than priority does about what the block earns.
    const hasSamePrograms = this.context.programsHash(first) === this.context.programsHash(best);
    if (first === best || !hasSamePrograms || this.accountWithoutRoom(first) !== NONE) return best;
    candidates.rekey(first, candidates.key(best));
    return first;
  }

  private value(transaction: TransactionId): number {
    if (this.guard.isOverdue(transaction)) return OVERDUE;
    return this.forecast.value(transaction);
  }

  private blockHasRoom(transaction: TransactionId): boolean {
    const { chains, context } = this;
    if (this.selected.size === 0) return true;
    const needed = chains.totalCost + Math.max(this.largestEstimate, context.cost(transaction));
    return needed <= context.remainingBlockCost + this.refunds && chains.totalCost <= this.slotThroughput;
  }

  /** Whether better selected transactions would lack room if this and the few in flight used their whole estimates. */
  private couldDisplaceBetter(transaction: TransactionId, value: number): boolean {
    const refunds = this.inFlight > FEW_IN_FLIGHT ? this.refunds : 0;
    const spare = this.context.remainingBlockCost + refunds - this.context.cost(transaction);
    if (this.chains.totalCost <= spare) return false;
    let better = 0;
    for (let bucket = bucketOf(value) + 1; bucket < VALUE_BUCKETS; bucket++) {
      better += this.costByBucket[bucket];
    }
    return better > Math.max(0, spare);
  }

  /** A writable account that may have no room for `transaction`, or NONE. */
  private accountWithoutRoom(transaction: TransactionId): AccountId {
    const { chains, context } = this;
    const estimate = context.cost(transaction);
    for (let index = context.writeCount(transaction) - 1; index >= 0; index--) {
      const account = context.account(transaction, index);
      if (chains.costOf(account) + estimate > context.remainingAccountCost(account)) return account;
    }
    return NONE;
  }

  /** True if no reply can change what `account` has left in this block. */
  private isSettled(account: AccountId): boolean {
    return this.chains.costOf(account) === 0 && this.context.holder(account, false) === ANY_WORKER;
  }
}
