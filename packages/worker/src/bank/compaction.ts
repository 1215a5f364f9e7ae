// A freed block serves only its own size class, or a smaller one once the heap cannot grow. Compaction returns free
// blocks of every size to the top of the heap, by sliding the live ones down in the order of their addresses.

import { GRANULE_WORDS, type SharedHeap } from "./shared-heap.js";

/** Where the block that started at `address` is now. 0 stays 0. */
export type Forward = (address: number) => number;

/** A structure with blocks in the heap. */
export interface Relocatable {
  /** Reports every block, with the size that it was allocated with. */
  listBlocks(report: (address: number, wordCount: number) => void): void;
  /** Updates every address that it stores. The blocks have already moved. */
  relocate(forward: Forward): void;
}

/** More than the granules in a heap, so that an address and a size fit one sortable double. */
const GRANULES = 2 ** 26;

/** Host only, while no worker uses the heap. `owners` must hold all of its blocks. */
export function compact(heap: SharedHeap, owners: readonly Relocatable[]): Forward {
  heap.commit();
  const found: number[] = [];
  const report = (address: number, wordCount: number): void =>
    void found.push((address * GRANULES + heap.blockWords(wordCount)) / GRANULE_WORDS);
  for (const owner of owners) owner.listBlocks(report);

  // Adjacent blocks move together, as one run.
  const starts: number[] = [];
  const targets: number[] = [];
  let top = heap.bottom;
  const blocks = Float64Array.from(found).sort();
  const startOf = (index: number): number => Math.floor(blocks[index] / GRANULES) * GRANULE_WORDS;
  for (let index = 0; index < blocks.length; ) {
    const start = startOf(index);
    let end = start;
    while (index < blocks.length && startOf(index) === end)
      end += (blocks[index++] % GRANULES) * GRANULE_WORDS;
    if (start !== top) heap.words.copyWithin(top, start, end);
    starts.push(start);
    targets.push(top);
    top += end - start;
  }
  heap.truncate(top);

  const forward = (address: number): number => {
    if (address === 0) return 0;
    let run = 0;
    for (let last = starts.length - 1; run < last; ) {
      const middle = (run + last + 1) >>> 1;
      if (starts[middle] <= address) run = middle;
      else last = middle - 1;
    }
    return address - starts[run] + targets[run];
  };
  for (const owner of owners) owner.relocate(forward);
  return forward;
}
