import { CorruptMemoryError, type PackSession, type Progress, type ValidatorSession } from "#bindings";
import { BatchArrays, type PackObserver } from "#scheduler";
import { type Arrival, Loans, SchedulerFault } from "./transaction-table.js";
import { INSPECTION_MS, Watchdog } from "./watchdog.js";
import { type Caller, CheckLane, ExecutionLane, type Lane, type LaneSurroundings } from "./worker-proxy.js";

export interface RelayOptions {
  readonly observer: PackObserver;
  /** The most transactions that the scheduler may hold. */
  readonly capacity: number;
  /** How long it may leave a ring unread. */
  readonly timeoutMs: number;
  warn(message: string): void;
}

/**
 * One external scheduler's turn at our workers. Whatever goes wrong in its memory ends the turn and is not thrown.
 * After the end, keep stepping until nothing is in flight, and then `recall` its transactions.
 */
export class Relay implements LaneSurroundings {
  readonly loans: Loans;
  readonly arrays: BatchArrays;
  isLive = true;
  /** Why the turn ended, if the scheduler is to blame. */
  fault: string | undefined = undefined;
  /** How many more transactions can be delivered, as of the last step. */
  private ringRoom = 0;
  private isDoneWithSlot = false;
  private hasSeenStranger = false;
  private readonly callers: readonly Caller[];
  private readonly lanes: readonly Lane[];
  private readonly watchdog: Watchdog;

  constructor(
    readonly own: PackSession,
    readonly theirs: ValidatorSession,
    private readonly options: RelayOptions,
  ) {
    this.loans = new Loans(own, theirs, options.observer);
    this.arrays = new BatchArrays(own);
    this.watchdog = new Watchdog(theirs, this.loans, options.timeoutMs);
    const checker = { requests: theirs.checkRequests, replies: theirs.checkReplies, unanswered: 0 };
    const workers = theirs.workers.map((rings) => ({ ...rings, unanswered: 0 }));
    this.callers = [checker, ...workers];
    this.lanes = [
      ...own.workers.map(({ requests, replies }, index) => {
        // If it asked for more workers than there are, some of its queues share one.
        const callers = workers.filter((_, theirIndex) => theirIndex % own.workers.length === index);
        return new ExecutionLane(this, requests, replies, callers);
      }),
      new CheckLane(this, own.packToCheck, own.checkToPack, [checker]),
    ];
    void this.passOnBell();
  }

  get inFlight(): number {
    let count = 0;
    for (const lane of this.lanes) count += lane.inFlight;
    return count;
  }

  get hasRoom(): boolean {
    return this.isLive && this.ringRoom > 0 && this.loans.hasRoom && this.loans.open < this.options.capacity;
  }

  /** Nothing is in flight, and the scheduler holds nothing or seems to wait for the next slot. */
  get idle(): boolean {
    if (!this.isLive || this.inFlight > 0) return false;
    return this.loans.open === 0 ? this.hasRoom : this.isDoneWithSlot;
  }

  get wakeInMs(): number {
    return this.loans.open > 0 || !this.hasRoom ? this.watchdog.lookInMs : Infinity;
  }

  /** True if there was any work. Requests wait unless `mayUseWorkers`. */
  step(mayUseWorkers: boolean): boolean {
    const { theirs, watchdog, loans } = this;
    const { finished } = loans;
    let worked = false;
    for (const lane of this.lanes) if (lane.readReplies()) worked = true;
    if (!this.isLive) return worked;
    try {
      theirs.tpuToPack.publish();
      const seemsDone = !worked && loans.open > 0 && this.inFlight === 0 && watchdog.isDoneWithSlot();
      theirs.allocator.collect();
      watchdog.look();
      this.ringRoom = theirs.tpuToPack.room();
      // One that keeps sending what does not fit must still let the slot end, so its requests come in rounds.
      const isRationed = watchdog.holdsUpLedger && (this.inFlight > 0 || !this.isDoneWithSlot);
      if (mayUseWorkers && !isRationed) for (const lane of this.lanes) if (lane.takeRequests()) worked = true;
      if (worked) watchdog.noteActivity();
      worked ||= loans.finished !== finished;
      this.isDoneWithSlot = seemsDone && !worked && (watchdog.isOverdue || !this.hasRequests());
    } catch (error) {
      this.blame(error);
      return true;
    }
    return worked;
  }

  /** Takes charge of a transaction. Call only while `hasRoom`, and `flush` afterwards. */
  deliver({ offset, length, flags, source }: Arrival): void {
    try {
      const copy = this.loans.lend(offset, length, flags);
      const message = this.theirs.tpuToPack.claim();
      if (message === undefined)
        throw new CorruptMemoryError("the ring for transactions lost room that it had");
      this.ringRoom--;
      message.transactionOffset = copy;
      message.transactionLength = length;
      message.flags = flags;
      if (source) message.copySourceAddress(source);
      else message.clearSourceAddress();
    } catch (error) {
      this.blame(error);
    }
  }

  flush(): void {
    this.isDoneWithSlot = false;
    this.watchdog.noteDelivery();
    if (this.isLive) this.theirs.tpuToPack.publish();
  }

  /** False if there was no room for the message. */
  announce(progress: Progress): boolean {
    this.isDoneWithSlot = false;
    this.watchdog.noteProgress(progress);
    try {
      const isSent = this.isLive && this.theirs.progress.claim()?.copyFrom(progress) !== undefined;
      if (isSent) this.theirs.progress.publish();
      return isSent;
    } catch (error) {
      this.blame(error);
      return false;
    }
  }

  end(): void {
    if (!this.isLive) return;
    this.isLive = false;
    this.theirs.bell.ring();
  }

  /** Ends the turn, and gives back what is unfinished. If anything is in flight, the workers must be gone. */
  recall(): Arrival[] {
    this.end();
    for (const lane of this.lanes) {
      lane.readReplies();
      lane.close();
    }
    return this.loans.recall();
  }

  blame(error: unknown): void {
    if (error instanceof SchedulerFault) this.fault = error.message;
    else if (error instanceof CorruptMemoryError) this.fault = `its memory holds garbage (${error.message})`;
    else throw error;
    this.end();
  }

  sawStranger(): void {
    if (this.hasSeenStranger) return;
    this.hasSeenStranger = true;
    this.options.warn("the scheduler sent a transaction that it was not given; such get SANITIZE_FAILURE");
  }

  private hasRequests(): boolean {
    return this.callers.some(({ requests }) => requests.pending() > 0);
  }

  /** Our thread sleeps on its own bell, which another process cannot ring. */
  private async passOnBell(): Promise<void> {
    const { bell } = this.theirs;
    while (this.isLive) {
      const seen = bell.read();
      this.own.bell.ring();
      await bell.waitAsync(seen, INSPECTION_MS);
    }
    this.theirs.close();
  }
}
