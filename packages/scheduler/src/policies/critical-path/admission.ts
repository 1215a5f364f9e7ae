import { HeapForest } from "../../collections/heap-forest.js";
import { IdList, NONE } from "../../collections/id-list.js";
import { PriorityQueue } from "../../collections/priority-queue.js";
import { type AccountId, ANY_WORKER, type PolicyContext, type TransactionId } from "../../policy.js";
import { BlockingQueue } from "./blocking-queue.js";
import type { Chains } from "./chains.js";
import { CostForecast } from "./cost-forecast.js";
import type { HomeAccounts } from "./home-accounts.js";
import { OVERDUE, type Seniority } from "./seniority.js";

/** Lamports of any fee that are burned, and so are no part of the reward. */
const LEAST_BURN = 2500;
/** A reply is a surprise if the forecast misses it by more than this share. */
const TOLERANCE = 1 / 16;
/** A surprise pays for reviewing this many transactions, on average. */
const CREDIT_PER_SURPRISE = 0.5;
const MOST_CREDIT = 8192;
/** Between two reviews, at least one reply comes per this many waiting transactions. */
const REVIEWS_PER_REPLY = 32;
/** How many transactions per slot may be passed over as too big for an account, in search of smaller ones. */
const SKIPS_PER_SLOT = 64;
/** How many candidates are compared by value. The rest of the backlog waits in order of priority, at little cost. */
const LOOKAHEAD = 1024;
/** A sample this large shows the chains well enough, and stays in the processor's cache. */
const MOST_ADMITTED = 4096;
/** Beyond this many, the errors of their forecasts are taken to cancel out. */
const FEW_IN_FLIGHT = 16;
const GRADES = 64;
const single = new Float32Array(1);
const singleBits = new Int32Array(single.buffer);

/** Sorts values into two grades per doubling. */
function gradeOf(value: number): number {
  // A float's exponent is its logarithm, and squaring doubles that.
  single[0] = value * value;
  return Math.max(0, Math.min(GRADES - 1, (singleBits[0] >> 23) - 127 + 24));
}

/**
 * Chooses the transactions that are sure enough of a place in this block to run in any order. Candidates are
 * admitted by value, which is fees per expected cost, for as long as the block and their accounts have room.
 */
export class Admission {
  /** Started and not answered. */
  inFlight = 0;
  private readonly forecast: CostForecast;
  private readonly candidates: BlockingQueue;
  /** The candidates of each home, by priority. */
  private readonly byHome: HeapForest;
  /** Every waiting transaction is in one of these five. `homes` counts all but the backlog. */
  private readonly backlog: PriorityQueue;
  private readonly newcomers: IdList;
  private readonly admitted: IdList;
  private readonly outside: IdList;
  private readonly shelved: IdList;
  /** Per admitted transaction. */
  private readonly grades: Uint8Array;
  private readonly costByGrade = new Float64Array(GRADES);
  /** About the lowest priority among the candidates. Whatever arrives with more joins them, however many they are. */
  private cutoff = Number.POSITIVE_INFINITY;
  /** The last call to `admit` stopped for lack of room in the block. */
  private isShort = false;
  /** What the replies to come are expected to give back of the estimates. */
  private refunds = 0;
  /** Any admitted transaction may be the last to start, and must then find room for its whole estimate. */
  private largestEstimate = 0;
  /** The cost that the workers can be expected to get through in a slot. */
  private reach = Number.POSITIVE_INFINITY;
  private startedInSlot = 0;
  private credit = MOST_CREDIT;
  /** Replies since the first surprise after the last review. */
  private news = 0;

  /** Keeps `chains` equal to the admitted. */
  constructor(
    private readonly context: PolicyContext,
    private readonly chains: Chains,
    private readonly seniority: Seniority,
    private readonly homes: HomeAccounts,
  ) {
    this.backlog = new PriorityQueue(context.capacity);
    this.byHome = new HeapForest(context.capacity);
    this.newcomers = new IdList(context.capacity);
    this.forecast = new CostForecast(context);
    this.candidates = new BlockingQueue(context);
    this.admitted = new IdList(context.capacity);
    this.outside = new IdList(context.capacity);
    this.shelved = new IdList(context.capacity);
    this.grades = new Uint8Array(context.capacity);
  }

  /** The earliest admitted, or NONE. */
  get first(): TransactionId {
    return this.admitted.first;
  }

  /** The next admitted, or NONE. */
  after(transaction: TransactionId): TransactionId {
    return this.admitted.after(transaction);
  }

  add(transaction: TransactionId): void {
    const { context } = this;
    if (this.seniority.isOverdue(transaction)) this.consider(transaction);
    else this.backlog.push(transaction, context.priority(transaction), context.arrival(transaction));
  }

  remove(transaction: TransactionId): void {
    if (this.backlog.remove(transaction)) return;
    this.homes.remove(transaction);
    this.detach(transaction);
  }

  private consider(transaction: TransactionId): void {
    this.homes.add(transaction);
    this.newcomers.push(transaction);
  }

  private detach(transaction: TransactionId): void {
    if (this.admitted.remove(transaction)) {
      this.chains.remove(transaction);
      this.costByGrade[this.grades[transaction]] -= this.chains.cost[transaction];
    } else if (this.outside.remove(transaction)) {
      this.candidates.remove(transaction);
      this.byHome.remove(transaction);
    } else if (!this.newcomers.remove(transaction)) this.shelved.remove(transaction);
  }

  /**
   * Makes an admitted transaction a candidate again. Only a review gives it a new value: by a later forecast it might
   * displace its equals, and they the next in turn.
   */
  dismiss(transaction: TransactionId, isReview: boolean): void {
    this.detach(transaction);
    if (isReview) this.newcomers.push(transaction);
    else this.nominate(transaction, this.candidates.key(transaction));
    this.candidates.wakeAccountsOf(transaction, this.context.writeCount(transaction));
  }

  revalue(transaction: TransactionId): void {
    if (this.backlog.remove(transaction)) this.consider(transaction);
    else if (this.outside.has(transaction)) this.candidates.rekey(transaction, this.value(transaction));
  }

  /** Admits what there is room for. Returns the first of them, from which `after` leads to the others, or NONE. */
  admit(): TransactionId {
    const { candidates, admitted, context } = this;
    let first = NONE;
    this.chains.reserve();
    this.isShort = false;
    this.takeNewcomers();
    while (admitted.size < MOST_ADMITTED) {
      if (candidates.size < LOOKAHEAD / 2 && this.backlog.size > 0) this.takeNewcomers();
      const best = this.next();
      if (best === NONE) break;
      const account = this.shortAccount(best);
      if (account === NONE) {
        this.isShort = !this.blockHasRoom(best);
        if (this.isShort) break;
        this.detach(best);
        this.largestEstimate = Math.max(admitted.size === 0 ? 0 : this.largestEstimate, context.cost(best));
        this.chains.add(best, this.forecast.cost(best));
        admitted.push(best);
        this.grades[best] = gradeOf(candidates.key(best));
        this.costByGrade[this.grades[best]] += this.chains.cost[best];
        if (first === NONE) first = best;
      } else if (this.shelved.size < SKIPS_PER_SLOT && this.isSettled(account)) {
        this.detach(best);
        this.shelved.push(best);
      } else candidates.block(best, account);
    }
    return first;
  }

  /** Whether an admitted transaction must leave its room to a better one, after all. */
  mustYield(transaction: TransactionId): boolean {
    const { candidates } = this;
    const best = this.isShort ? candidates.peek() : NONE;
    return (
      (best !== NONE && candidates.key(best) > candidates.key(transaction)) ||
      this.endangersBetter(transaction)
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
    if (this.news > 0) this.news++;
    if (actualCost === 0 || actualCost === expected) return;
    const error = Math.abs(actualCost - this.forecast.cost(transaction));
    if (error > 0) this.forecast.learn(transaction, actualCost);
    if (error <= TOLERANCE * actualCost) return;
    this.news ||= 1;
    this.credit = Math.min(MOST_CREDIT, this.credit + CREDIT_PER_SURPRISE);
  }

  /** A review touches all that waits, so it comes only as often as surprising replies pay for. */
  get isDueForReview(): boolean {
    const waiting = this.admitted.size + this.outside.size;
    return this.news >= 4 + waiting / REVIEWS_PER_REPLY && this.credit >= Math.min(waiting, MOST_CREDIT);
  }

  /** Values every candidate by the latest forecasts. Dismiss the admitted first. */
  review(): void {
    const { outside, candidates } = this;
    this.credit -= outside.size + this.newcomers.size;
    this.news = 0;
    // An emptied queue takes equal values, which come in order of arrival, without sorting them.
    for (let each = outside.first; each !== NONE; each = outside.after(each)) candidates.remove(each);
    for (let each = outside.first; each !== NONE; each = outside.after(each))
      candidates.push(each, this.value(each));
  }

  wakeAll(): void {
    this.candidates.wakeAll();
  }

  newSlot(): void {
    // A slot that ends with much of the admitted left was short of time, and the next is likely to be.
    const ranOut = this.startedInSlot > 0 && this.chains.totalCost > this.startedInSlot / 2;
    this.reach = ranOut ? this.startedInSlot : Number.POSITIVE_INFINITY;
    this.startedInSlot = 0;
    while (this.shelved.size > 0) this.newcomers.push(this.shelved.shift());
    this.wakeAll();
  }

  /** Homes are chosen only now, when the demand of all who came together is known. */
  private takeNewcomers(): void {
    const { context, newcomers, backlog } = this;
    for (let taken = 1; taken <= LOOKAHEAD && backlog.size > 0; taken++) {
      const priority = context.priority(backlog.peek());
      const isFull = this.candidates.size + newcomers.size >= LOOKAHEAD;
      if (isFull && priority <= this.cutoff) break;
      if (!isFull || taken === LOOKAHEAD) this.cutoff = priority;
      this.consider(backlog.pop());
    }
    for (let each = newcomers.shift(); each !== NONE; each = newcomers.shift())
      this.nominate(each, this.value(each));
  }

  private nominate(transaction: TransactionId, value: number): void {
    const { context } = this;
    this.outside.push(transaction);
    this.candidates.push(transaction, this.seniority.isOverdue(transaction) ? OVERDUE : value);
    const home = this.homes.decide(transaction);
    if (home !== NONE)
      this.byHome.push(home, transaction, context.priority(transaction), context.arrival(transaction));
  }

  /** The most valuable candidate; or, at its value, one of higher priority with the same home and programs. */
  private next(): TransactionId {
    const { candidates, byHome } = this;
    const best = candidates.peek();
    if (best === NONE || byHome.heapOf(best) === NONE || candidates.key(best) === OVERDUE) return best;
    const senior = byHome.peek(byHome.heapOf(best));
    // Between different programs, value says more than priority does about what the block earns.
    const isAlike = this.context.programsHash(senior) === this.context.programsHash(best);
    if (senior === best || !isAlike || this.shortAccount(senior) !== NONE) return best;
    candidates.rekey(senior, candidates.key(best));
    return senior;
  }

  private value(transaction: TransactionId): number {
    if (this.seniority.isOverdue(transaction)) return OVERDUE;
    return (this.context.reward(transaction) + LEAST_BURN) / this.forecast.cost(transaction);
  }

  private blockHasRoom(transaction: TransactionId): boolean {
    const { chains, context } = this;
    if (this.admitted.size === 0) return true;
    const needed = chains.totalCost + Math.max(this.largestEstimate, context.cost(transaction));
    return (
      needed <= context.remainingBlockCost + this.refunds &&
      chains.totalCost <= this.reach &&
      !this.endangersBetter(transaction)
    );
  }

  /** Whether better admitted ones would lack room if this, and the few that run, used the whole estimate. */
  private endangersBetter(transaction: TransactionId): boolean {
    const refunds = this.inFlight > FEW_IN_FLIGHT ? this.refunds : 0;
    const spare = this.context.remainingBlockCost + refunds - this.context.cost(transaction);
    if (this.chains.totalCost <= spare) return false;
    let better = 0;
    for (let grade = gradeOf(this.candidates.key(transaction)) + 1; grade < GRADES; grade++) {
      better += this.costByGrade[grade];
    }
    return better > Math.max(0, spare);
  }

  /** A writable account that may have no room for `transaction`, or NONE. */
  private shortAccount(transaction: TransactionId): AccountId {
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
