// The scheduler gets copies, and workers only ever read the originals. Ownership is tracked here, in private
// memory, so nothing that the scheduler writes can make a transaction finish twice or not at all.
import {
  type CheckResponse,
  CorruptMemoryError,
  type PackSession,
  type TpuToPack,
  type ValidatorSession,
} from "#bindings";
import type { PackObserver } from "#scheduler";
import type { SchedulerConduct } from "./conduct.js";
import { DropReasons } from "./drop-reasons.js";

/** No two blocks of an arena start within 256 bytes. */
const BLOCK_SHIFT = 8;
/** The rest of the scheduler's arena is for its batches and our replies. */
const TRANSACTIONS_SHARE = 0.5;

/** In place of an original's offset: a block of ours that holds a reply, or a transaction that we never sent. */
export const NO_ORIGINAL = 1;
/** Likewise: a block of ours that the scheduler has freed. */
export const FREED = 0;

// Bits of an original's state.
/** The scheduler has not freed its copy. */
const DELIVERED = 1;
/** The observer has not been told that it finished. */
const OPEN = 2;

/** A transaction in our own arena, with its `TpuFlags`. */
export interface Arrival {
  offset: number;
  length: number;
  flags: number;
  /** The message that brought it, while that can still be read. */
  source?: TpuToPack;
}

/** The scheduler has broken the protocol, which ends its session. */
export class SchedulerFault extends Error {}

/** Every block that an external scheduler has from us. A transaction is identified by the offset of its original. */
export class ExternalTransactionTable {
  /** Transactions delivered and not finished. */
  open = 0;
  /** Transactions finished so far. */
  finished = 0;
  private deliveredBytes = 0;
  /** Blocks that the scheduler has not freed: of transactions, and of replies. */
  private copies = 0;
  private replyBlocks = 0;
  private readonly maxDeliveredBytes: number;
  private deliveredCount = 0;
  /**
   * By block of the scheduler's arena: the original, NO_ORIGINAL, or 0 if the scheduler did not get the block from us.
   */
  private readonly originals: Uint32Array;
  // By block of our arena.
  private readonly states: Uint8Array;
  private readonly lengths: Uint16Array;
  private readonly flags: Uint8Array;
  private readonly order: Float64Array;
  /** How often unanswered batches name it. */
  private readonly uses: Uint32Array;
  private readonly reasons: DropReasons;
  /** Far quicker than a `Uint8Array` at copying short ranges. */
  private readonly ownBytes: Buffer;

  constructor(
    private readonly own: PackSession,
    private readonly theirs: ValidatorSession,
    private readonly observer: PackObserver,
    private readonly conduct: SchedulerConduct,
  ) {
    const { layout } = theirs.arena;
    const blocks = own.arena.bytes.length / 2 ** BLOCK_SHIFT;
    this.maxDeliveredBytes = (layout.end - layout.firstSlab) * TRANSACTIONS_SHARE;
    this.originals = new Uint32Array(layout.end / 2 ** BLOCK_SHIFT);
    this.states = new Uint8Array(blocks);
    this.lengths = new Uint16Array(blocks);
    this.flags = new Uint8Array(blocks);
    this.order = new Float64Array(blocks);
    this.uses = new Uint32Array(blocks);
    this.reasons = new DropReasons(blocks);
    this.ownBytes = Buffer.from(own.arena.buffer);
    theirs.allocator.onCollect = (copy) => this.onCopyFreed(copy);
  }

  get hasRoom(): boolean {
    return this.deliveredBytes < this.maxDeliveredBytes;
  }

  /** Takes ownership of a transaction, even if it then throws. Returns the offset of the scheduler's copy. */
  deliver(offset: number, length: number, flags: number): number {
    const index = offset >>> BLOCK_SHIFT;
    this.states[index] = DELIVERED | OPEN;
    this.lengths[index] = length;
    this.flags[index] = flags;
    this.order[index] = this.deliveredCount++;
    this.reasons.start(index);
    this.open++;
    this.copies++;
    this.deliveredBytes += blockBytes(length);
    return this.copy(offset, length, offset);
  }

  /** Copies a range of our arena into a new block of the scheduler's, which it must free. */
  copy(offset: number, length: number, original: number = NO_ORIGINAL): number {
    const copy = this.allocate(length, original);
    this.ownBytes.copy(this.theirs.arena.bytes, copy, offset, offset + length);
    return copy;
  }

  /** A new block of the scheduler's arena, which it must free. */
  allocate(length: number, original: number = NO_ORIGINAL): number {
    const copy = this.theirs.allocator.allocate(length);
    if (copy < 0) throw new SchedulerFault("its arena is full; it must free more, or ask for a larger one");
    if (this.originals[copy >>> BLOCK_SHIFT] !== 0) {
      throw new CorruptMemoryError(`the arena lists the block at offset ${copy} as free, and it is in use`);
    }
    this.originals[copy >>> BLOCK_SHIFT] = original;
    if (original === NO_ORIGINAL) this.replyBlocks++;
    return copy;
  }

  /** The original of a region that the scheduler names, or NO_ORIGINAL, or FREED. */
  find(copy: number, length: number): number {
    if (!this.theirs.arena.contains(copy, length)) {
      throw new CorruptMemoryError(`a batch names ${length} bytes at offset ${copy}, outside the arena`);
    }
    const original = copy % 2 ** BLOCK_SHIFT === 0 ? this.originals[copy >>> BLOCK_SHIFT] : NO_ORIGINAL;
    if (original === FREED && this.theirs.allocator.owns(copy)) {
      this.conduct.faults.usedAfterFree++;
      return FREED;
    }
    return original > NO_ORIGINAL && this.lengthOf(original) === length ? original : NO_ORIGINAL;
  }

  lengthOf(offset: number): number {
    return this.lengths[offset >>> BLOCK_SHIFT];
  }

  isOpen(offset: number): boolean {
    return (this.states[offset >>> BLOCK_SHIFT] & OPEN) !== 0;
  }

  /** Keeps the original for a worker, until `release`. */
  use(offset: number): void {
    this.uses[offset >>> BLOCK_SHIFT]++;
  }

  release(offset: number): void {
    this.uses[offset >>> BLOCK_SHIFT]--;
    this.settle(offset);
  }

  checked(offset: number, response: CheckResponse): void {
    this.reasons.checked(offset >>> BLOCK_SHIFT, response);
  }

  /** Only inclusion is final: the scheduler may try anything else again. */
  executed(offset: number, reason: number, costUnits: number): void {
    if (reason !== 0) this.reasons.refused(offset >>> BLOCK_SHIFT, reason);
    else if (this.isOpen(offset)) this.finish(offset, 0, costUnits);
  }

  /** Records what the scheduler has not freed. It must have read every reply, and had the time to act on it. */
  countLeaks(): void {
    const { arena, allocator } = this.theirs;
    this.conduct.faults.leakedTransactions = this.copies - this.open;
    this.conduct.faults.leakedReplies = this.replyBlocks;
    this.conduct.ownBytesAtEnd = Math.max(0, arena.outstandingBytes() - allocator.heldBytes);
  }

  /** Takes back every transaction, and returns the unfinished ones in arrival order. None may be in use. */
  reclaim(): Arrival[] {
    const { states, order } = this;
    const open: number[] = [];
    for (let index = 0; index < states.length; index++) {
      if (states[index] & OPEN) open.push(index);
      else if (states[index] !== 0) this.own.allocator.free(index * 2 ** BLOCK_SHIFT);
    }
    return open
      .sort((first, second) => order[first] - order[second])
      .map((index) => ({
        offset: index * 2 ** BLOCK_SHIFT,
        length: this.lengths[index],
        flags: this.flags[index],
      }));
  }

  private onCopyFreed(copy: number): void {
    const original = this.originals[copy >>> BLOCK_SHIFT];
    if (original === 0) throw new CorruptMemoryError(`the block at offset ${copy} was freed twice`);
    this.originals[copy >>> BLOCK_SHIFT] = 0;
    if (original === NO_ORIGINAL) {
      this.replyBlocks--;
      return;
    }
    this.copies--;
    if (this.uses[original >>> BLOCK_SHIFT] > 0) this.conduct.faults.usedAfterFree++;
    this.states[original >>> BLOCK_SHIFT] &= ~DELIVERED;
    this.deliveredBytes -= blockBytes(this.lengthOf(original));
    this.settle(original);
  }

  /** Frees the original once neither the scheduler nor a worker has it. */
  private settle(offset: number): void {
    const index = offset >>> BLOCK_SHIFT;
    if (this.states[index] & DELIVERED || this.uses[index] > 0) return;
    if (this.isOpen(offset)) {
      this.finish(offset, this.reasons.explain(index, this.own.arena.bytes, offset, this.lengths[index]), 0);
    }
    this.own.allocator.free(offset);
  }

  private finish(offset: number, reason: number, costUnits: number): void {
    this.states[offset >>> BLOCK_SHIFT] &= ~OPEN;
    this.open--;
    this.finished++;
    this.observer.finished(offset, reason, costUnits);
  }
}

function blockBytes(length: number): number {
  return 1 << Math.max(BLOCK_SHIFT, 32 - Math.clz32(length - 1));
}
