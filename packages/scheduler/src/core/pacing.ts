import type { BlockBudget } from "./block-budget.js";

// Agave aims to fill a block this long before its slot ends, and in no more than this.
const FILL_MARGIN_MS = 50;
const MAX_FILL_MS = 350;
/** The shortest wait for the pace, so that batches do not shrink to nothing. */
const MIN_WAIT_MS = 1;

/** Spreads a block's cost evenly over its slot, so that late, valuable transactions still find room. */
export class Pacing {
  /** The share of the slot that had passed at the last `advance`. */
  progress = 0;
  /** How much of the block could be used then. */
  private limit = Number.POSITIVE_INFINITY;
  private slotMs = 0;
  private startMs = Number.NaN;
  /** 0 while not pacing. */
  private fillMs = 0;
  /** What the block already held when it opened. */
  private startCost = 0;

  constructor(private readonly budget: BlockBudget) {}

  get isOn(): boolean {
    return this.fillMs > 0;
  }

  /** A block has opened in the slot that began at `startMs`. With a `slotMs` of 0 it is not paced. */
  begin(startMs: number, slotMs: number): void {
    const pacedMs = this.budget.blockLimit < Infinity ? slotMs : 0;
    // A slot too short for the margin still gets half its time.
    this.fillMs = Math.min(MAX_FILL_MS, Math.max(pacedMs - FILL_MARGIN_MS, pacedMs / 2));
    this.startMs = startMs;
    this.slotMs = slotMs;
    this.progress = 0;
    this.limit = Infinity;
    this.startCost = this.budget.externalCost;
  }

  /** While this holds, nothing is assigned. */
  get isAhead(): boolean {
    return this.budget.usedCost + this.budget.externalCost >= this.limit;
  }

  /** Only while it is on. */
  advance(nowMs: number): void {
    const share = (nowMs - this.startMs) / this.fillMs;
    this.progress = Math.min(1, (nowMs - this.startMs) / this.slotMs);
    this.limit = share >= 1 ? Infinity : this.startCost + share * (this.budget.blockLimit - this.startCost);
  }

  /** Whole milliseconds from `nowMs` until the limit has caught up with the block. */
  waitMs(nowMs: number): number {
    const { budget } = this;
    const spent = budget.usedCost + budget.externalCost - this.startCost;
    const share = Math.min(1, spent / Math.max(1, budget.blockLimit - this.startCost));
    return Math.max(MIN_WAIT_MS, Math.ceil(this.startMs + share * this.fillMs - nowMs));
  }
}
