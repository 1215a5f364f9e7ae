import { CorruptMemoryError } from "../errors/corrupt-memory-error.js";
import { codedError } from "../errors/error-code.js";
import {
  ARENA_FORMAT,
  ArenaLayout,
  Handle,
  Header,
  Link,
  MIN_BLOCK_SHIFT,
  NONE,
  Owner,
  Stack,
} from "./layout.js";

const NO_BLOCK = 0xffffffffffffffffn;

/**
 * The shared memory in which transactions, batches and responses live. Messages refer to them by offset into `bytes`.
 * This class holds what all threads share: the list of free slabs, and each handle's list of blocks freed by others.
 */
export class Arena {
  /** The shared memory. Pass it to the constructor of a struct that lives in the arena, such as `TransactionRegion`. */
  readonly buffer: ArrayBufferLike;
  /** A view of all of `buffer`. */
  readonly bytes: Uint8Array;
  /** @internal */
  readonly layout: ArenaLayout;
  /** @internal */
  readonly words: Int32Array;
  /** @internal */
  readonly halfWords: Uint16Array;
  private readonly doubleWords: BigUint64Array;
  private readonly unusedReservedBytes: () => number;

  /** `unusedReservedBytes` returns the free bytes in the slabs reserved for reply blocks. */
  constructor(buffer: ArrayBufferLike, unusedReservedBytes: () => number = () => 0, format = ARENA_FORMAT) {
    this.layout = ArenaLayout.of(buffer, format);
    this.buffer = buffer;
    this.bytes = new Uint8Array(buffer);
    this.words = new Int32Array(buffer, 0, this.layout.end / 4);
    this.halfWords = new Uint16Array(buffer, 0, this.layout.firstSlab / 2);
    this.doubleWords = new BigUint64Array(buffer, 0, this.layout.firstSlab / 8);
    this.unusedReservedBytes = unusedReservedBytes;
  }

  /** Whether the range lies wholly in the slabs, where blocks are. */
  contains(offset: number, length: number): boolean {
    return offset >= this.layout.firstSlab && length >= 0 && offset + length <= this.layout.end;
  }

  /** The size of all live blocks. It is exact when no other thread allocates or frees meanwhile. */
  outstandingBytes(): number {
    const { layout, words, halfWords } = this;
    const owners = new Set<number>();
    let total = -this.unusedReservedBytes();
    for (let slab = 0; slab < layout.slabCount; slab++) {
      const owner = words[layout.ownerWord(slab) + Owner.HANDLE];
      if (owner >>> 0 >= layout.handleCount) continue;
      owners.add(owner);
      const stack = layout.stackHalfWord(slab);
      total += (halfWords[stack + Stack.CAPACITY] - halfWords[stack + Stack.HEIGHT]) << this.blockShift(slab);
    }
    for (const owner of owners) total -= this.uncollectedBytes(owner, total);
    return total;
  }

  /** The size of a handle's blocks that others have freed. Counting stops at `most`. */
  protected uncollectedBytes(handle: number, most: number): number {
    const { firstSlab, slabShift } = this.layout;
    let total = 0;
    // An owner that collects meanwhile reuses the links, so the loop must terminate whatever it reads.
    let block = this.newestRemoteFree(handle);
    for (; total < most && this.contains(block, 8); block = this.nextRemoteFree(block))
      total += 1 << this.blockShift((block - firstSlab) >>> slabShift);
    return total;
  }

  /** @internal log2 of the size of a slab's blocks. */
  blockShift(slab: number): number {
    return MIN_BLOCK_SHIFT + (this.words[this.layout.ownerWord(slab) + Owner.SIZE_CLASS] & 7);
  }

  /** @internal Claims the first unclaimed handle. */
  claimHandle(): number {
    for (let handle = 0; handle < this.layout.handleCount; handle++) {
      const claimed = 4 * (this.layout.handleWord(handle) + Handle.CLAIMED);
      if (Atomics.compareExchange(this.bytes, claimed, 0, 1) === 0) return handle;
    }
    throw codedError(
      "ERR_CAPACITY_EXCEEDED",
      `all ${this.layout.handleCount} allocator handles of the arena are taken`,
    );
  }

  /** @internal Takes a free slab for `handle`, with every block marked as in use; -1 if there is none. */
  takeSlab(handle: number, sizeClass: number): number {
    const { layout, words } = this;
    for (;;) {
      const head = Atomics.load(this.doubleWords, Header.FREE_SLABS / 2);
      const slab = Number(BigInt.asIntN(32, head));
      if (slab === NONE) return NONE;
      const link = layout.linkWord(this.checkedSlab(slab)) + Link.NEXT_FREE;
      if (!this.replaceFreeSlabs(head, Atomics.load(words, link))) continue;
      Atomics.store(words, link, NONE);
      words[layout.ownerWord(slab) + Owner.SIZE_CLASS] = sizeClass;
      Atomics.store(words, layout.ownerWord(slab) + Owner.HANDLE, handle);
      const stack = layout.stackHalfWord(slab);
      this.halfWords[stack + Stack.CAPACITY] = layout.slabBytes >> (MIN_BLOCK_SHIFT + sizeClass);
      this.halfWords[stack + Stack.HEIGHT] = 0;
      return slab;
    }
  }

  /** @internal */
  returnSlab(slab: number): void {
    Atomics.store(this.words, this.layout.ownerWord(slab) + Owner.HANDLE, NONE);
    for (;;) {
      const head = Atomics.load(this.doubleWords, Header.FREE_SLABS / 2);
      Atomics.store(this.words, this.layout.linkWord(slab) + Link.NEXT_FREE, Number(BigInt.asIntN(32, head)));
      if (this.replaceFreeSlabs(head, slab)) return;
    }
  }

  /** The head's high word is a change counter, which prevents the ABA problem. */
  private replaceFreeSlabs(head: bigint, slab: number): boolean {
    const replacement = (((head >> 32n) + 1n) << 32n) | BigInt(slab >>> 0);
    return Atomics.compareExchange(this.doubleWords, Header.FREE_SLABS / 2, head, replacement) === head;
  }

  /** @internal */
  checkedSlab(slab: number): number {
    if (slab >>> 0 >= this.layout.slabCount) throw new CorruptMemoryError(`the arena has no slab ${slab}`);
    return slab;
  }

  /** @internal Puts a block on its owner's list. The link is the block's own first eight bytes. */
  pushRemoteFree(owner: number, block: number): void {
    const words = this.words;
    const head = this.layout.handleWord(owner) + Handle.REMOTE_FREES;
    const link = block >>> 2;
    for (;;) {
      const newest = Atomics.load(words, head);
      words[link] = newest;
      if (newest !== NONE) {
        // Offsets fit 32 bits, so from one block to another the high word stays 0 and no bigint is needed.
        words[link + 1] = 0;
        if (Atomics.compareExchange(words, head, newest, block) === newest) return;
      } else {
        words[link + 1] = NONE;
        const found = Atomics.compareExchange(this.doubleWords, head >> 1, NO_BLOCK, BigInt(block));
        if (found === NO_BLOCK) return;
        if (found >= 0xffffffffn)
          throw new CorruptMemoryError("a list of freed blocks starts outside the arena");
      }
    }
  }

  /** @internal The start of a handle's list of blocks freed by others, or -1. */
  newestRemoteFree(handle: number): number {
    return blockOf(Atomics.load(this.words, this.layout.handleWord(handle) + Handle.REMOTE_FREES));
  }

  /** @internal */
  nextRemoteFree(block: number): number {
    return blockOf(this.words[block >>> 2]);
  }

  /** @internal Empties a handle's list, and returns what was its start. */
  detachRemoteFrees(handle: number): number {
    if (this.newestRemoteFree(handle) === NONE) return NONE;
    const head = this.layout.handleWord(handle) + Handle.REMOTE_FREES;
    return Number(Atomics.exchange(this.doubleWords, head >> 1, NO_BLOCK));
  }

  /** @internal Empties a handle's list, unless a block was pushed after `newest`. */
  tryDetachRemoteFrees(handle: number, newest: number): boolean {
    const head = this.layout.handleWord(handle) + Handle.REMOTE_FREES;
    const expected = BigInt(newest);
    return Atomics.compareExchange(this.doubleWords, head >> 1, expected, NO_BLOCK) === expected;
  }
}

function blockOf(word: number): number {
  return word === NONE ? NONE : word >>> 0;
}
