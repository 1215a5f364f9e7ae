import { CorruptMemoryError } from "../errors/corrupt-memory-error.js";
import { rangeError } from "../errors/error-code.js";
import type { Arena } from "./arena.js";
import {
  type ArenaLayout,
  Handle,
  Link,
  MAX_BLOCK_BYTES,
  MIN_BLOCK_SHIFT,
  NONE,
  Owner,
  SIZE_CLASSES,
  Stack,
} from "./layout.js";

/**
 * One thread's allocator for an arena. It allocates from its own slabs without atomics, and can free any handle's
 * blocks. For each size class it keeps two lists of slabs in the arena: those with a free block, and those without.
 * Everything read from the arena is validated, so corruption throws a `CorruptMemoryError` and never causes a hang or
 * an out-of-range offset.
 *
 * @example
 * const { allocator, arena } = joinAsHost(createSession({ workers: 1 }));
 * const offset = allocator.allocate(wireBytes.length);
 * if (offset >= 0) arena.bytes.set(wireBytes, offset);
 */
export class Allocator {
  /** @internal Called with each block that another handle has freed, before it can be allocated again. */
  onCollect: ((offset: number) => void) | undefined = undefined;
  private readonly arena: Arena;
  private readonly layout: ArenaLayout;
  private readonly words: Int32Array;
  private readonly halfWords: Uint16Array;
  private readonly handle: number;
  private readonly outstandingWord: number;
  private readonly listsWord: number;

  /** Claims a new handle, unless given one that was claimed before. */
  constructor(arena: Arena, handle: number = arena.claimHandle()) {
    this.arena = arena;
    this.layout = arena.layout;
    this.words = arena.words;
    this.halfWords = arena.halfWords;
    this.handle = handle;
    this.outstandingWord = arena.layout.handleWord(handle) + Handle.OUTSTANDING;
    this.listsWord = arena.layout.handleWord(handle) + Handle.LISTS;
  }

  /** @internal The size of the blocks that this handle has allocated and not yet freed or collected. */
  get heldBytes(): number {
    return this.words[this.outstandingWord] >>> 0;
  }

  /** @internal Whether `offset` lies in one of this handle's slabs. */
  owns(offset: number): boolean {
    const { layout } = this;
    const slab = (offset - layout.firstSlab) >>> layout.slabShift;
    return this.words[layout.ownerWord(slab) + Owner.HANDLE] === this.handle;
  }

  /** The offset of a block of 1 to 4096 bytes, not zeroed; -1 when the arena is full. */
  allocate(size: number): number {
    if (!(size >= 1 && size <= MAX_BLOCK_BYTES)) {
      throw rangeError(`an arena block has 1 to ${MAX_BLOCK_BYTES} bytes, not ${size}`);
    }
    const shift = Math.max(MIN_BLOCK_SHIFT, 32 - Math.clz32(size - 1));
    const { layout, halfWords } = this;
    const openList = this.openList(shift);
    if (this.words[openList] === NONE && !this.refill(shift)) return NONE;
    const slab = this.arena.checkedSlab(this.words[openList]);
    const stack = layout.stackHalfWord(slab);
    const height = halfWords[stack + Stack.HEIGHT] - 1;
    const block = halfWords[stack + Stack.ITEMS + height];
    const capacity = layout.slabBytes >> shift;
    if (height >>> 0 >= capacity || block >= capacity) {
      throw new CorruptMemoryError(`slab ${slab} of the arena lists a free block that it does not have`);
    }
    halfWords[stack + Stack.HEIGHT] = height;
    if (height === 0) {
      this.unlink(openList, slab);
      this.link(openList + 1, slab);
    }
    // An arena has at most 4 GiB, so the high word of this count stays 0.
    this.words[this.outstandingWord] += 1 << shift;
    return layout.slabOffset(slab) + (block << shift);
  }

  /** Frees a block, whoever allocated it. Another handle's block is reused once that handle collects it. */
  free(offset: number): void {
    const slab = this.layout.slabOf(offset);
    // A plain read is safe: the slab's owner was set before we received the block, and cannot change while it is live.
    const owner = this.words[this.layout.ownerWord(slab) + Owner.HANDLE];
    if (owner === this.handle) this.freeOwn(slab, offset);
    else if (owner >>> 0 < this.layout.handleCount) this.arena.pushRemoteFree(owner, offset);
    else throw new CorruptMemoryError(`the block at offset ${offset} is not allocated`);
  }

  /** Reclaims the blocks that other handles have freed. `allocate` calls this before it takes a new slab. */
  collect(): void {
    const { arena, layout } = this;
    for (let block = arena.detachRemoteFrees(this.handle); block !== NONE; ) {
      const slab = layout.slabOf(block);
      if (this.words[layout.ownerWord(slab) + Owner.HANDLE] !== this.handle) {
        throw new CorruptMemoryError(
          `the block at offset ${block} was returned to a handle that does not own it`,
        );
      }
      const next = arena.nextRemoteFree(block);
      this.freeOwn(slab, block);
      this.onCollect?.(block);
      block = next;
    }
  }

  private freeOwn(slab: number, offset: number): void {
    const { layout, halfWords, words } = this;
    const shift = this.arena.blockShift(slab);
    const capacity = layout.slabBytes >> shift;
    const stack = layout.stackHalfWord(slab);
    const height = halfWords[stack + Stack.HEIGHT];
    if (
      height >= capacity ||
      (offset & ((1 << shift) - 1)) !== 0 ||
      shift >= MIN_BLOCK_SHIFT + SIZE_CLASSES
    ) {
      throw new CorruptMemoryError(`the block at offset ${offset} is not allocated`);
    }
    halfWords[stack + Stack.ITEMS + height] = (offset & (layout.slabBytes - 1)) >> shift;
    halfWords[stack + Stack.HEIGHT] = height + 1;
    words[this.outstandingWord] -= 1 << shift;
    const openList = this.openList(shift);
    if (height === 0) {
      this.unlink(openList + 1, slab);
      this.link(openList, slab);
    } else if (height + 1 === capacity) {
      // Keep a size class's last open slab, or allocating and freeing one block in a loop would set up a slab each
      // time.
      const isLast = words[openList] === slab && words[layout.linkWord(slab) + Link.NEXT] === NONE;
      if (!isLast) this.releaseSlab(openList, slab);
    }
  }

  /** Finds an open slab for blocks of `1 << shift` bytes. */
  private refill(shift: number): boolean {
    const openList = this.openList(shift);
    this.collect();
    if (this.words[openList] !== NONE) return true;
    let slab = this.arena.takeSlab(this.handle, shift - MIN_BLOCK_SHIFT);
    if (slab === NONE) {
      this.releaseEmptySlabs();
      slab = this.arena.takeSlab(this.handle, shift - MIN_BLOCK_SHIFT);
      if (slab === NONE) return false;
    }
    const stack = this.layout.stackHalfWord(slab);
    const capacity = this.layout.slabBytes >> shift;
    for (let item = 0; item < capacity; item++)
      this.halfWords[stack + Stack.ITEMS + item] = capacity - 1 - item;
    this.halfWords[stack + Stack.HEIGHT] = capacity;
    this.link(openList, slab);
    return true;
  }

  private releaseEmptySlabs(): void {
    const { layout } = this;
    for (let shift = MIN_BLOCK_SHIFT; shift < MIN_BLOCK_SHIFT + SIZE_CLASSES; shift++) {
      let slab = this.words[this.openList(shift)];
      for (let left = layout.slabCount; slab !== NONE && left > 0; left--) {
        const next = this.words[layout.linkWord(this.arena.checkedSlab(slab)) + Link.NEXT];
        const height = this.halfWords[layout.stackHalfWord(slab) + Stack.HEIGHT];
        if (height === layout.slabBytes >> shift) this.releaseSlab(this.openList(shift), slab);
        slab = next;
      }
    }
  }

  private releaseSlab(list: number, slab: number): void {
    this.unlink(list, slab);
    this.arena.returnSlab(slab);
  }

  /** The index of the list head for a size class's slabs with a free block. The next word is the head for full slabs. */
  private openList(shift: number): number {
    return this.listsWord + 2 * (shift - MIN_BLOCK_SHIFT);
  }

  private link(list: number, slab: number): void {
    const { words } = this;
    const first = words[list];
    words[this.linkOf(slab) + Link.PREVIOUS] = NONE;
    words[this.linkOf(slab) + Link.NEXT] = first;
    if (first !== NONE) words[this.linkOf(first) + Link.PREVIOUS] = slab;
    words[list] = slab;
  }

  private unlink(list: number, slab: number): void {
    const { words } = this;
    const own = this.linkOf(slab);
    const previous = words[own + Link.PREVIOUS];
    const next = words[own + Link.NEXT];
    words[previous === NONE ? list : this.linkOf(previous) + Link.NEXT] = next;
    if (next !== NONE) words[this.linkOf(next) + Link.PREVIOUS] = previous;
    words[own + Link.PREVIOUS] = words[own + Link.NEXT] = NONE;
  }

  private linkOf(slab: number): number {
    return this.layout.linkWord(this.arena.checkedSlab(slab));
  }
}
