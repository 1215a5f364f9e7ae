// The layout of an `rts-alloc` file (wire version 4.0, crate 5.1): a header, the handles, three tables with one entry
// per slab, then the slabs. A slab in use has one owning handle and is cut into blocks of one size.
import { CorruptMemoryError } from "../errors/corrupt-memory-error.js";
import { rangeError } from "../errors/error-code.js";

export const ARENA_VERSION = 4 << 16;
/** Offsets must fit 32 bits, and one `Uint8Array` must span the arena. */
export const MAX_ARENA_BYTES = 2 ** 32;
/** The largest allocation. */
export const MAX_BLOCK_BYTES = 4096;
/** Size class `n` has blocks of `1 << (MIN_BLOCK_SHIFT + n)` bytes. */
export const MIN_BLOCK_SHIFT = 8;
export const SIZE_CLASSES = 5;
/** No slab, no handle or no block, as an int32 reads it. */
export const NONE = -1;

/** "\0rtsaloc" read as big-endian. */
const MAGIC = 0x00727473616c6f63n;
const HEADER_BYTES = 128;
const LINK_BYTES = 12;

// Fields, counted in 32-bit words from the start of their struct.
export const Header = {
  VERSION: 2,
  HANDLES: 3,
  SLABS: 4,
  SLAB_BYTES: 5,
  LINKS: 6,
  OWNERS: 7,
  STACKS: 8,
  FIRST_SLAB: 9,
  FREE_SLABS: 16,
} as const;
export const Handle = { CLAIMED: 0, OUTSTANDING: 2, LISTS: 4, REMOTE_FREES: 16 } as const;
export const Link = { NEXT_FREE: 0, PREVIOUS: 1, NEXT: 2 } as const;
export const Owner = { HANDLE: 0, SIZE_CLASS: 2 } as const;
/** A slab's stack of free block numbers, counted in 16-bit words. */
export const Stack = { HEIGHT: 0, CAPACITY: 1, ITEMS: 2 } as const;

/** What differs between the wire versions of an arena. */
export interface ArenaFormat {
  readonly version: number;
  readonly handleBytes: number;
  readonly ownerBytes: number;
  readonly ownerAlignment: number;
  /** Empties the lists of blocks that were freed by another handle than their owner. */
  clearRemoteFrees(words: Int32Array, layout: ArenaLayout): void;
}

export const ARENA_FORMAT: ArenaFormat = {
  version: ARENA_VERSION,
  handleBytes: 128,
  ownerBytes: 16,
  ownerAlignment: 8,
  clearRemoteFrees(words, layout) {
    for (let handle = 0; handle < layout.handleCount; handle++) {
      const head = layout.handleWord(handle) + Handle.REMOTE_FREES;
      words.fill(NONE, head, head + 2);
    }
  },
};

/** The offsets of an arena's parts. They are derived from the sizes alone, so a peer cannot change them later. */
export class ArenaLayout {
  readonly slabBytes: number;
  readonly slabShift: number;
  readonly slabCount: number;
  readonly handleCount: number;
  readonly firstSlab: number;
  /** The offset after the last slab. */
  readonly end: number;
  private readonly wire: ArenaFormat;
  private readonly links: number;
  private readonly owners: number;
  private readonly stacks: number;
  private readonly stackBytes: number;

  /** The tables take as few whole slabs as leave room for `minHandles`; all the slack becomes handles. */
  constructor(arenaBytes: number, slabBytes: number, minHandles: number, wire = ARENA_FORMAT) {
    const { handleBytes, ownerBytes, ownerAlignment } = wire;
    this.wire = wire;
    this.slabBytes = slabBytes;
    this.slabShift = 31 - Math.clz32(slabBytes);
    this.stackBytes = 2 * (Stack.ITEMS + (slabBytes >> MIN_BLOCK_SHIFT));
    const total = Math.floor(arenaBytes / slabBytes);
    const tableBytes = LINK_BYTES + ownerBytes + this.stackBytes;
    let slabs = total;
    let handles = 0;
    while (handles < minHandles) {
      if (--slabs < 1) throw rangeError(`${arenaBytes} bytes are too few for an arena`);
      // rts-alloc rounds the tables up to whole slabs before it counts the slack.
      const tables = roundUp(
        roundUp(HEADER_BYTES + slabs * LINK_BYTES, ownerAlignment) + slabs * (tableBytes - LINK_BYTES),
        slabBytes,
      );
      handles = ((total - slabs) * slabBytes - tables) / handleBytes;
    }
    this.slabCount = slabs;
    this.handleCount = handles;
    this.links = HEADER_BYTES + handles * handleBytes;
    this.owners = roundUp(this.links + slabs * LINK_BYTES, ownerAlignment);
    this.stacks = this.owners + slabs * ownerBytes;
    this.firstSlab = roundUp(this.stacks + slabs * this.stackBytes, slabBytes);
    this.end = this.firstSlab + slabs * slabBytes;
  }

  /** Reads the layout of formatted memory, and checks its header against it. */
  static of(buffer: ArrayBufferLike, wire = ARENA_FORMAT): ArenaLayout {
    if (buffer.byteLength < HEADER_BYTES || new DataView(buffer).getBigUint64(0, true) !== MAGIC) {
      throw new CorruptMemoryError("the memory is not an arena");
    }
    const header = new Uint32Array(buffer, 0, HEADER_BYTES / 4);
    if (header[Header.VERSION] !== wire.version) {
      throw new CorruptMemoryError(
        `the arena has version ${header[Header.VERSION]}, where ${wire.version} was expected`,
      );
    }
    const slabBytes = header[Header.SLAB_BYTES];
    const handles = header[Header.HANDLES];
    if (
      isSlabSize(slabBytes) &&
      handles > 0 &&
      handles * wire.handleBytes + 2 * slabBytes <= buffer.byteLength
    ) {
      const layout = new ArenaLayout(buffer.byteLength, slabBytes, handles, wire);
      if (layout.headerFields().every((value, index) => header[Header.VERSION + index] === value))
        return layout;
    }
    throw new CorruptMemoryError("the arena's header does not fit its size");
  }

  /** Makes zeroed memory an arena in which every slab is free. */
  format(buffer: ArrayBufferLike): void {
    const words = new Int32Array(buffer, 0, this.firstSlab / 4);
    words.set(this.headerFields(), Header.VERSION);
    for (let handle = 0; handle < this.handleCount; handle++) {
      const at = this.handleWord(handle);
      words.fill(NONE, at + Handle.LISTS, at + Handle.LISTS + 2 * SIZE_CLASSES);
    }
    this.wire.clearRemoteFrees(words, this);
    for (let slab = 0; slab < this.slabCount; slab++) {
      words.set([slab + 1 < this.slabCount ? slab + 1 : NONE, NONE, NONE], this.linkWord(slab));
      words[this.ownerWord(slab) + Owner.HANDLE] = NONE;
    }
    new DataView(buffer).setBigUint64(0, MAGIC, true);
  }

  private headerFields(): number[] {
    const { handleCount, slabCount, slabBytes, links, owners, stacks, firstSlab } = this;
    return [this.wire.version, handleCount, slabCount, slabBytes, links, owners, stacks, firstSlab];
  }

  handleWord(handle: number): number {
    return (HEADER_BYTES + handle * this.wire.handleBytes) >> 2;
  }

  linkWord(slab: number): number {
    return (this.links + slab * LINK_BYTES) >> 2;
  }

  ownerWord(slab: number): number {
    return (this.owners + slab * this.wire.ownerBytes) >> 2;
  }

  stackHalfWord(slab: number): number {
    return (this.stacks + slab * this.stackBytes) >> 1;
  }

  slabOffset(slab: number): number {
    return this.firstSlab + slab * this.slabBytes;
  }

  /** The slab of a block. Throws unless a block could start at `offset`. */
  slabOf(offset: number): number {
    if (!(offset >= this.firstSlab && offset < this.end) || (offset & ((1 << MIN_BLOCK_SHIFT) - 1)) !== 0) {
      throw new CorruptMemoryError(`no block of the arena starts at offset ${offset}`);
    }
    return (offset - this.firstSlab) >>> this.slabShift;
  }
}

/** A slab holds at least four of the largest blocks, and the index of its smallest blocks fits 16 bits. */
function isSlabSize(bytes: number): boolean {
  return (bytes & (bytes - 1)) === 0 && bytes >= 4 * MAX_BLOCK_BYTES && bytes >>> MIN_BLOCK_SHIFT <= 0xffff;
}

export function roundUp(value: number, multiple: number): number {
  return Math.ceil(value / multiple) * multiple;
}
