import {
  CorruptMemoryError,
  LeaderState,
  type PackSession,
  Progress,
  type ValidatorSession,
} from "#bindings";
import { BatchArrays, type PackObserver } from "#scheduler";
import { CheckProxy } from "./check-proxy.js";
import type { SchedulerConduct } from "./conduct.js";
import { ExecutionProxy } from "./execution-proxy.js";
import type { HostingChain } from "./hosting-chain.js";
import { applyLeaderSchedule } from "./leader-schedule.js";
import { OwnTransactions } from "./own-transactions.js";
import { RequestQueue } from "./request-queue.js";
import { type Arrival, ExternalTransactionTable, SchedulerFault } from "./transaction-table.js";
import { INSPECTION_MS, Watchdog } from "./watchdog.js";
import type { ProxyContext, WorkerProxy } from "./worker-proxy.js";

/** At the end of the input, a scheduler that keeps sending its own transactions gets this long. */
const MAX_CLOSING_MS = 2000;

export interface ExternalSessionOptions {
  readonly observer: PackObserver;
  readonly chain: HostingChain;
  readonly conduct: SchedulerConduct;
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
  readonly ownTransactions: OwnTransactions;
  readonly chain: HostingChain;
  readonly conduct: SchedulerConduct;
  readonly arrays: BatchArrays;
  slot = 0;
  hasBank = false;
  isLive = true;
  /** Why the session ended, if the scheduler caused that. */
  fault: string | undefined = undefined;
  /** How many more transactions can be delivered, as of the last step. */
  private ringRoom = 0;
  private isDoneWithSlot = false;
  /** Requests were left unread in the last step, and the scheduler will not ring for them again. */
  private hasHeldRequests = false;
  private turn = 0;
  private closeByMs: number | undefined = undefined;
  private readonly progress = new Progress(new ArrayBuffer(Progress.SIZE));
  private readonly queues: readonly RequestQueue[];
  /** One for each of our workers, and then the one for checks. */
  private readonly proxies: readonly WorkerProxy[];
  private readonly watchdog: Watchdog;

  constructor(
    readonly own: PackSession,
    readonly theirs: ValidatorSession,
    private readonly options: ExternalSessionOptions,
  ) {
    this.chain = options.chain;
    this.conduct = options.conduct;
    this.table = new ExternalTransactionTable(own, theirs, options.observer, options.conduct);
    this.ownTransactions = new OwnTransactions(own, theirs.arena.bytes, options);
    this.arrays = new BatchArrays(own);
    this.watchdog = new Watchdog(theirs, this.table, options);
    this.queues = [...theirs.workers, ...(theirs.checker ? [theirs.checker] : [])].map(
      (rings) => new RequestQueue(rings),
    );
    this.proxies = [
      ...own.workers.map(({ requests, replies }) => new ExecutionProxy(this, requests, replies)),
      new CheckProxy(this, own.packToCheck, own.checkToPack),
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
    const isWaiting =
      this.table.open > 0 || !this.hasRoom || this.hasHeldRequests || this.closeByMs !== undefined;
    return isWaiting ? this.watchdog.pollInMs : Infinity;
  }

  /** At the end of the input: whether the scheduler has had the time to send its own transactions, and to free ours. */
  mayClose(): boolean {
    if (this.closeByMs === undefined) this.watchdog.noteActivity();
    this.closeByMs ??= performance.now() + MAX_CLOSING_MS;
    try {
      if (this.hasRequests() || !this.watchdog.isAtRest()) return performance.now() >= this.closeByMs;
      this.theirs.allocator.collect();
      if (this.hasRequests()) return false;
      this.table.countLeaks();
    } catch (error) {
      this.handleError(error);
    }
    return true;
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
      for (const queue of this.queues) queue.publish();
      const seemsDone = !worked && this.inFlight === 0 && watchdog.isDoneWithSlot();
      theirs.allocator.collect();
      watchdog.poll();
      this.ringRoom = theirs.tpuToPack.room();
      // One that keeps sending what does not fit must still let the slot or the run end, so its requests are read in rounds.
      const isThrottled = watchdog.blocksLedger && (this.inFlight > 0 || !this.isDoneWithSlot);
      if (mayUseWorkers && !isThrottled && this.takeRequests()) worked = true;
      this.hasHeldRequests = this.hasRequests();
      if (worked) watchdog.noteActivity();
      worked ||= table.finished !== finished;
      this.isDoneWithSlot = seemsDone && !worked && (watchdog.isOverdue || !this.hasHeldRequests);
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
  announce(ours: Progress): boolean {
    const progress = this.progress.copyFrom(ours);
    if (this.chain.isLeader) applyLeaderSchedule(progress, this.chain.isLeader);
    this.slot = progress.currentSlot;
    this.hasBank = progress.leaderState === LeaderState.LEADER_READY;
    this.ownTransactions.advanceTo(this.slot);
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
    this.ownTransactions.giveUp();
    return this.table.reclaim();
  }

  handleError(error: unknown): void {
    if (error instanceof SchedulerFault) this.fault = error.message;
    else if (error instanceof CorruptMemoryError) this.fault = `its memory is corrupt (${error.message})`;
    else throw error;
    this.end();
  }

  private hasRequests(): boolean {
    return this.queues.some((queue) => queue.hasRequests);
  }

  /** Passes on the requests that there is room for, one from each queue in turn. True if there were any. */
  private takeRequests(): boolean {
    const { queues, proxies } = this;
    const workers = proxies.length - 1;
    const before = this.inFlight;
    try {
      for (let idle = 0; idle < queues.length; this.turn = (this.turn + 1) % queues.length) {
        const queue = queues[this.turn];
        const request = queue.peek();
        // If it asked for more workers than there are, some of its queues share one.
        const isTaken =
          request && proxies[request.isCheck ? workers : this.turn % workers].forward(queue, request);
        idle = isTaken ? 0 : idle + 1;
      }
    } finally {
      for (const proxy of proxies) proxy.publish();
    }
    return this.inFlight > before;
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
