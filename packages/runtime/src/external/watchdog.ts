import { LeaderState, type Producer, type Progress, type ValidatorSession } from "#bindings";
import { type ExternalTransactionTable, SchedulerFault } from "./transaction-table.js";

/** How often the scheduler's process and rings are inspected. */
export const INSPECTION_MS = 100;
/** A scheduler that polls is taken to be done with a slot after this long without a message. */
const QUIET_MS = 50;
/** Without a slot clock, a slot in which nothing happens lasts as long as one of mainnet. */
const SLOT_MS = 400;
/**
 * After this many such slots in a row the scheduler is dropped, or a ledger would never end. Far below a blockhash's
 * lifetime.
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
  /** When a transaction was last delivered or finished, or a slot without a clock began. */
  private advancedMs = this.nowMs;
  private finished = 0;
  private finishedBeforeSlot = 0;
  private finishedBeforeInspection = 0;
  private slot = -1;
  private isReady = false;
  private hasClock = true;
  private stalledSlots = 0;

  constructor(
    private readonly theirs: ValidatorSession,
    private readonly table: ExternalTransactionTable,
    private readonly timeoutMs: number,
  ) {
    const rings: [string, Producer<unknown>][] = [
      ["transactions", theirs.tpuToPack],
      ["progress messages", theirs.progress],
      ["check replies", theirs.checkReplies],
      ...theirs.workers.map(({ replies }): [string, Producer<unknown>] => ["workers' replies", replies]),
    ];
    this.rings = rings.map(([name, ring]) => ({ name, ring, read: 0, sinceMs: this.nowMs }));
  }

  /** The slot has made no progress for so long that it may end, whatever the scheduler still sends. */
  get isOverdue(): boolean {
    return this.table.open > 0 && this.nowMs - this.advancedMs >= SLOT_MS;
  }

  /** The slot is overdue, and there is no clock to end it. */
  get blocksLedger(): boolean {
    return !this.hasClock && this.isOverdue;
  }

  /** How soon to poll again. The scheduler rings no doorbell when it frees a block or goes to sleep. */
  get pollInMs(): number {
    return this.nowMs - this.activeMs < QUIET_MS ? 1 : QUIET_MS / 2;
  }

  noteActivity(): void {
    this.activeMs = this.nowMs;
  }

  noteDelivery(): void {
    this.activeMs = this.advancedMs = this.nowMs = performance.now();
  }

  noteProgress(progress: Progress): void {
    const isReady = progress.leaderState === LeaderState.LEADER_READY;
    if (progress.currentSlot === this.slot && isReady === this.isReady) return;
    const wasStalled = this.blocksLedger && this.finished === this.finishedBeforeSlot;
    this.stalledSlots = wasStalled ? this.stalledSlots + 1 : 0;
    this.slot = progress.currentSlot;
    this.isReady = isReady;
    this.hasClock = !isReady || progress.targetBankTimeMs > 0;
    this.finishedBeforeSlot = this.finished;
    this.activeMs = performance.now();
    if (!this.hasClock) this.advancedMs = this.activeMs;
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

  private inspect(): void {
    const { nowMs, timeoutMs, table, theirs } = this;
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
    if (this.stalledSlots >= MAX_STALLED_SLOTS) {
      throw new SchedulerFault(`it has finished none of its transactions in ${MAX_STALLED_SLOTS} slots`);
    }
  }
}

function isDrained(ring: Producer<unknown>): boolean {
  return ring.room() === ring.capacity;
}
