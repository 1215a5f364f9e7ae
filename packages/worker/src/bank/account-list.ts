import { type Account, encodeBase58, KEY_SIZE } from "#bindings";
import type { AccountEntry, AccountStore } from "./account-store.js";
import { accountOf } from "./accounts.js";
import { Packed, packedBody } from "./packed-account.js";

/** A position is a chunk's index times this, plus an offset in it. A larger account has a chunk to itself. */
const CHUNK_WORDS = 2 ** 16;
const COMPARISONS_PER_STEP = 4096;

/** Copies of accounts, packed, so that a million of them cost the garbage collector nothing. */
export class AccountList {
  count = 0;
  private readonly chunks: Int32Array[] = [];
  private readonly views: DataView[] = [];
  private readonly used: number[] = [];
  private positions = new Uint32Array(64);

  add(store: AccountStore, entry: AccountEntry): void {
    const { chunks, used } = this;
    const wordCount = store.packedWords(entry);
    if (chunks.length === 0 || used[chunks.length - 1] + wordCount > CHUNK_WORDS) {
      const chunk = new Int32Array(Math.max(CHUNK_WORDS, wordCount));
      chunks.push(chunk);
      this.views.push(new DataView(chunk.buffer));
      used.push(0);
    }
    if (this.count === this.positions.length) {
      const positions = new Uint32Array(2 * this.count);
      positions.set(this.positions);
      this.positions = positions;
    }
    const last = chunks.length - 1;
    store.pack(entry, chunks[last], used[last]);
    this.positions[this.count++] = last * CHUNK_WORDS + used[last];
    used[last] += wordCount;
  }

  /** In pieces for `AccountStore.load`, in the order in which they were added. */
  packed(): Int32Array[] {
    return this.chunks.map((chunk, index) => chunk.subarray(0, this.used[index]));
  }

  /** Orders them by address: a merge sort, in short steps. */
  *sort(): Generator<void, void> {
    const { count } = this;
    let target = new Uint32Array(count);
    for (let width = 1; width < count; width *= 2) {
      const source = this.positions;
      for (let at = 0; at < count; ) {
        const middle = Math.min(at + width, count);
        const end = Math.min(middle + width, count);
        for (let left = at, right = middle; at < end; at++) {
          const takesLeft = right === end || (left < middle && this.precedes(source[left], source[right]));
          target[at] = source[takesLeft ? left++ : right++];
          if (at % COMPARISONS_PER_STEP === 0) yield;
        }
      }
      this.positions = target;
      target = source;
    }
  }

  *[Symbol.iterator](): Generator<[address: string, account: Account]> {
    for (const position of this.positions.subarray(0, this.count)) {
      const [chunk, view] = [this.chunks[position >>> 16], this.views[position >>> 16]];
      const at = position % CHUNK_WORDS;
      const balance = 4 * (at + Packed.BALANCE);
      const [lamports, rentEpoch] = [view.getBigUint64(balance, true), view.getBigUint64(balance + 8, true)];
      const key = new Uint8Array(chunk.buffer, 4 * (at + Packed.KEY), KEY_SIZE);
      yield [encodeBase58(key), accountOf(lamports, rentEpoch, packedBody(chunk, at))];
    }
  }

  private precedes(left: number, right: number): boolean {
    const leftView = this.views[left >>> 16];
    const rightView = this.views[right >>> 16];
    for (let i = 0; i < KEY_SIZE; i += 4) {
      const difference =
        leftView.getUint32(4 * (left % CHUNK_WORDS) + i) - rightView.getUint32(4 * (right % CHUNK_WORDS) + i);
      if (difference !== 0) return difference < 0;
    }
    return false;
  }
}
