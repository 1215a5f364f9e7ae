/**
 * A ring's 64-bit position in shared memory, handled by its low 32 bits so that no bigint is needed. Positions are
 * wrapping int32s: compare them only as `(a - b) | 0`. A move that carries into the high word updates all 64 bits
 * atomically, so a peer that reads 64 bits never sees a torn value.
 */
export class Cursor {
  private readonly low: Int32Array;
  private readonly whole: BigUint64Array;

  constructor(buffer: ArrayBufferLike, byteOffset: number) {
    this.low = new Int32Array(buffer, byteOffset, 1);
    this.whole = new BigUint64Array(buffer, byteOffset, 1);
  }

  load(): number {
    return Atomics.load(this.low, 0);
  }

  /** Moves an uncontended cursor whose value is `from`. */
  move(from: number, to: number): void {
    if (carries(from, to)) Atomics.add(this.whole, 0, BigInt((to - from) | 0));
    else Atomics.store(this.low, 0, to);
  }

  /** Moves a contended cursor, unless its value is no longer `from`. */
  tryMove(from: number, to: number): boolean {
    if (!carries(from, to)) return Atomics.compareExchange(this.low, 0, from, to) === from;
    const before = Atomics.load(this.whole, 0);
    if (Number(BigInt.asIntN(32, before)) !== from) return false;
    return Atomics.compareExchange(this.whole, 0, before, before + BigInt((to - from) | 0)) === before;
  }
}

/** Whether the move crosses between -1 and 0, where the high word changes. */
function carries(from: number, to: number): boolean {
  return (from ^ to) < 0 && (from ^ ((to - from) | 0)) < 0;
}
