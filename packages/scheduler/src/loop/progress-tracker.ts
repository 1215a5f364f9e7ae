import { type Consumer, LeaderState, type Progress } from "#bindings";
import type { SchedulerCore } from "../core/scheduler-core.js";
import { BankReports } from "./bank-reports.js";
import type { PackStatistics } from "./pack-statistics.js";

/** One account's share of the block limit. */
const ACCOUNT_SHARE = 0.4;

/** Follows progress messages: the slot, whether it can be packed, and how much of its block may be used by now. */
export class ProgressTracker {
  /** -1 before the first message. */
  slot = -1;
  /** There is a bank to execute on, as far as we know. */
  isOpen = false;
  /** The slot whose block the budget describes. */
  private blockSlot = -1;
  /** The leader has given up that block's bank, so another in the same slot is a new one. */
  private isBlockOver = false;
  /** The latest slot that a worker has said is over. */
  private endedSlot = -1;
  private readonly reports: BankReports;

  /** With `learnLimits`, a bank that reports more room than the limits allow raises them. */
  constructor(
    private readonly messages: Consumer<Progress>,
    private readonly core: SchedulerCore,
    private readonly pace: boolean,
    private readonly learnLimits: boolean,
    private readonly statistics: PackStatistics | undefined,
  ) {
    this.reports = new BankReports(core.budget);
  }

  /** True if there was a message. */
  read(): boolean {
    const count = this.messages.pending();
    for (let index = 0; index < count; index++) this.apply(this.messages.next() as Progress);
    this.messages.release();
    this.reports.noteRead();
    return count > 0;
  }

  /** A worker has moved past `slot`. */
  end(slot: number): void {
    this.endedSlot = Math.max(this.endedSlot, slot);
    this.suspend(slot);
  }

  /** Workers have no bank for `slot`: send nothing until the next message. */
  suspend(slot: number): void {
    if (slot === this.slot) this.isOpen = false;
  }

  /** Updates the core's pace limit for the current time. */
  updatePaceLimit(): void {
    const { pacing } = this.core;
    if (pacing.isOn) pacing.advance(performance.now());
  }

  /** Whether only the passing of time keeps something from being scheduled. */
  get isWaitingForPace(): boolean {
    return this.isOpen && this.core.isWaitingForPace;
  }

  get msAheadOfPace(): number {
    return this.core.pacing.waitMs(performance.now());
  }

  private apply(progress: Progress): void {
    const { core, reports } = this;
    const { budget } = core;
    if (progress.currentSlot < this.slot) this.endedSlot = -1;
    this.slot = progress.currentSlot;
    this.isOpen = progress.leaderState === LeaderState.LEADER_READY && this.slot > this.endedSlot;
    if (!this.isOpen) {
      this.isBlockOver ||= progress.leaderState === LeaderState.NOT_LEADER;
      if (progress.leaderState !== LeaderState.LEADER_READY) reports.noteNoBank();
      return;
    }
    const isNewBlock = this.slot !== this.blockSlot || this.isBlockOver || reports.showsNewBank(progress);
    if (isNewBlock) this.beginBlock(progress);
    if (this.learnLimits) {
      budget.blockLimit = Math.max(budget.blockLimit, progress.remainingCostUnits);
      budget.accountLimit = Math.floor(budget.blockLimit * ACCOUNT_SHARE);
      budget.bytesLimit = Math.max(budget.bytesLimit, progress.remainingAllocatedBytes);
    }
    reports.apply(progress);
    if (isNewBlock) this.beginPace(progress);
  }

  private beginBlock(progress: Progress): void {
    const { core } = this;
    if (this.blockSlot >= 0) this.statistics?.endBlock(this.blockSlot, core.budget);
    // A batch names only its slot, so those in flight may run on a bank that replaces theirs.
    core.newSlot(this.slot === this.blockSlot);
    this.blockSlot = this.slot;
    this.isBlockOver = false;
    this.reports.beginBlock(progress);
  }

  private beginPace(progress: Progress): void {
    const slotMs = this.pace ? progress.targetBankTimeMs : 0;
    const startMs = slotMs === 0 ? 0 : performance.now() - (slotMs * progress.currentSlotProgress) / 100;
    this.core.pacing.begin(startMs, slotMs);
  }
}
