import { LeaderState, type Producer, type Progress, type ValidatorSession } from "#bindings";
import { type ExternalTransactionTable, SchedulerFault } from "./transaction-table.js";

/** How often the scheduler's process and rings are inspected. */
export const INSPECTION_MS = 100;
/** A scheduler that polls is taken to be done with a slot after this long without a message. */
const QUIET_MS = 50;
/** Without a slot clock, a slot whose progress has stopped ends once nothing has been finished for this long. */
const UNTIMED_PATIENCE_MS = 200;
/**
 * After this many slots in a row in which it held transactions and finished none, the scheduler is dropped, or a ledger
 * would never end. Far below a blockhash's lifetime. A clock's slots may be very short, so they must span the time-out too.
 */
const MAX_STALLED_SLOTS = 25;

interface Watched {
  readonly name: string;
  readonly ring: Producer<unknown>;
  /** How many messages had been read at the last inspection, and since when that has not changed while more waited. */
  read: number;
  sinceMs: number;
}

/** Infers what the protocol has no message for: that a scheduler is done with a slot, stuck or dead. */
export class Watchdog {
  private readonly rings: readonly Watched[];
  private nowMs = performance.now();
  private inspectedMs = this.nowMs;
  /** The time of the last message of any kind. */
  private activeMs = this.nowMs;
  /** The time of the last request or reply. */
  private requestMs = this.nowMs;
  /** When a transaction was last delivered or finished, or a slot without a clock progressed. */
  private advancedMs = this.nowMs;
  private finished = 0;
  private finishedBeforeSlot = 0;
  private finishedBeforeInspection = 0;
  private slot = -1;
  private isReady = false;
  private percent = 0;
  /** The length of a slot, as last announced; 0 without a clock. */
  private slotMs = 0;
  private progressAtEnd: number | undefined = undefined;
  private stalledSlots = 0;
  private stalledSinceMs = this.nowMs;

  constructor(
    private readonly theirs: ValidatorSession,
    private readonly table: ExternalTransactionTable,
    private readonly options: { readonly timeoutMs: number; readonly hasEnd: boolean },
  ) {
    const rings: [string, Producer<unknown>][] = [
      ["transactions", theirs.tpuToPack],
      ["progress messages", theirs.progress],
      ...(theirs.checker ? [["check replies", theirs.checker.replies] as [string, Producer<unknown>]] : []),
      ...theirs.workers.map(({ replies }): [string, Producer<unknown>] => ["workers' replies", replies]),
    ];
    this.rings = rings.map(([name, ring]) => ({ name, ring, read: 0, sinceMs: this.nowMs }));
  }

  /** The slot has made no progress for so long that it may end, whatever the scheduler still sends. */
  get isOverdue(): boolean {
    return this.nowMs - this.advancedMs >= (this.slotMs || UNTIMED_PATIENCE_MS);
  }

  /** The slot is overdue, and there is no clock to end it, or only the scheduler's own transactions keep a run going. */
  get blocksLedger(): boolean {
    const needsIdleness = this.table.open > 0 ? this.isReady && this.slotMs === 0 : this.options.hasEnd;
    return needsIdleness && this.isOverdue;
  }

  /** How soon to poll again. The scheduler rings no doorbell when it frees a block or goes to sleep. */
  get pollInMs(): number {
    return this.nowMs - this.activeMs < QUIET_MS ? 1 : QUIET_MS / 2;
  }

  noteActivity(): void {
    this.activeMs = this.requestMs = this.nowMs;
  }

  noteDelivery(): void {
    this.activeMs = this.advancedMs = this.nowMs = performance.now();
  }

  noteProgress(progress: Progress): void {
    const isReady = progress.leaderState === LeaderState.LEADER_READY;
    const isNewSlot = progress.currentSlot !== this.slot || isReady !== this.isReady;
    const hasProgressed = isNewSlot || progress.currentSlotProgress !== this.percent;
    const nowMs = performance.now();
    if (isReady) this.slotMs = progress.targetBankTimeMs;
    if (isNewSlot) {
      const wasStalled = this.isReady && this.table.open > 0 && this.finished === this.finishedBeforeSlot;
      this.stalledSlots = wasStalled ? this.stalledSlots + 1 : 0;
      if (!wasStalled) this.stalledSinceMs = nowMs;
      this.finishedBeforeSlot = this.finished;
      this.activeMs = nowMs;
    }
    // Only our timeout ends such a slot, and a scheduler that paces has yet to act on the step.
    if (hasProgressed && isReady && this.slotMs === 0) this.activeMs = this.advancedMs = nowMs;
    this.slot = progress.currentSlot;
    this.isReady = isReady;
    this.percent = progress.currentSlotProgress;
  }

  /** Call at every step. Throws a `SchedulerFault` if the session should end. */
  poll(): void {
    this.nowMs = performance.now();
    if (this.table.finished !== this.finished) {
      this.finished = this.table.finished;
      this.activeMs = this.advancedMs = this.nowMs;
    }
    if (this.nowMs - this.inspectedMs >= INSPECTION_MS) this.inspect();
  }

  /** With nothing in flight: whether the scheduler seems to wait for the next slot. Look for requests afterwards. */
  isDoneWithSlot(): boolean {
    if (this.isOverdue) return isDrained(this.theirs.progress);
    if (this.isReady && this.finished === this.finishedBeforeSlot) return false;
    // In this order: one that sleeps after it has read everything has also acted on it.
    if (!this.rings.every(({ ring }) => isDrained(ring))) return false;
    return this.theirs.isPeerAsleep() || this.nowMs - this.activeMs >= QUIET_MS;
  }

  /**
   * With nothing in flight: whether it has read its replies and the progress up to the first call, and has had nothing
   * to send since.
   */
  isAtRest(): boolean {
    const { theirs, rings } = this;
    const { progress } = theirs;
    this.progressAtEnd ??= progress.published;
    const unreadProgress = (this.progressAtEnd - readCount(progress)) | 0;
    if (unreadProgress > 0 || !rings.every(({ ring }) => ring === progress || isDrained(ring))) {
      this.requestMs = this.nowMs;
      return false;
    }
    return (
      (isDrained(progress) && theirs.isPeerAsleep()) || this.nowMs - this.requestMs >= UNTIMED_PATIENCE_MS
    );
  }

  private inspect(): void {
    const { nowMs, table, theirs } = this;
    const { timeoutMs, hasEnd } = this.options;
    const hasFinishedAny = this.finished !== this.finishedBeforeInspection;
    this.finishedBeforeInspection = this.finished;
    this.inspectedMs = nowMs;
    if (theirs.peer.hasEnded()) throw new SchedulerFault("its process has ended");
    for (const watched of this.rings) {
      const { ring } = watched;
      const unread = ring.capacity - ring.room();
      const read = (ring.published - unread) | 0;
      // With a full buffer it may leave transactions unread, as long as it gets others done.
      const isExempt = ring === theirs.tpuToPack && hasFinishedAny;
      if (unread === 0 || read !== watched.read || isExempt) watched.sinceMs = nowMs;
      watched.read = read;
      if (nowMs - watched.sinceMs >= timeoutMs) {
        throw new SchedulerFault(`it has not read its ${watched.name} for ${timeoutMs} ms`);
      }
    }
    if (!table.hasRoom && table.open === 0 && nowMs - this.activeMs >= timeoutMs) {
      throw new SchedulerFault("it does not free the transactions that were included");
    }
    const hasHadTime = this.slotMs === 0 || nowMs - this.stalledSinceMs >= timeoutMs;
    if (hasEnd && hasHadTime && this.stalledSlots >= MAX_STALLED_SLOTS) {
      throw new SchedulerFault(`it has finished none of its transactions in ${this.stalledSlots} slots`);
    }
  }
}

/** As a wrapping int32. */
function readCount(ring: Producer<unknown>): number {
  return (ring.published - ring.capacity + ring.room()) | 0;
}

function isDrained(ring: Producer<unknown>): boolean {
  return ring.room() === ring.capacity;
}
