import { grown } from "./grown.js";

const DIGIT_BITS = 8;
const DIGIT_MASK = (1 << DIGIT_BITS) - 1;

const single = new Float32Array(1);
const singleBits = new Int32Array(single.buffer);

/** A stable radix sort of ids by the first 16 significant bits of their priorities, highest first. */
export class RoughSort {
  /** Pairs of a rank and an id. */
  private pairs = new Int32Array(0);
  private spare = new Int32Array(0);
  private readonly starts = new Int32Array(DIGIT_MASK + 1);

  /** Sorts the first `count` of `ids` in place. The priority of an id is `keys[2 * id]`. */
  sort(ids: Int32Array, count: number, keys: Float64Array): void {
    this.pairs = grown(this.pairs, 2 * count);
    this.spare = grown(this.spare, 2 * count);
    const { pairs, spare } = this;
    for (let index = 0; index < count; index++) {
      single[0] = keys[2 * ids[index]];
      const bits = singleBits[0];
      // Read as unsigned, this falls as the float rises.
      pairs[2 * index] = bits ^ (~(bits >> 31) & 0x7fffffff);
      pairs[2 * index + 1] = ids[index];
    }
    this.distribute(pairs, spare, count, DIGIT_BITS);
    this.distribute(spare, pairs, count, 2 * DIGIT_BITS);
    this.distribute(pairs, spare, count, 3 * DIGIT_BITS);
    for (let index = 0; index < count; index++) ids[index] = spare[2 * index + 1];
  }

  private distribute(source: Int32Array, target: Int32Array, count: number, shift: number): void {
    const { starts } = this;
    const end = count << 1;
    starts.fill(0);
    for (let at = 0; at < end; at += 2) starts[(source[at] >> shift) & DIGIT_MASK] += 2;
    for (let digit = 0, start = 0; digit <= DIGIT_MASK; digit++) {
      const size = starts[digit];
      starts[digit] = start;
      start += size;
    }
    for (let at = 0; at < end; at += 2) {
      const rank = source[at];
      const digit = (rank >> shift) & DIGIT_MASK;
      const position = starts[digit];
      starts[digit] = position + 2;
      target[position] = rank;
      target[position + 1] = source[at + 1];
    }
  }
}
