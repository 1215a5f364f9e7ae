// A worker can be terminated between any two instructions, which would leave an `Allocator`'s lists half linked.
// Here the only lasting state is one word per block, and every step changes one such word:
//
//   SPARE ─ take ─▶ LENT ─ seen on the list of remote frees ─▶ RETURNING ─ list detached ─▶ SPARE
//
// A block is marked before the list is detached and reused only after, so collecting again finishes any collection.

import { rangeError } from "../errors/error-code.js";
import type { Arena } from "./arena.js";
import { MAX_BLOCK_BYTES, NONE, SIZE_CLASSES } from "./layout.js";

const SPARE = 0;
const LENT = 1;
const RETURNING = 2;

/** One worker's reply blocks, in a form that can be posted to its thread. */
export interface ReplyBlockMemory {
  readonly handle: number;
  /** The arena offset of the first block. The others follow it. */
  readonly start: number;
  readonly states: Int32Array;
  readonly tags: Float64Array;
}

/** Sets aside whole slabs of a new arena, whose free slabs are still in order, for at least `count` blocks. */
export function setAsideReplyBlocks(arena: Arena, count: number): ReplyBlockMemory {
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

export function spareReplyBytes(memory: ReplyBlockMemory): number {
  return memory.states.reduce((bytes, state) => (state === SPARE ? bytes + MAX_BLOCK_BYTES : bytes), 0);
}

/** A worker's supply of 4096-byte blocks for its replies. Pack frees them with the ordinary `Allocator.free`. */
export class ReplyBlocks {
  private readonly arena: Arena;
  private readonly memory: ReplyBlockMemory;
  /** A private stack of spare block numbers. The last returned is taken first, so few pages are ever touched. */
  private readonly spares: Int32Array;
  private spareCount = 0;
  /** How many blocks at the bottom of the stack this object has never lent. */
  private untouchedCount = 0;

  constructor(arena: Arena, memory: ReplyBlockMemory) {
    this.arena = arena;
    this.memory = memory;
    this.spares = new Int32Array(memory.states.length);
    this.listSpares();
  }

  /** How many blocks can be taken now. */
  available(): number {
    this.collect();
    return this.spareCount;
  }

  /** The offset of a block, not zeroed; -1 when all are lent. `tag` names the reply that the block is for. */
  take(tag: number): number {
    if (this.spareCount === this.untouchedCount) this.collect();
    if (this.spareCount === 0) return NONE;
    const block = this.spares[--this.spareCount];
    this.untouchedCount = Math.min(this.untouchedCount, this.spareCount);
    this.memory.tags[block] = tag;
    Atomics.store(this.memory.states, block, LENT);
    return this.memory.start + block * MAX_BLOCK_BYTES;
  }

  /** Returns a block that was taken and not sent. */
  giveBack(offset: number): void {
    const block = this.blockAt(offset);
    if (this.memory.states[block] !== LENT) throw rangeError(`no reply block is lent at offset ${offset}`);
    Atomics.store(this.memory.states, block, SPARE);
    this.spares[this.spareCount++] = block;
  }

  /** Takes over from a thread that died. Blocks taken with `unsentTag` never reached pack, and become spare. */
  recover(unsentTag: number): void {
    const { states, tags } = this.memory;
    this.listSpares();
    this.collect();
    for (let block = 0; block < states.length; block++) {
      const state = states[block];
      if (state === RETURNING || (state === LENT && tags[block] === unsentTag))
        Atomics.store(states, block, SPARE);
    }
    this.listSpares();
  }

  private collect(): void {
    const { arena, spares } = this;
    const { handle, states } = this.memory;
    let count = this.spareCount;
    let marked = NONE;
    do {
      const newest = arena.newestRemoteFree(handle);
      if (newest === NONE) return;
      for (let offset = newest; offset !== marked; offset = arena.nextRemoteFree(offset)) {
        const block = this.blockAt(offset);
        if (states[block] === SPARE || count === spares.length) {
          throw rangeError(`the reply block at offset ${offset} was freed twice`, "ERR_CORRUPT_MEMORY");
        }
        Atomics.store(states, block, RETURNING);
        spares[count++] = block;
      }
      marked = newest;
    } while (!arena.tryDetachRemoteFrees(handle, marked));
    while (this.spareCount < count) Atomics.store(states, spares[this.spareCount++], SPARE);
  }

  private listSpares(): void {
    const { states } = this.memory;
    this.spareCount = 0;
    for (let block = states.length - 1; block >= 0; block--) {
      if (states[block] === SPARE) this.spares[this.spareCount++] = block;
    }
    this.untouchedCount = this.spareCount;
  }

  private blockAt(offset: number): number {
    return (offset - this.memory.start) / MAX_BLOCK_BYTES;
  }
}
