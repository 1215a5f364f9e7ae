import type { Progress } from "#bindings";
import type { BlockBudget } from "../core/block-budget.js";

/**
 * Reconciles the room that a bank reports with pack's own count.
 *
 * A report is not ordered with the workers' replies, so it may lack any of pack's transactions that were not answered
 * well before it. It is sure to hold those answered before the previous report was published.
 */
export class BankReports {
  /** Pack's included cost and bytes when the ring was last read, which is before any unread report was published. */
  private costAtRead = 0;
  private bytesAtRead = 0;
  /** The part of those that the next report is sure to hold. */
  private certainCost = 0;
  private certainBytes = 0;
  /** The cost units left in the block's first report, and in the latest; 0 after a report without a bank. */
  private firstRoom = 0;
  private lastRoom = 0;
  private readonly blockhash = new Uint8Array(32);

  constructor(private readonly budget: BlockBudget) {}

  /** Call each time the ring has been read to its end. */
  noteRead(): void {
    const { budget } = this;
    this.costAtRead = budget.usedCost - budget.pendingCost;
    this.bytesAtRead = budget.usedBytes - budget.pendingBytes;
  }

  noteNoBank(): void {
    this.lastRoom = 0;
    this.advance();
  }

  /**
   * Whether `report`, for the same slot, is of another bank. A leader starts its block again when its parent changes,
   * and no field says so. Neither sign is enough alone: a bank's blockhash also changes at its last tick, and refunds
   * also give room back.
   */
  showsNewBank(report: Progress): boolean {
    const hasGainedRoom = report.remainingCostUnits > this.lastRoom;
    const isEmpty = report.remainingCostUnits >= this.firstRoom;
    if (Buffer.compare(report.latestBlockhash, this.blockhash) !== 0) return hasGainedRoom || isEmpty;
    return hasGainedRoom && isEmpty && this.certainCost > 0;
  }

  /** Call before `apply` for the first report of a block. */
  beginBlock(report: Progress): void {
    this.firstRoom = report.remainingCostUnits;
    this.costAtRead = this.bytesAtRead = this.certainCost = this.certainBytes = 0;
  }

  /** Updates what the budget holds back for others. */
  apply(report: Progress): void {
    const { budget } = this;
    const cost = usage(budget.blockLimit, report.remainingCostUnits);
    const bytes = usage(budget.bytesLimit, report.remainingAllocatedBytes);
    budget.externalCost = othersShare(budget.externalCost, cost, this.certainCost, budget.usedCost);
    budget.externalBytes = othersShare(budget.externalBytes, bytes, this.certainBytes, budget.usedBytes);
    this.lastRoom = report.remainingCostUnits;
    this.blockhash.set(report.latestBlockhash);
    this.advance();
  }

  private advance(): void {
    this.certainCost = this.costAtRead;
    this.certainBytes = this.bytesAtRead;
  }
}

function usage(limit: number, remaining: number): number {
  return limit > remaining ? limit - remaining : 0;
}

/** Of `reported`, between `least` and `most` is pack's. The earlier figure for the rest stands unless that rules it out. */
function othersShare(earlier: number, reported: number, least: number, most: number): number {
  return Math.max(0, reported - most, Math.min(earlier, reported - least));
}
