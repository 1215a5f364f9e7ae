/**
 * Hands out the lowest free id. Ids taken one after another are then neighbours in every array that they index, which
 * lets the CPU prefetch; a stack of free ids would soon be in random order.
 */
export class IdPool {
  /** A bit for each id in use. */
  private readonly used: Int32Array;
  /** A bit for each word of `used` that is full. */
  private readonly full: Int32Array;
  /** The words of `full` before this one have every bit set. */
  private firstOpen = 0;

  constructor(capacity: number) {
    this.used = new Int32Array((capacity >> 5) + 1);
    this.full = new Int32Array((capacity >> 10) + 1);
  }

  /** Fewer than `capacity` ids must be in use. */
  take(): number {
    const { used, full } = this;
    while (full[this.firstOpen] === -1) this.firstOpen++;
    const group = this.firstOpen;
    const word = (group << 5) | lowestZero(full[group]);
    const bit = lowestZero(used[word]);
    used[word] |= 1 << bit;
    if (used[word] === -1) full[group] |= 1 << word;
    return (word << 5) | bit;
  }

  release(id: number): void {
    const word = id >> 5;
    // A shift counts modulo 32.
    this.used[word] &= ~(1 << id);
    this.full[word >> 5] &= ~(1 << word);
    this.firstOpen = Math.min(this.firstOpen, word >> 5);
  }
}

function lowestZero(bits: number): number {
  return 31 - Math.clz32(~bits & ((bits + 1) | 0));
}
