import { getU64, Message, setU64 } from "./message.js";

/**
 * Where one transaction of a batch lies in the arena. A batch is an array of these.
 *
 * @example
 * const region = new TransactionRegion(session.arena.buffer);
 * const batchOffset = session.allocator.allocate(2 * TransactionRegion.SIZE);
 * region.at(batchOffset + TransactionRegion.SIZE); // the second of a batch of two
 * region.transactionOffset = transactionOffset;
 * region.transactionLength = wireBytes.length;
 */
export class TransactionRegion extends Message {
  /** The size of the struct in bytes, padding included. */
  static readonly SIZE = 16;

  /** Arena offset of the wire bytes. */
  get transactionOffset(): number {
    return getU64(this.view, this.byteOffset);
  }
  set transactionOffset(value: number) {
    setU64(this.view, this.byteOffset, value);
  }

  /** The number of wire bytes. */
  get transactionLength(): number {
    return this.view.getUint32(this.byteOffset + 8, true);
  }
  set transactionLength(value: number) {
    this.view.setUint32(this.byteOffset + 8, value, true);
  }
}

/**
 * Asks a worker to execute a batch. The batch and its transactions stay owned by pack, and must not change until the
 * reply.
 *
 * @example
 * const { requests } = session.workers[0];
 * const request = requests.claim();
 * if (request) {
 *   request.flags = ExecutionFlags.NONE;
 *   request.maxWorkingSlot = slot;
 *   request.batchCount = 1;
 *   request.batchOffset = batchOffset;
 *   requests.publish();
 * }
 */
export class PackToWorker extends Message {
  /** The size of the struct in bytes, padding included. */
  static readonly SIZE = 32;

  /** `ExecutionFlags`. */
  get flags(): number {
    return this.view.getUint16(this.byteOffset, true);
  }
  set flags(value: number) {
    this.view.setUint16(this.byteOffset, value, true);
  }

  /** The last slot in which the batch may run, inclusive. */
  get maxWorkingSlot(): number {
    return getU64(this.view, this.byteOffset + 8);
  }
  set maxWorkingSlot(value: number) {
    setU64(this.view, this.byteOffset + 8, value);
  }

  /** How many transactions the batch has: 1 to {@link MAX_TRANSACTIONS_PER_MESSAGE}. */
  get batchCount(): number {
    return this.view.getUint8(this.byteOffset + 16);
  }
  set batchCount(value: number) {
    this.view.setUint8(this.byteOffset + 16, value);
  }

  /** Arena offset of `batchCount` `TransactionRegion`s. Pack allocates them, and frees them after the reply. */
  get batchOffset(): number {
    return getU64(this.view, this.byteOffset + 24);
  }
  set batchOffset(value: number) {
    setU64(this.view, this.byteOffset + 24, value);
  }
}

/**
 * Asks any worker to check a batch without executing it. Ownership of the memory is as for `PackToWorker`.
 *
 * @example
 * const request = session.packToCheck.claim();
 * if (request) {
 *   request.flags = CheckFlags.STATUS_CHECKS | CheckFlags.LOAD_FEE_PAYER_BALANCE;
 *   request.batchCount = 1;
 *   request.batchOffset = batchOffset;
 *   session.packToCheck.publish();
 * }
 */
export class PackToCheckWorker extends Message {
  /** The size of the struct in bytes, padding included. */
  static readonly SIZE = 24;

  /** `CheckFlags`. */
  get flags(): number {
    return this.view.getUint16(this.byteOffset, true);
  }
  set flags(value: number) {
    this.view.setUint16(this.byteOffset, value, true);
  }

  /** How many transactions the batch has: 1 to {@link MAX_CHECKS_PER_MESSAGE}. */
  get batchCount(): number {
    return this.view.getUint8(this.byteOffset + 8);
  }
  set batchCount(value: number) {
    this.view.setUint8(this.byteOffset + 8, value);
  }

  /** Arena offset of `batchCount` `TransactionRegion`s. Pack allocates them, and frees them after the reply. */
  get batchOffset(): number {
    return getU64(this.view, this.byteOffset + 16);
  }
  set batchOffset(value: number) {
    setU64(this.view, this.byteOffset + 16, value);
  }
}

/**
 * The reply to a `PackToWorker` or a `PackToCheckWorker`: the ring that it comes on tells which.
 *
 * @example
 * const { replies } = session.workers[0];
 * for (let reply = replies.next(); reply; reply = replies.next()) {
 *   if (reply.processedCode === ProcessedCode.PROCESSED) {
 *     // Read the responses here, before they are freed.
 *     session.allocator.free(reply.responsesOffset);
 *   }
 *   session.allocator.free(reply.batchOffset);
 * }
 * replies.release();
 */
export class WorkerToPack extends Message {
  /** The size of the struct in bytes, padding included. */
  static readonly SIZE = 40;

  /** As in the request. */
  get batchCount(): number {
    return this.view.getUint8(this.byteOffset);
  }
  set batchCount(value: number) {
    this.view.setUint8(this.byteOffset, value);
  }

  /** Arena offset of `batchCount` `TransactionRegion`s. Pack allocates them, and frees them after the reply. */
  get batchOffset(): number {
    return getU64(this.view, this.byteOffset + 8);
  }
  set batchOffset(value: number) {
    setU64(this.view, this.byteOffset + 8, value);
  }

  /** `ProcessedCode`. Unless it is `PROCESSED`, `responsesCount` and `responsesOffset` are not valid. */
  get processedCode(): number {
    return this.view.getUint8(this.byteOffset + 16);
  }
  set processedCode(value: number) {
    this.view.setUint8(this.byteOffset + 16, value);
  }

  /** One for each transaction of the batch, in its order. */
  get responsesCount(): number {
    return this.view.getUint8(this.byteOffset + 24);
  }
  set responsesCount(value: number) {
    this.view.setUint8(this.byteOffset + 24, value);
  }

  /** Arena offset of the `ExecutionResponse`s or `CheckResponse`s. The worker allocates them; pack frees them. */
  get responsesOffset(): number {
    return getU64(this.view, this.byteOffset + 32);
  }
  set responsesOffset(value: number) {
    setU64(this.view, this.byteOffset + 32, value);
  }
}
