import * as assert from "uvu/assert";

/** Takes the heap's address space in blocks of at least `words`. Pages that are never touched take no memory. */
export function exhaust(heap, words) {
  while (!heap.tryLock(10));
  for (let size = 2 ** 29; size >= words; size /= 2) {
    try {
      for (;;) heap.allocate(size);
    } catch (error) {
      assert.instance(error, RangeError);
    }
  }
  heap.unlock();
}
