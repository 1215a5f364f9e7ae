// The scheduler gets copies, and workers only ever read the originals. Who holds what is kept here, in private
// memory, so nothing that the scheduler writes can make a transaction end twice or not at all.
import {
  type CheckResponse,
  CorruptMemoryError,
  type PackSession,
  type TpuToPack,
  type ValidatorSession,
} from "#bindings";
import type { PackObserver } from "#scheduler";
import { DropReasons } from "./drop-reasons.js";

/** No two blocks of an arena start within 256 bytes. */
const BLOCK_SHIFT = 8;
/** The rest of the scheduler's arena is for its batches and our replies. */
const TRANSACTIONS_SHARE = 0.5;

/** In place of an original's offset: a block of ours that holds a reply, or a transaction that we never sent. */
export const NO_ORIGINAL = 1;

// Bits of an original's state.
/** The scheduler has not freed its copy. */
const LENT = 1;
/** The observer has not been told of its end. */
const OPEN = 2;

/** A transaction in our own arena, with its `TpuFlags`. */
export interface Arrival {
  offset: number;
  length: number;
  flags: number;
  /** The message that brought it, while that can still be read. */
  source?: TpuToPack;
}

/** The scheduler has broken the protocol, and its turn is over. */
export class SchedulerFault extends Error {}

/** Every block that an external scheduler has from us. Transactions go by the offset of their original. */
export class Loans {
  /** Transactions lent and not finished. */
  open = 0;
  /** Transactions finished so far. */
  finished = 0;
  private lentBytes = 0;
  private readonly maxLentBytes: number;
  private lentCount = 0;
  /** By block of the scheduler's arena: the original, NO_ORIGINAL, or 0 if the block is not on loan. */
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
  ) {
    const { layout } = theirs.arena;
    const places = own.arena.bytes.length / 2 ** BLOCK_SHIFT;
    this.maxLentBytes = (layout.end - layout.firstSlab) * TRANSACTIONS_SHARE;
    this.originals = new Uint32Array(layout.end / 2 ** BLOCK_SHIFT);
    this.states = new Uint8Array(places);
    this.lengths = new Uint16Array(places);
    this.flags = new Uint8Array(places);
    this.order = new Float64Array(places);
    this.uses = new Uint32Array(places);
    this.reasons = new DropReasons(places);
    this.ownBytes = Buffer.from(own.arena.buffer);
    theirs.allocator.onCollect = (copy) => this.takeBack(copy);
  }

  get hasRoom(): boolean {
    return this.lentBytes < this.maxLentBytes;
  }

  /** Takes charge of a transaction, even if it then throws. Returns the offset of the scheduler's copy. */
  lend(offset: number, length: number, flags: number): number {
    const place = offset >>> BLOCK_SHIFT;
    this.states[place] = LENT | OPEN;
    this.lengths[place] = length;
    this.flags[place] = flags;
    this.order[place] = this.lentCount++;
    this.reasons.start(place);
    this.open++;
    this.lentBytes += blockBytes(length);
    return this.copy(offset, length, offset);
  }

  /** Copies a range of our arena into a new block of the scheduler's, which it must free. */
  copy(offset: number, length: number, original: number = NO_ORIGINAL): number {
    const { allocator, arena } = this.theirs;
    const copy = allocator.allocate(length);
    if (copy < 0) throw new SchedulerFault("its arena is full; it must free more, or ask for a larger one");
    if (this.originals[copy >>> BLOCK_SHIFT] !== 0) {
      throw new CorruptMemoryError(`the arena lists the block at offset ${copy} as free, and it is in use`);
    }
    this.originals[copy >>> BLOCK_SHIFT] = original;
    this.ownBytes.copy(arena.bytes, copy, offset, offset + length);
    return copy;
  }

  /** The original of a region that the scheduler names, or NO_ORIGINAL. */
  find(copy: number, length: number): number {
    if (!this.theirs.arena.contains(copy, length)) {
      throw new CorruptMemoryError(`a batch names ${length} bytes at offset ${copy}, outside the arena`);
    }
    const original = copy % 2 ** BLOCK_SHIFT === 0 ? this.originals[copy >>> BLOCK_SHIFT] : 0;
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

  /** Ends every loan, and gives the unfinished transactions in the order in which they came. None may be in use. */
  recall(): Arrival[] {
    const { states, order } = this;
    const open: number[] = [];
    for (let place = 0; place < states.length; place++) {
      if (states[place] & OPEN) open.push(place);
      else if (states[place] !== 0) this.own.allocator.free(place * 2 ** BLOCK_SHIFT);
    }
    return open
      .sort((first, second) => order[first] - order[second])
      .map((place) => ({
        offset: place * 2 ** BLOCK_SHIFT,
        length: this.lengths[place],
        flags: this.flags[place],
      }));
  }

  private takeBack(copy: number): void {
    const original = this.originals[copy >>> BLOCK_SHIFT];
    if (original === 0) throw new CorruptMemoryError(`the block at offset ${copy} was freed twice`);
    this.originals[copy >>> BLOCK_SHIFT] = 0;
    if (original === NO_ORIGINAL) return;
    this.states[original >>> BLOCK_SHIFT] &= ~LENT;
    this.lentBytes -= blockBytes(this.lengthOf(original));
    this.settle(original);
  }

  /** Frees the original once neither the scheduler nor a worker has it. */
  private settle(offset: number): void {
    const place = offset >>> BLOCK_SHIFT;
    if (this.states[place] & LENT || this.uses[place] > 0) return;
    if (this.isOpen(offset)) {
      this.finish(offset, this.reasons.explain(place, this.own.arena.bytes, offset, this.lengths[place]), 0);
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
