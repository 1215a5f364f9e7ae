import { IdList, NONE } from "../../collections/id-list.js";
import type { PolicyContext, TransactionId } from "../../policy.js";
import { BlockingQueue } from "./blocking-queue.js";
import type { CostForecast } from "./cost-forecast.js";

/** A stale transaction counts as this share of its value. */
const STALE_SHARE = 1 / 8;

/**
 * The transactions that `ArrivalGate` holds back, most valuable first.
 *
 * The gate's threshold drifts, and would now and then start one that has waited long, for almost no gain. So those
 * become stale, and then rank far below their value.
 */
export class HeldTransactions {
  /** Add and remove members through this class. */
  readonly queue: BlockingQueue;
  /** Every member is in one of these two, oldest first. */
  private readonly recent: IdList;
  private readonly stale: IdList;
  private readonly heldAt: Float64Array;
  /** It stays set while a transaction is away, as it may come back. */
  private readonly staleFlags: Uint8Array;
  /** The forecast's count of updates when all were last valued. */
  private updatesAtReview = 0;

  constructor(
    context: PolicyContext,
    private readonly forecast: CostForecast,
  ) {
    this.queue = new BlockingQueue(context);
    this.recent = new IdList(context.capacity);
    this.stale = new IdList(context.capacity);
    this.heldAt = new Float64Array(context.capacity);
    this.staleFlags = new Uint8Array(context.capacity);
  }

  get size(): number {
    return this.recent.size + this.stale.size;
  }

  /** NONE if there are none. */
  get oldest(): TransactionId {
    return this.stale.size > 0 ? this.stale.first : this.recent.first;
  }

  /** The id now names a new transaction. */
  reset(transaction: TransactionId): void {
    this.staleFlags[transaction] = 0;
  }

  isStale(transaction: TransactionId): boolean {
    return this.staleFlags[transaction] === 1;
  }

  add(transaction: TransactionId, now: number): void {
    (this.isStale(transaction) ? this.stale : this.recent).push(transaction);
    this.heldAt[transaction] = now;
    this.queue.push(transaction, this.rank(transaction));
  }

  /** False if it was not held. */
  remove(transaction: TransactionId): boolean {
    if (!this.recent.remove(transaction) && !this.stale.remove(transaction)) return false;
    this.queue.remove(transaction);
    return true;
  }

  markStale(heldBefore: number): void {
    const { recent } = this;
    while (recent.size > 0 && this.heldAt[recent.first] < heldBefore) {
      const oldest = recent.shift();
      this.stale.push(oldest);
      this.staleFlags[oldest] = 1;
      this.queue.rekey(oldest, this.rank(oldest));
    }
  }

  /** Ranks all by the latest forecasts, whenever the updates have quadrupled or the new ones outnumber the members. */
  review(): void {
    const { updates } = this.forecast;
    if (updates - this.updatesAtReview <= Math.min(3 * this.updatesAtReview, this.size)) return;
    this.updatesAtReview = updates;
    this.rankAll(this.stale);
    this.rankAll(this.recent);
  }

  private rankAll(list: IdList): void {
    for (let each = list.first; each !== NONE; each = list.after(each))
      this.queue.rekey(each, this.rank(each));
  }

  private rank(transaction: TransactionId): number {
    return (this.isStale(transaction) ? STALE_SHARE : 1) * this.forecast.value(transaction);
  }
}
