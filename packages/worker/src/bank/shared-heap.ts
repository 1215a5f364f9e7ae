import { rangeError } from "#bindings";

// Memory that all threads share, changed only in critical sections that are atomic even if the thread dies.
//
// The lock word holds its holder's id. Before the holder overwrites a word, it appends the old value to an undo log;
// emptying that log is the commit point. The replacement of a dead holder has the same id, finds the lock held, and
// rolls the log back.
//
// Addresses count 32-bit words. A WebAssembly memory is used because it grows in place for every thread
// while typed arrays over it stay as fast as those over a plain SharedArrayBuffer.

/** The part of WebAssembly.Memory that we use; Node's type declarations lack it. */
export interface GrowableMemory {
  readonly buffer: SharedArrayBuffer;
  grow(pages: number): number;
}
declare const WebAssembly: {
  Memory: new (limits: { initial: number; maximum: number; shared: true }) => GrowableMemory;
};

const PAGE_WORDS = 16_384;
const MAX_PAGES = 65_535;
const MAX_WORDS = MAX_PAGES * PAGE_WORDS;
const GROWTH_PAGES = 256;

const LOCK = 0;
const WAITERS = 1;
const UNDO_LENGTH = 16;
const TOP = 17;
const PAGES = 18;
const FREE_WORDS = 19;
/** Fixed words for the structures built on the heap, 64 for each. */
export const Roots = { ACCOUNTS: 64, STATUSES: 128, BANK: 192, WORKERS: 256 } as const;
const FREE_LISTS = 512;
const UNDO_LOG = 640;
/** A batch touches at most 4,096 accounts and logs fewer than 384 words for each, most of them for splitting blocks. */
const FIRST_BLOCK = UNDO_LOG + 4096 * 384;

const SPINS = 200;

/** Blocks start on a cache line, and fill whole ones. */
export const GRANULE_WORDS = 16;
const MEBIBYTE_WORDS = 2 ** 18;

/** Classes hold 1 to 8 granules, and from there on four sizes to each doubling: 10, 12, 14, 16, 20 and so on. */
function sizeClass(words: number): number {
  const last = (words - 1) >>> 4;
  const shift = Math.max(0, 29 - Math.clz32(last));
  return 4 * shift + (last >>> shift);
}

function classWords(size: number): number {
  const shift = Math.max(0, (size >>> 2) - 1);
  return ((size - 4 * shift + 1) << shift) * GRANULE_WORDS;
}

export class SharedHeap {
  // Each starts with a value that `remap` replaces. V8 takes a field that was set once to be constant, and would discard
  // most of a worker's compiled code when the heap first grows.
  words: Int32Array = new Int32Array(0);
  bytes: Uint8Array = new Uint8Array(0);
  longs: BigUint64Array = new BigUint64Array(0);
  floats: Float64Array = new Float64Array(0);
  view: DataView = new DataView(new ArrayBuffer(0));
  private buffer: ArrayBufferLike = this.view.buffer;
  private pages = 0;
  /** Address and size pairs. Freed only at the commit point, so that a rollback finds their contents intact. */
  private readonly pendingFrees: number[] = [];

  /**
   * @param holder this thread's id in the lock; a replacement takes the id of the thread it replaces
   * @param logsUndo false for the host, which needs no undo log because its death ends the process
   */
  constructor(
    readonly memory: GrowableMemory,
    private readonly holder: number,
    private readonly logsUndo: boolean,
  ) {
    this.remap();
  }

  /** The memory of an empty heap. It can take over that of `unused`. */
  static createMemory(unused?: SharedHeap): GrowableMemory {
    const memory =
      unused?.memory ?? new WebAssembly.Memory({ initial: GROWTH_PAGES, maximum: MAX_PAGES, shared: true });
    const words = new Int32Array(memory.buffer).fill(0, 0, UNDO_LOG);
    words[TOP] = FIRST_BLOCK;
    words[PAGES] = memory.grow(0);
    return memory;
  }

  /** Who holds the lock, or 0, and whether a rollback would have something to undo. */
  get section(): { holder: number; hasChanges: boolean } {
    return { holder: Atomics.load(this.words, LOCK), hasChanges: Atomics.load(this.words, UNDO_LENGTH) > 0 };
  }

  /** A view of `byteLength` bytes from an address. */
  range(address: number, byteLength: number): Uint8Array {
    return new Uint8Array(this.buffer, 4 * address, byteLength);
  }

  /** Takes the lock, or gives up after sleeping once for at most `milliseconds`. */
  tryLock(milliseconds: number): boolean {
    const { words } = this;
    for (let spin = 0; spin < SPINS; spin++) {
      if (Atomics.load(words, LOCK) === 0 && this.tryLockNow()) return true;
    }
    Atomics.add(words, WAITERS, 1);
    const holder = Atomics.load(words, LOCK);
    if (holder !== 0) Atomics.wait(words, LOCK, holder, milliseconds);
    Atomics.sub(words, WAITERS, 1);
    return this.tryLockNow();
  }

  /** Host only, while no worker can die holding the lock. */
  locked<T>(work: () => T): T {
    while (!this.tryLock(10));
    try {
      return work();
    } finally {
      this.unlock();
    }
  }

  /** Makes the section's changes final, and keeps the lock. */
  commit(): void {
    const { pendingFrees } = this;
    for (let i = 0; i < pendingFrees.length; i += 2)
      this.pushFree(pendingFrees[i], sizeClass(pendingFrees[i + 1]));
    pendingFrees.length = 0;
    this.words[UNDO_LENGTH] = 0;
  }

  unlock(): void {
    this.commit();
    Atomics.store(this.words, LOCK, 0);
    if (Atomics.load(this.words, WAITERS) > 0) Atomics.notify(this.words, LOCK);
  }

  /** If this thread's predecessor died holding the lock, rolls back its changes, keeps the lock and returns true. */
  recoverLock(): boolean {
    if (Atomics.load(this.words, LOCK) !== this.holder) return false;
    this.remap();
    const { words } = this;
    for (let end = UNDO_LOG + words[UNDO_LENGTH]; end > UNDO_LOG; ) {
      const count = words[end - 1];
      const start = end - 2 - count;
      words.copyWithin(words[end - 2], start, start + count);
      end = start;
    }
    words[UNDO_LENGTH] = 0;
    return true;
  }

  /** Call before overwriting `count` words, unless they lie in a block allocated in this section. */
  save(address: number, count: number): void {
    if (!this.logsUndo) return;
    const { words } = this;
    const start = UNDO_LOG + words[UNDO_LENGTH];
    for (let i = 0; i < count; i++) words[start + i] = words[address + i];
    words[start + count] = address;
    words[start + count + 1] = count;
    words[UNDO_LENGTH] += count + 2;
  }

  set(address: number, value: number): void {
    this.save(address, 1);
    this.words[address] = value;
  }

  /** A block with arbitrary contents. The typed arrays of this heap may be replaced by the call. */
  allocate(wordCount: number): number {
    const size = sizeClass(wordCount);
    if (this.words[FREE_LISTS + size] !== 0) return this.popFree(size);
    const address = this.words[TOP];
    const top = address + classWords(size);
    if (top > MAX_WORDS) return this.splitLarger(size);
    if (top > this.pages * PAGE_WORDS) this.grow(Math.ceil(top / PAGE_WORDS));
    this.set(TOP, top);
    return address;
  }

  allocateZeroed(wordCount: number): number {
    const address = this.allocate(wordCount);
    this.words.fill(0, address, address + wordCount);
    return address;
  }

  free(address: number, wordCount: number): void {
    this.pendingFrees.push(address, wordCount);
  }

  /** The size of the block that `allocate` gives for `wordCount`. */
  blockWords(wordCount: number): number {
    return classWords(sizeClass(wordCount));
  }

  /** Where the lowest block starts. */
  get bottom(): number {
    return FIRST_BLOCK;
  }

  get liveWords(): number {
    return this.words[TOP] - FIRST_BLOCK - this.words[FREE_WORDS];
  }

  /**
   * Whether to compact: free blocks are a third of the heap, which pays for moving the rest, or are more than the room
   * that is left to grow into.
   */
  get isFragmented(): boolean {
    const free = this.words[FREE_WORDS];
    if (free < 16 * MEBIBYTE_WORDS) return false;
    return free > MAX_WORDS - this.words[TOP] || free > Math.max(64 * MEBIBYTE_WORDS, this.liveWords / 2);
  }

  /** Host only. Declares everything below `top` live, and everything from there on free. */
  truncate(top: number): void {
    this.words.fill(0, FREE_LISTS, UNDO_LOG);
    this.words[FREE_WORDS] = 0;
    this.words[TOP] = top;
  }

  /** Takes the lock if it is free. */
  tryLockNow(): boolean {
    if (Atomics.compareExchange(this.words, LOCK, 0, this.holder) !== 0) return false;
    if (this.words[PAGES] > this.pages) this.remap();
    return true;
  }

  private pushFree(address: number, size: number): void {
    this.set(address, this.words[FREE_LISTS + size]);
    this.set(FREE_LISTS + size, address);
    this.set(FREE_WORDS, this.words[FREE_WORDS] + classWords(size));
  }

  private popFree(size: number): number {
    const address = this.words[FREE_LISTS + size];
    this.save(address, 1);
    this.set(FREE_LISTS + size, this.words[address]);
    this.set(FREE_WORDS, this.words[FREE_WORDS] - classWords(size));
    return address;
  }

  /** Serves a full heap until the host can compact it, which a worker cannot do while others read. */
  private splitLarger(size: number): number {
    let larger = size + 1;
    while (FREE_LISTS + larger < UNDO_LOG && this.words[FREE_LISTS + larger] === 0) larger++;
    if (FREE_LISTS + larger === UNDO_LOG)
      throw rangeError("the account store is full: it holds at most 4 GiB", "ERR_CAPACITY_EXCEEDED");
    const address = this.popFree(larger);
    const end = address + classWords(larger);
    for (let rest = address + classWords(size); rest < end; ) {
      const fitting = sizeClass(end - rest + 1) - 1;
      this.pushFree(rest, fitting);
      rest += classWords(fitting);
    }
    return address;
  }

  private grow(neededPages: number): void {
    const pages = Math.min(MAX_PAGES, neededPages + GROWTH_PAGES);
    this.memory.grow(Math.max(0, pages - this.memory.grow(0)));
    this.remap();
  }

  private remap(): void {
    // Growing by nothing makes `buffer` reflect another thread's growth.
    this.pages = this.memory.grow(0);
    const { buffer } = this.memory;
    this.buffer = buffer;
    this.words = new Int32Array(buffer);
    this.bytes = new Uint8Array(buffer);
    this.longs = new BigUint64Array(buffer);
    this.floats = new Float64Array(buffer);
    this.view = new DataView(buffer);
    if (Atomics.load(this.words, LOCK) === this.holder) this.words[PAGES] = this.pages;
  }
}
