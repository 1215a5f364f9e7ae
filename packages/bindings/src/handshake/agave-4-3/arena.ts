// `rts-alloc` 4.0 (wire version 3.0). A block that another handle frees goes on a list of its slab, not of its owner.
// The links are 16-bit block numbers.
import { Arena } from "../../arena/arena.js";
import { type ArenaFormat, NONE, Owner } from "../../arena/layout.js";

/** The head of a slab's list, in 32-bit words from the start of its entry in the table of owners. */
const HEAD = 16;
const NO_BLOCK = 0xffff;

export const SLAB_LIST_FORMAT: ArenaFormat = {
  version: 3 << 16,
  handleBytes: 64,
  ownerBytes: 128,
  ownerAlignment: 64,
  clearRemoteFrees(words, layout) {
    for (let slab = 0; slab < layout.slabCount; slab++) words[layout.ownerWord(slab) + HEAD] = NO_BLOCK;
  },
};

/** To an `Allocator`, the lists of a handle's slabs appear as one. Each is detached when the one before it ends. */
export class SlabListArena extends Arena {
  private readonly links: Uint16Array;

  constructor(buffer: ArrayBufferLike) {
    super(buffer, undefined, SLAB_LIST_FORMAT);
    this.links = new Uint16Array(buffer, 0, this.layout.end / 2);
  }

  override pushRemoteFree(_owner: number, block: number): void {
    const { links, layout } = this;
    const slab = layout.slabOf(block);
    const number = (block - layout.slabOffset(slab)) >> this.blockShift(slab);
    const head = this.headOf(slab);
    for (;;) {
      const newest = Atomics.load(links, head);
      links[block >>> 1] = newest;
      if (Atomics.compareExchange(links, head, newest, number) === newest) return;
    }
  }

  override detachRemoteFrees(handle: number): number {
    return this.detachFrom(0, handle);
  }

  override nextRemoteFree(block: number): number {
    const slab = this.layout.slabOf(block);
    const next = this.links[block >>> 1];
    return next === NO_BLOCK ? this.detachFrom(slab + 1, this.ownerOf(slab)) : this.offsetOf(slab, next);
  }

  protected override uncollectedBytes(handle: number, most: number): number {
    const { links, layout } = this;
    let total = 0;
    for (let slab = 0; slab < layout.slabCount; slab++) {
      if (this.ownerOf(slab) !== handle) continue;
      const shift = this.blockShift(slab);
      let number = Atomics.load(links, this.headOf(slab));
      for (; total < most && number < layout.slabBytes >> shift; total += 1 << shift)
        number = links[this.offsetOf(slab, number) >>> 1];
    }
    return total;
  }

  private detachFrom(first: number, handle: number): number {
    for (let slab = first; slab < this.layout.slabCount; slab++) {
      if (this.ownerOf(slab) !== handle || Atomics.load(this.links, this.headOf(slab)) === NO_BLOCK) continue;
      return this.offsetOf(slab, Atomics.exchange(this.links, this.headOf(slab), NO_BLOCK));
    }
    return NONE;
  }

  private headOf(slab: number): number {
    return 2 * (this.layout.ownerWord(slab) + HEAD);
  }

  private ownerOf(slab: number): number {
    return this.words[this.layout.ownerWord(slab) + Owner.HANDLE];
  }

  private offsetOf(slab: number, number: number): number {
    return this.layout.slabOffset(slab) + (number << this.blockShift(slab));
  }
}
