import { CorruptMemoryError, type PackSession, type Progress, type ValidatorSession } from "#bindings";
import { BatchArrays, type PackObserver } from "#scheduler";
import { type Arrival, ExternalTransactionTable, SchedulerFault } from "./transaction-table.js";
import { INSPECTION_MS, Watchdog } from "./watchdog.js";
import {
  CheckProxy,
  ExecutionProxy,
  type ProxyContext,
  type RingPair,
  type WorkerProxy,
} from "./worker-proxy.js";

export interface ExternalSessionOptions {
  readonly observer: PackObserver;
  /** The most transactions that the scheduler may hold. */
  readonly capacity: number;
  /** How long it may leave a ring unread. */
  readonly timeoutMs: number;
  /** The input has an end, which a scheduler that finishes nothing would keep us from reaching. */
  readonly hasEnd: boolean;
  warn(message: string): void;
}

/**
 * One logon of an external scheduler. A fault in its memory ends the session, and is not thrown.
 * After the end, keep stepping until nothing is in flight, and then `reclaim` its transactions.
 */
export class ExternalSession implements ProxyContext {
  readonly table: ExternalTransactionTable;
  readonly arrays: BatchArrays;
  isLive = true;
  /** Why the session ended, if the scheduler caused that. */
  fault: string | undefined = undefined;
  /** How many more transactions can be delivered, as of the last step. */
  private ringRoom = 0;
  private isDoneWithSlot = false;
  private hasWarnedOfUnknown = false;
  private readonly ringPairs: readonly RingPair[];
  private readonly proxies: readonly WorkerProxy[];
  private readonly watchdog: Watchdog;

  constructor(
    readonly own: PackSession,
    readonly theirs: ValidatorSession,
    private readonly options: ExternalSessionOptions,
  ) {
    this.table = new ExternalTransactionTable(own, theirs, options.observer);
    this.arrays = new BatchArrays(own);
    this.watchdog = new Watchdog(theirs, this.table, options);
    const checker = { requests: theirs.checkRequests, replies: theirs.checkReplies, unanswered: 0 };
    const workers = theirs.workers.map((rings) => ({ ...rings, unanswered: 0 }));
    this.ringPairs = [checker, ...workers];
    this.proxies = [
      ...own.workers.map(({ requests, replies }, index) => {
        // If it asked for more workers than there are, some of its queues share one.
        const ringPairs = workers.filter((_, theirIndex) => theirIndex % own.workers.length === index);
        return new ExecutionProxy(this, requests, replies, ringPairs);
      }),
      new CheckProxy(this, own.packToCheck, own.checkToPack, [checker]),
    ];
    void this.forwardDoorbell();
  }

  get inFlight(): number {
    let count = 0;
    for (const proxy of this.proxies) count += proxy.inFlight;
    return count;
  }

  get hasRoom(): boolean {
    return this.isLive && this.ringRoom > 0 && this.table.hasRoom && this.table.open < this.options.capacity;
  }

  /** Nothing is in flight, and the scheduler holds nothing or seems to wait for the next slot. */
  get idle(): boolean {
    if (!this.isLive || this.inFlight > 0) return false;
    return this.table.open === 0 ? this.hasRoom : this.isDoneWithSlot;
  }

  get wakeInMs(): number {
    return this.table.open > 0 || !this.hasRoom ? this.watchdog.pollInMs : Infinity;
  }

  /** True if there was any work. Requests wait unless `mayUseWorkers`. */
  step(mayUseWorkers: boolean): boolean {
    const { theirs, watchdog, table } = this;
    const { finished } = table;
    let worked = false;
    for (const proxy of this.proxies) if (proxy.readReplies()) worked = true;
    if (!this.isLive) return worked;
    try {
      theirs.tpuToPack.publish();
      const seemsDone = !worked && table.open > 0 && this.inFlight === 0 && watchdog.isDoneWithSlot();
      theirs.allocator.collect();
      watchdog.poll();
      this.ringRoom = theirs.tpuToPack.room();
      // One that keeps sending what does not fit must still let the slot end, so its requests are read in rounds.
      const isThrottled = watchdog.blocksLedger && (this.inFlight > 0 || !this.isDoneWithSlot);
      if (mayUseWorkers && !isThrottled)
        for (const proxy of this.proxies) if (proxy.takeRequests()) worked = true;
      if (worked) watchdog.noteActivity();
      worked ||= table.finished !== finished;
      this.isDoneWithSlot = seemsDone && !worked && (watchdog.isOverdue || !this.hasRequests());
    } catch (error) {
      this.handleError(error);
      return true;
    }
    return worked;
  }

  /** Takes ownership of a transaction. Call only while `hasRoom`, and `flush` afterwards. */
  deliver({ offset, length, flags, source }: Arrival): void {
    try {
      const copy = this.table.deliver(offset, length, flags);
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
      this.handleError(error);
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
      this.handleError(error);
      return false;
    }
  }

  end(): void {
    if (!this.isLive) return;
    this.isLive = false;
    this.theirs.bell.ring();
  }

  /** Ends the session, and returns the unfinished transactions. If anything is in flight, the workers must be gone. */
  reclaim(): Arrival[] {
    this.end();
    for (const proxy of this.proxies) {
      proxy.readReplies();
      proxy.close();
    }
    return this.table.reclaim();
  }

  handleError(error: unknown): void {
    if (error instanceof SchedulerFault) this.fault = error.message;
    else if (error instanceof CorruptMemoryError) this.fault = `its memory is corrupt (${error.message})`;
    else throw error;
    this.end();
  }

  reportUnknownTransaction(): void {
    if (this.hasWarnedOfUnknown) return;
    this.hasWarnedOfUnknown = true;
    this.options.warn("the scheduler sent a transaction that it was not given; such get SANITIZE_FAILURE");
  }

  private hasRequests(): boolean {
    return this.ringPairs.some(({ requests }) => requests.pending() > 0);
  }

  /** Our thread sleeps on its own doorbell, which another process cannot ring. */
  private async forwardDoorbell(): Promise<void> {
    const { bell } = this.theirs;
    while (this.isLive) {
      const seen = bell.read();
      this.own.bell.ring();
      await bell.waitAsync(seen, INSPECTION_MS);
    }
    this.theirs.close();
  }
}
