import { IdList, NONE } from "../../collections/id-list.js";
import type { AccountId, PolicyContext, TransactionId } from "../../policy.js";
import { AdmittedTransactions } from "./admitted-transactions.js";
import { ArrivalForecast } from "./arrival-forecast.js";
import type { CostForecast } from "./cost-forecast.js";
import { HeldTransactions } from "./held-transactions.js";
import type { WorkerSpeed } from "./worker-speed.js";

// Times are in slots.
/** The block is to be full by then. */
const FILL_TIME = 0.93;
/** Until then, what room is left is for new arrivals. The rest is for the last transactions to reach the workers. */
const CLOSING_TIME = 0.98;
/** A block that is ahead of its plan, or behind, is to be back on it after this long. */
const HORIZON = 0.3;
/**
 * Each worker may have work waiting for this long, for this many of the gaps between passes, and of this cost, whichever
 * is most. A worker that is kept short of work seems slow, so without the last two its queue would shrink to nothing.
 */
const QUEUE = { time: 0.03, passGaps: 3, cost: 500_000 };
/** What waits beyond that counts this many times over, so that the queue is short again well within the horizon. */
const EXCESS_WEIGHT = 4;
/** How far one account may be ahead of an even use of its limit. */
const ACCOUNT_LEAD = 0.15;
/** Those held for an account are looked at again this often, since time alone gives it room. */
const WAKE_INTERVAL = 1 / 128;
/** A held transaction is stale after this share of the square of how long the traffic has lasted, within these bounds. */
const STALE_AFTER = { share: 1 / 10, least: 1 / 200, most: 1 / 2 };

/** More than this many are of no use to the ranking of chains, and the rest stay in order of value. */
const MAX_ADMITTED = 4096;
/** What waits for one account may take this share of a block, so that a hot one does not keep out all others. */
const ACCOUNT_SHARE = 1 / 16;

/** What is behind the gate. */
export interface GateClient {
  /** The cost that the outstanding replies are expected to refund. */
  readonly refunds: number;
  admit(transaction: TransactionId): void;
  /** Takes back one that has not started. */
  withdraw(transaction: TransactionId): void;
}

/**
 * Keeps room in a paced block for the better transactions that have yet to arrive.
 *
 * The plan is to fill the block evenly until the slot is nearly over, or as fast as the workers can if that is slower.
 * A new transaction is admitted at once if the plan
 * has room for all that is expected to arrive with its value or more. Otherwise it is held, until the traffic eases or
 * the slot is ending. So what is included has mostly not waited, and the slot's last arrivals still find room.
 */
export class ArrivalGate {
  private readonly arrivals = new ArrivalForecast();
  /** Every transaction at the gate is in one of these three. */
  private readonly fresh: IdList;
  private readonly held: HeldTransactions;
  private readonly admitted: AdmittedTransactions;
  private latestArrival = -1;
  /** The slot's progress at the last pass; below 0 if that was in an earlier slot. */
  private progress = 0;
  /** The sum of the paced time that has passed. */
  private now = 0;
  private wokenAt = 0;
  /** About the longest recent time between two passes while something was held. */
  private passGap = 0;
  /** The room that the block began with; 0 before its first pass. */
  private blockRoom = 0;
  /** How far this pass looks ahead, how far the block is behind its plan, and how much it may take meanwhile. */
  private horizon = 0;
  private lag = 0;
  private room = 0;

  constructor(
    private readonly context: PolicyContext,
    private readonly forecast: CostForecast,
    private readonly speed: WorkerSpeed,
    private readonly client: GateClient,
  ) {
    this.fresh = new IdList(context.capacity);
    this.held = new HeldTransactions(context, forecast);
    this.admitted = new AdmittedTransactions(context);
  }

  /** Whether the passing of time alone could admit something. */
  get isHoldingBack(): boolean {
    return this.held.size > 0 && this.hasPlace && this.progress < CLOSING_TIME;
  }

  get isEmpty(): boolean {
    return this.fresh.size + this.held.size + this.admitted.list.size === 0;
  }

  add(transaction: TransactionId): void {
    const arrival = this.context.arrival(transaction);
    if (arrival <= this.latestArrival) {
      this.held.add(transaction, this.now);
      return;
    }
    this.latestArrival = arrival;
    this.held.reset(transaction);
    this.fresh.push(transaction);
  }

  /** Forgets a transaction that has started or is gone. Returns whether it had passed the gate. */
  remove(transaction: TransactionId): boolean {
    if (this.fresh.remove(transaction) || this.held.remove(transaction)) return false;
    if (this.admitted.remove(transaction)) this.wakeAccountsOf(transaction);
    return true;
  }

  /** The accounts that it writes may have room again. */
  wakeAccountsOf(transaction: TransactionId): void {
    this.held.queue.wakeAccountsOf(transaction, this.context.writeCount(transaction));
  }

  newSlot(): void {
    const { list } = this.admitted;
    this.progress -= 1;
    this.blockRoom = 0;
    this.held.queue.wakeAll();
    // They were only to fill the end of the last block.
    while (list.size > 0 && this.held.isStale(list.last)) this.withdraw(list.last);
  }

  /** Admits what should run now. In a slot that is not paced, that is everything. */
  open(): void {
    const { context, arrivals, admitted } = this;
    if (context.slotProgress === undefined) {
      this.admitAll();
      return;
    }
    const hadStopped = arrivals.hasStopped;
    admitted.reserve();
    this.advance(context.slotProgress);
    this.plan();
    this.forecastFresh();
    // While nothing arrived, the rest of the block was released to held transactions.
    if (hadStopped && !arrivals.hasStopped)
      while (admitted.list.size > 0 && admitted.cost > this.lag) this.withdraw(admitted.list.last);
    // An account's room goes to those that wait for it before it goes to a new one.
    this.admitHeld();
    this.admitFresh();
    this.admitHeld();
  }

  private get hasPlace(): boolean {
    return this.admitted.list.size < MAX_ADMITTED;
  }

  /** Then something must be admitted, whatever the plan. */
  private get isBlockEmpty(): boolean {
    return this.admitted.list.size === 0 && this.context.remainingBlockCost >= this.blockRoom;
  }

  private get timeLeft(): number {
    return Math.max(0, FILL_TIME - this.progress);
  }

  private get queueCost(): number {
    return Math.max(QUEUE.cost, this.speed.costPerSlot * Math.max(QUEUE.time, QUEUE.passGaps * this.passGap));
  }

  private advance(progress: number): void {
    const { arrivals, held } = this;
    const { share, least, most } = STALE_AFTER;
    const elapsed = Math.max(0, progress - this.progress);
    this.progress = progress;
    this.now += elapsed;
    this.passGap = Math.max(this.passGap * Math.exp(-elapsed), held.size > 0 ? elapsed : 0);
    arrivals.advance(elapsed, this.fresh.size > 0);
    held.review();
    held.markStale(this.now - Math.min(most, Math.max(least, share * arrivals.duration ** 2)));
    if (this.now < this.wokenAt + WAKE_INTERVAL && !this.isBlockEmpty) return;
    this.wokenAt = this.now;
    held.queue.wakeAll();
  }

  private plan(): void {
    const { context, timeLeft } = this;
    this.blockRoom ||= context.remainingBlockCost;
    const plannedRate = this.blockRoom / FILL_TIME;
    this.horizon = this.arrivals.hasStopped ? timeLeft : Math.min(timeLeft, HORIZON);
    this.lag = context.remainingBlockCost + this.client.refunds - plannedRate * timeLeft;
    this.room = this.lag + plannedRate * this.horizon;
  }

  /** What else the block and the workers can take within the horizon. */
  private spareCost(): number {
    const { cost } = this.admitted;
    const speed = this.speed.costPerSlot * this.context.workerCount;
    const queue = this.queueCost * this.context.workerCount;
    if (cost < queue) return this.room - cost;
    const excess = (cost - queue) * (this.arrivals.hasStopped ? 1 : EXCESS_WEIGHT);
    return Math.min(this.room - cost, speed * this.horizon - excess);
  }

  /** What an account has no room for does not count as demand on the block. */
  private forecastFresh(): void {
    const { fresh, forecast, arrivals } = this;
    for (let each = fresh.first; each !== NONE; each = fresh.after(each)) {
      this.wakeAccountsOf(each);
      if (this.fullAccount(each) === NONE) arrivals.add(forecast.value(each), forecast.cost(each));
    }
    arrivals.refresh();
  }

  private admitFresh(): void {
    const { arrivals, fresh, admitted, horizon } = this;
    for (let each = fresh.shift(); each !== NONE; each = fresh.shift()) {
      const value = this.forecast.value(each);
      const spare = this.spareCost();
      // Of those at the threshold, which may be all, only as many pass as keep the block on its plan.
      const passes =
        arrivals.rateFrom(value) * horizon <= spare ||
        (arrivals.rateAbove(value) * horizon <= spare && admitted.cost <= this.lag);
      if (passes && this.hasPlace && this.fullAccount(each) === NONE) this.admit(each);
      else this.held.add(each, this.now);
    }
  }

  private admitHeld(): void {
    const { arrivals, held } = this;
    const horizon = Math.max(0, Math.min(HORIZON, CLOSING_TIME - this.progress));
    for (let best = held.queue.peek(); best !== NONE && this.hasPlace; best = held.queue.peek()) {
      const needed = arrivals.rateFrom(held.queue.key(best)) * horizon;
      if (needed > this.spareCost() && !this.isBlockEmpty) return;
      const account = this.fullAccount(best);
      if (account !== NONE) held.queue.block(best, account);
      else {
        held.remove(best);
        this.admit(best);
      }
    }
  }

  private admitAll(): void {
    const { fresh, held } = this;
    while (held.size + fresh.size > 0) {
      const next = held.size > 0 ? held.oldest : fresh.first;
      this.remove(next);
      this.client.admit(next);
    }
  }

  private admit(transaction: TransactionId): void {
    this.admitted.add(transaction, this.forecast.cost(transaction));
    this.client.admit(transaction);
  }

  private withdraw(transaction: TransactionId): void {
    this.remove(transaction);
    this.client.withdraw(transaction);
    this.held.add(transaction, this.now);
  }

  private fullAccount(transaction: TransactionId): AccountId {
    if (this.arrivals.hasStopped) return this.admitted.fullAccount(transaction, Infinity, 0);
    const keptShare = Math.max(0, this.timeLeft - ACCOUNT_LEAD);
    // An account's writers run one at a time, so it gets the queue of one worker.
    const maxCost = Math.min(this.queueCost, Math.max(ACCOUNT_SHARE, this.passGap) * this.blockRoom);
    return this.admitted.fullAccount(transaction, maxCost, keptShare);
  }
}
