import type { Forward, Relocatable } from "./compaction.js";
import type { SharedHeap } from "./shared-heap.js";

const PREVIOUS = 0;
const USED = 1;
const CAPACITY = 2;
const HEADER_WORDS = 4;
const CHUNK_WORDS = 2 ** 14 - 16;

/** An append-only sequence of records in the shared heap, in chunks that hold whole records. Needs the heap's lock. */
export class HeapLog implements Relocatable {
  /** @param root the word that holds the address of the newest chunk */
  constructor(
    private readonly heap: SharedHeap,
    private readonly root: number,
  ) {}

  /** The address of a new record, for the caller to fill. The heap's typed arrays may be replaced by the call. */
  append(wordCount: number): number {
    const { heap, root } = this;
    let chunk = heap.words[root];
    if (chunk === 0 || heap.words[chunk + USED] + wordCount > heap.words[chunk + CAPACITY]) {
      const capacity = Math.max(CHUNK_WORDS, wordCount);
      chunk = heap.allocate(HEADER_WORDS + capacity);
      heap.words.set([heap.words[root], 0, capacity], chunk);
      heap.set(root, chunk);
    }
    const used = heap.words[chunk + USED];
    heap.set(chunk + USED, used + wordCount);
    return chunk + HEADER_WORDS + used;
  }

  /** Empties the log, and returns copies of its chunks, oldest first. */
  take(): Int32Array[] {
    const { heap } = this;
    const { words } = heap;
    const chunks: Int32Array[] = [];
    for (let chunk = words[this.root]; chunk !== 0; chunk = words[chunk + PREVIOUS]) {
      chunks.push(words.slice(chunk + HEADER_WORDS, chunk + HEADER_WORDS + words[chunk + USED]));
      heap.free(chunk, HEADER_WORDS + words[chunk + CAPACITY]);
    }
    heap.set(this.root, 0);
    return chunks.reverse();
  }

  listBlocks(report: (address: number, wordCount: number) => void): void {
    const { words } = this.heap;
    for (let chunk = words[this.root]; chunk !== 0; chunk = words[chunk + PREVIOUS])
      report(chunk, HEADER_WORDS + words[chunk + CAPACITY]);
  }

  relocate(forward: Forward): void {
    const { words } = this.heap;
    for (let link = this.root; words[link] !== 0; link = words[link] + PREVIOUS)
      words[link] = forward(words[link]);
  }
}
