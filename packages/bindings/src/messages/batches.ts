import { getU64, Message, setU64 } from "./message.js";

/** Where one transaction of a batch lies in the arena. A batch is an array of these. */
export class TransactionRegion extends Message {
  static readonly SIZE = 16;

  get transactionOffset(): number {
    return getU64(this.view, this.byteOffset);
  }
  set transactionOffset(value: number) {
    setU64(this.view, this.byteOffset, value);
  }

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
 * const request = session.workers[0].requests.claim();
 * request.flags = ExecutionFlags.NONE;
 * request.maxWorkingSlot = slot;
 * request.batchCount = 1;
 * request.batchOffset = regions;
 */
export class PackToWorker extends Message {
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

/** Asks any worker to check a batch without executing it. Ownership of the memory is as for `PackToWorker`. */
export class PackToCheckWorker extends Message {
  static readonly SIZE = 24;

  /** `CheckFlags`. */
  get flags(): number {
    return this.view.getUint16(this.byteOffset, true);
  }
  set flags(value: number) {
    this.view.setUint16(this.byteOffset, value, true);
  }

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

/** The reply to a `PackToWorker` or a `PackToCheckWorker`: the ring that it comes on tells which. */
export class WorkerToPack extends Message {
  static readonly SIZE = 40;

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

  /** `ProcessedCode`. Unless it is `PROCESSED`, the two fields below mean nothing and nothing is to be freed. */
  get processedCode(): number {
    return this.view.getUint8(this.byteOffset + 16);
  }
  set processedCode(value: number) {
    this.view.setUint8(this.byteOffset + 16, value);
  }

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
