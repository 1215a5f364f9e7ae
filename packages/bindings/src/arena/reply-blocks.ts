// A worker can be terminated between any two instructions, which would leave an `Allocator`'s lists half linked. So
// reply blocks keep one word of shared state per block, and every step changes a single word:
//
//   FREE ─ take ─▶ IN_USE ─ seen on the list of remote frees ─▶ RETURNING ─ list detached ─▶ FREE
//
// A block is marked before the list is detached and reused only after, so an interrupted collection can be repeated.

import { rangeError } from "../errors/error-code.js";
import type { Arena } from "./arena.js";
import { MAX_BLOCK_BYTES, NONE, SIZE_CLASSES } from "./layout.js";

const FREE = 0;
const IN_USE = 1;
const RETURNING = 2;

/** One worker's reply blocks, in a form that can be posted to its thread. */
export interface ReplyBlockMemory {
  readonly handle: number;
  /** The arena offset of the first block. The others follow it. */
  readonly start: number;
  readonly states: Int32Array;
  readonly tags: Float64Array;
}

/** Reserves whole slabs of a new arena, whose free slabs are still in order, for at least `count` blocks. */
export function reserveReplyBlocks(arena: Arena, count: number): ReplyBlockMemory {
  const handle = arena.claimHandle();
  const blocksPerSlab = arena.layout.slabBytes / MAX_BLOCK_BYTES;
  const slabs = Array.from({ length: Math.ceil(count / blocksPerSlab) }, () =>
    arena.takeSlab(handle, SIZE_CLASSES - 1),
  );
  if (slabs.includes(NONE))
    throw rangeError(`the arena is too small for ${count} more reply blocks`, "ERR_CAPACITY_EXCEEDED");
  const blocks = slabs.length * blocksPerSlab;
  return {
    handle,
    start: arena.layout.slabOffset(slabs[0]),
    states: new Int32Array(new SharedArrayBuffer(4 * blocks)),
    tags: new Float64Array(new SharedArrayBuffer(8 * blocks)),
  };
}

export function freeReplyBytes(memory: ReplyBlockMemory): number {
  return memory.states.reduce((bytes, state) => (state === FREE ? bytes + MAX_BLOCK_BYTES : bytes), 0);
}

/** A worker's pool of 4096-byte blocks for its replies. Pack frees them with the ordinary `Allocator.free`. */
export class ReplyBlocks {
  private readonly arena: Arena;
  private readonly memory: ReplyBlockMemory;
  /** A private stack of free block numbers. The last freed is reused first, so few pages are ever touched. */
  private readonly freeBlocks: Int32Array;
  private freeCount = 0;
  /** How many blocks at the bottom of the stack this object has never handed out. */
  private untouchedCount = 0;

  constructor(arena: Arena, memory: ReplyBlockMemory) {
    this.arena = arena;
    this.memory = memory;
    this.freeBlocks = new Int32Array(memory.states.length);
    this.rebuildFreeList();
  }

  /** How many blocks can be taken now. */
  available(): number {
    this.collect();
    return this.freeCount;
  }

  /** The offset of a block, not zeroed; -1 when all are in use. `tag` identifies the reply that the block is for. */
  take(tag: number): number {
    if (this.freeCount === this.untouchedCount) this.collect();
    if (this.freeCount === 0) return NONE;
    const block = this.freeBlocks[--this.freeCount];
    this.untouchedCount = Math.min(this.untouchedCount, this.freeCount);
    this.memory.tags[block] = tag;
    Atomics.store(this.memory.states, block, IN_USE);
    return this.memory.start + block * MAX_BLOCK_BYTES;
  }

  /** Returns a block that was taken and not sent. */
  giveBack(offset: number): void {
    const block = this.blockAt(offset);
    if (this.memory.states[block] !== IN_USE)
      throw rangeError(`no reply block is in use at offset ${offset}`);
    Atomics.store(this.memory.states, block, FREE);
    this.freeBlocks[this.freeCount++] = block;
  }

  /** Takes over from a thread that died. Blocks taken with `unsentTag` never reached pack, and are freed. */
  recover(unsentTag: number): void {
    const { states, tags } = this.memory;
    this.rebuildFreeList();
    this.collect();
    for (let block = 0; block < states.length; block++) {
      const state = states[block];
      if (state === RETURNING || (state === IN_USE && tags[block] === unsentTag))
        Atomics.store(states, block, FREE);
    }
    this.rebuildFreeList();
  }

  private collect(): void {
    const { arena, freeBlocks } = this;
    const { handle, states } = this.memory;
    let count = this.freeCount;
    let marked = NONE;
    do {
      const newest = arena.newestRemoteFree(handle);
      if (newest === NONE) return;
      for (let offset = newest; offset !== marked; offset = arena.nextRemoteFree(offset)) {
        const block = this.blockAt(offset);
        if (states[block] === FREE || count === freeBlocks.length) {
          throw rangeError(`the reply block at offset ${offset} was freed twice`, "ERR_CORRUPT_MEMORY");
        }
        Atomics.store(states, block, RETURNING);
        freeBlocks[count++] = block;
      }
      marked = newest;
    } while (!arena.tryDetachRemoteFrees(handle, marked));
    while (this.freeCount < count) Atomics.store(states, freeBlocks[this.freeCount++], FREE);
  }

  private rebuildFreeList(): void {
    const { states } = this.memory;
    this.freeCount = 0;
    for (let block = states.length - 1; block >= 0; block--) {
      if (states[block] === FREE) this.freeBlocks[this.freeCount++] = block;
    }
    this.untouchedCount = this.freeCount;
  }

  private blockAt(offset: number): number {
    return (offset - this.memory.start) / MAX_BLOCK_BYTES;
  }
}
