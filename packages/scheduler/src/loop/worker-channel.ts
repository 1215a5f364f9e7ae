import { ExecutionFlags, MAX_TRANSACTIONS_PER_MESSAGE, type PackSession, type WorkerToPack } from "#bindings";
import type { BatchArrays } from "./batch-arrays.js";
import type { TransactionBuffer } from "./transaction-buffer.js";

const BUNDLE_FLAGS = ExecutionFlags.DROP_ON_FAILURE | ExecutionFlags.ALL_OR_NOTHING;

/** A batch from its assignment to its reply. */
export class AssignedBatch {
  readonly transactions = new Int32Array(MAX_TRANSACTIONS_PER_MESSAGE);
  count = 0;
  isBundle = false;
  /** The slot whose block it was charged to, and the last in which it may run. */
  slot = 0;
  /** Once sent: its array of regions, and how many those are. */
  array = 0;
  regionCount = 0;
}

/** One worker's batches in order: those in its rings, then those that wait for room in the ring or the arena. */
export class WorkerChannel {
  private readonly batches: AssignedBatch[] = [];
  private oldest = 0;
  /** Batches queued, and how many of them have been sent. */
  queued = 0;
  sent = 0;

  constructor(
    private readonly rings: PackSession["workers"][number],
    private readonly arrays: BatchArrays,
    private readonly buffer: TransactionBuffer,
    private readonly capacity: number,
  ) {}

  queue(transactions: Int32Array, count: number, isBundle: boolean, slot: number): void {
    const batch = this.at(this.queued++);
    for (let index = 0; index < count; index++) {
      batch.transactions[index] = transactions[index];
      this.buffer.noteSent(transactions[index]);
    }
    batch.count = count;
    batch.isBundle = isBundle;
    batch.slot = slot;
  }

  /** Sends the queued batches that the ring and the arena have room for. Returns whether it sent any. */
  send(): boolean {
    const { arrays, buffer } = this;
    const before = this.sent;
    while (this.sent < this.queued) {
      const array = arrays.allocate();
      if (array < 0) break;
      const request = this.rings.requests.claim();
      if (request === undefined) {
        arrays.free(array);
        break;
      }
      const batch = this.at(this.sent++);
      batch.array = array;
      batch.regionCount = batch.isBundle ? buffer.memberCount[batch.transactions[0]] : batch.count;
      for (let index = 0; index < batch.regionCount; index++) {
        const transaction = batch.transactions[batch.isBundle ? 0 : index];
        const member = batch.isBundle ? index : 0;
        arrays.write(array, index, buffer.offset(transaction, member), buffer.length(transaction, member));
      }
      request.flags = batch.isBundle ? BUNDLE_FLAGS : ExecutionFlags.NONE;
      request.maxWorkingSlot = batch.slot;
      request.batchCount = batch.regionCount;
      request.batchOffset = array;
    }
    if (this.sent === before) return false;
    this.rings.requests.publish();
    return true;
  }

  /** The reply to the oldest batch, if it has come. */
  nextReply(): WorkerToPack | undefined {
    const reply = this.sent === 0 ? undefined : this.rings.replies.next();
    if (reply === undefined) this.rings.replies.release();
    return reply;
  }

  /** Takes the oldest batch, and frees its array. It stays readable until the next `queue`. */
  shift(): AssignedBatch {
    const batch = this.at(0);
    this.oldest = (this.oldest + 1) % this.capacity;
    this.queued--;
    if (this.sent > 0) {
      this.sent--;
      this.arrays.free(batch.array);
    }
    return batch;
  }

  private at(index: number): AssignedBatch {
    const position = (this.oldest + index) % this.capacity;
    if (position === this.batches.length) this.batches.push(new AssignedBatch());
    return this.batches[position];
  }
}
