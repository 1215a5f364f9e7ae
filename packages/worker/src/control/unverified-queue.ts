// Transactions that went to pack with their signatures unchecked, oldest first. The worker that runs one checks it
// then, unless a worker with nothing to run has already done so. That keeps a chain of conflicts, which only one worker
// can run, from being slowed by its signatures.
//
// The queue is only a hint: the host overwrites its oldest items, and a transaction may be gone by the time it is taken.

/** Holds pack's default buffer and its ring. */
const CAPACITY = 2 ** 17;
const PUBLISHED = 0;
const TAKEN = 16;
const FIRST_ITEM = 32;

export const createUnverifiedQueue = (): SharedArrayBuffer =>
  new SharedArrayBuffer(4 * (FIRST_ITEM + 2 * CAPACITY));

const itemAt = (item: number): number => FIRST_ITEM + 2 * (item & (CAPACITY - 1));

/** Items are identified by a wrapping count. */
export class UnverifiedQueue {
  private readonly words: Int32Array;
  private end = 0;

  constructor(buffer: SharedArrayBuffer) {
    this.words = new Int32Array(buffer);
  }

  /** A positive number that distinguishes this item from any other that may have the same offset. */
  static serialOf(item: number): number {
    return (item & 0x1fffffff) + 1;
  }

  /** Host only. Returns the item's serial. */
  push(offset: number, length: number): number {
    const item = this.end;
    this.words[itemAt(item)] = offset;
    this.words[itemAt(item) + 1] = length;
    this.end = (item + 1) | 0;
    return UnverifiedQueue.serialOf(item);
  }

  /** Host only. Returns how many items are new. */
  publish(): number {
    const count = (this.end - this.words[PUBLISHED]) | 0;
    if (count > 0) Atomics.store(this.words, PUBLISHED, this.end);
    return count;
  }

  /** The oldest item that no worker has taken, if there is one. */
  take(): number | undefined {
    const { words } = this;
    for (;;) {
      const taken = Atomics.load(words, TAKEN);
      const left = (Atomics.load(words, PUBLISHED) - taken) | 0;
      if (left <= 0) return undefined;
      const item = (taken + Math.max(0, left - CAPACITY)) | 0;
      if (Atomics.compareExchange(words, TAKEN, taken, item + 1) === taken) return item;
    }
  }

  offset(item: number): number {
    return this.words[itemAt(item)] >>> 0;
  }

  length(item: number): number {
    return this.words[itemAt(item) + 1];
  }
}
