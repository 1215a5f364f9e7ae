import {
  type BlockLimits,
  codedError,
  ExecutionFlags,
  ExecutionResponse,
  KEY_SIZE,
  MAX_ACCOUNT_LOCKS,
  type PackSession,
  type PackToWorker,
  ProcessedCode,
  Reason,
  rangeError,
  TransactionCost,
  TransactionView,
  type WorkerToPack,
} from "#bindings";
import { EntryBuilder } from "../core/entry-builder.js";
import { SchedulerCore } from "../core/scheduler-core.js";
import { BatchArrays } from "../loop/batch-arrays.js";
import type { PackObserver } from "../loop/transaction-buffer.js";
import { SerialOrder } from "./serial-order.js";

/** How far ahead in the block to look for work that can run in parallel. */
const WINDOW = 4096;
const MAX_BATCHES = 32;

/** A leader admits by estimates, so the same block can fit in its order and not in ours. Actual cost decides, later. */
export const NO_LIMITS: BlockLimits = {
  blockCost: Infinity,
  accountCost: Infinity,
  allocatedBytes: Infinity,
};

/**
 * Writes a transaction's looked-up keys from the committed state. Returns 0, a `Reason`, or undefined if it is busy.
 */
export type LookUp = (view: TransactionView, keys: Uint8Array) => number | undefined;

interface SentBatch {
  array: number;
  transactions: number[];
}

/**
 * Runs in place of `Pack`, to execute a block that someone else has packed: the outcome is that of a serial run in
 * the order of the TPU ring. Each transaction is sent once, and the first answer is final.
 */
export class ReplayLoop {
  /** Transactions taken from the ring and not yet finished. */
  buffered = 0;
  /** `Infinity`, unless `step` is wanted without the doorbell being rung. */
  wakeInMs = Infinity;
  /** The most accounts that it has tracked at once. Its tables have grown to that, and never shrink. */
  peakAccounts = 0;
  private readonly core: SchedulerCore;
  private readonly builder: EntryBuilder;
  private readonly arrays: BatchArrays;
  private readonly response: ExecutionResponse;
  /** Per worker, oldest first. */
  private readonly sent: SentBatch[][];
  /** Allocated at the start, so that sending never has to wait for the arena. */
  private readonly spare: SentBatch[] = [];
  /** Per entry of the table; a length of 0 marks a free one. */
  private readonly offsets = new Uint32Array(WINDOW);
  private readonly lengths = new Uint32Array(WINDOW);
  /** Taken from the ring, and not yet in the table. */
  private readonly next = { offset: 0, length: 0 };
  private readonly view = new TransactionView();
  private readonly cost = new TransactionCost();
  private readonly keys = new Uint8Array(MAX_ACCOUNT_LOCKS * KEY_SIZE);
  private readonly lookedUp = new Int32Array(MAX_ACCOUNT_LOCKS);
  private isStopped = false;

  constructor(
    private readonly session: PackSession,
    private readonly observer: PackObserver,
    private readonly lookUp: LookUp,
  ) {
    const { workers } = session;
    // Half a ring, since a worker releases a request only after its reply.
    const maxBatches = Math.min(MAX_BATCHES, workers[0].requests.capacity / 2);
    this.core = new SchedulerCore({
      workers: workers.length,
      policy: (context) => new SerialOrder(context),
      limits: NO_LIMITS,
      capacity: WINDOW,
      maxBatches,
      send: (worker, transactions, count) => this.send(worker, transactions, count),
    });
    this.builder = new EntryBuilder(this.core.table);
    this.arrays = new BatchArrays(session);
    this.response = new ExecutionResponse(session.arena.buffer);
    this.sent = workers.map(() => []);
    while (this.spare.length < workers.length * maxBatches) {
      const array = this.arrays.allocate();
      if (array < 0)
        throw rangeError("the arena has no room for the batches of a replay", "ERR_CAPACITY_EXCEEDED");
      this.spare.push({ array, transactions: [] });
    }
  }

  get idle(): boolean {
    return this.buffered === 0 && this.session.tpuToPack.pending() === 0;
  }

  newBlock(): void {
    this.core.newSlot();
  }

  /** Does a bounded amount of work, and says whether there was any. */
  step(): boolean {
    const answered = this.readReplies();
    if (this.isStopped) return answered;
    if (!this.receive() && !answered) return false;
    this.core.schedule();
    return true;
  }

  /** Takes and sends nothing new. */
  stop(): void {
    this.isStopped = true;
  }

  /** Finishes all that it holds, or that waits in the ring, with `reason`. The workers must be gone. */
  abandon(reason: number): void {
    const { lengths, next } = this;
    for (let transaction = 0; transaction < WINDOW; transaction++) {
      if (lengths[transaction] > 0) this.finish(this.offsets[transaction], reason, 0);
    }
    lengths.fill(0);
    for (; this.takeNext(); next.length = 0) this.finish(next.offset, reason, 0);
    this.session.tpuToPack.release();
  }

  private takeNext(): boolean {
    const { next } = this;
    if (next.length > 0) return true;
    const message = this.session.tpuToPack.next();
    if (message === undefined) return false;
    next.offset = message.transactionOffset;
    next.length = message.transactionLength;
    this.buffered++;
    return true;
  }

  private receive(): boolean {
    const { next } = this;
    this.wakeInMs = Infinity;
    let count = 0;
    for (; count < WINDOW && this.buffered < WINDOW && this.takeNext(); count++) {
      const reason = this.prepare();
      if (reason === undefined) break;
      if (reason === 0) this.enter();
      else this.finish(next.offset, reason, 0);
      next.length = 0;
    }
    this.session.tpuToPack.release();
    return count > 0;
  }

  /** Parses, resolves and prices the next transaction. Returns 0, a `Reason`, or undefined if that has to wait. */
  private prepare(): number | undefined {
    const { view, keys, next } = this;
    const malformed = view.parse(this.session.arena.bytes, next.offset, next.length);
    if (malformed !== 0) return malformed;
    if (view.keyCount > MAX_ACCOUNT_LOCKS) return Reason.TOO_MANY_ACCOUNT_LOCKS;
    const unresolved = view.lookupCount > 0 ? this.lookUp(view, keys) : 0;
    if (unresolved === 0) return this.build();
    if (unresolved === undefined) this.wakeInMs = 1;
    // Within a slot a lookup table can only gain addresses, so only a failed lookup can depend on earlier transactions.
    return this.buffered === 1 ? unresolved : undefined;
  }

  private build(): number {
    const { view, builder, lookedUp } = this;
    if (view.lookedUpCount > 0)
      this.core.table.accounts.acquireAll(this.keys, 0, view.lookedUpCount, lookedUp, 0);
    const reason = builder.addAccounts(view, lookedUp) || this.cost.compute(view);
    if (reason === 0) builder.addCost(view, this.cost);
    else builder.discard();
    return reason;
  }

  private enter(): void {
    const transaction = this.builder.insert(false);
    this.offsets[transaction] = this.next.offset;
    this.lengths[transaction] = this.next.length;
    this.core.add(transaction);
    this.peakAccounts = Math.max(this.peakAccounts, this.core.table.accounts.size);
  }

  private send(worker: number, transactions: Int32Array, count: number): void {
    const batch = this.spare.pop() as SentBatch;
    batch.transactions.length = count;
    for (let index = 0; index < count; index++) {
      const transaction = transactions[index];
      batch.transactions[index] = transaction;
      this.arrays.write(batch.array, index, this.offsets[transaction], this.lengths[transaction]);
    }
    this.sent[worker].push(batch);
    const { requests } = this.session.workers[worker];
    const request = requests.claim() as PackToWorker;
    request.flags = ExecutionFlags.NONE;
    request.maxWorkingSlot = Infinity;
    request.batchCount = count;
    request.batchOffset = batch.array;
    requests.publish();
  }

  private readReplies(): boolean {
    const before = this.buffered;
    for (let worker = 0; worker < this.sent.length; worker++) {
      const { replies } = this.session.workers[worker];
      for (let reply = replies.next(); reply !== undefined; reply = replies.next())
        this.settle(this.sent[worker].shift() as SentBatch, reply);
      replies.release();
    }
    return this.buffered < before;
  }

  private settle(batch: SentBatch, { processedCode, responsesOffset }: WorkerToPack): void {
    if (processedCode !== ProcessedCode.PROCESSED)
      throw codedError("ERR_INTERNAL", `a worker refused a batch with code ${processedCode}`);
    for (let index = 0; index < batch.transactions.length; index++) {
      const transaction = batch.transactions[index];
      const response = this.response.at(responsesOffset + index * ExecutionResponse.SIZE);
      const { notIncludedReason, costUnits } = response;
      this.lengths[transaction] = 0;
      this.finish(this.offsets[transaction], notIncludedReason, costUnits);
      this.core.complete(transaction, costUnits);
    }
    this.session.allocator.free(responsesOffset);
    this.spare.push(batch);
  }

  private finish(offset: number, reason: number, costUnits: number): void {
    this.buffered--;
    this.observer.finished(offset, reason, costUnits);
    this.session.allocator.free(offset);
  }
}
