import { NONE } from "./id-list.js";
import { RoughSort } from "./rough-sort.js";

// Per id.
/** Its position in the heap plus one, IN_RUN, UNSORTED minus its position among the unsorted, or 0. */
const POSITION = 0;
const NEXT = 1;
const PREVIOUS = 2;
const NODE_WORDS = 3;
const IN_RUN = -1;
const UNSORTED = -2;
/** Below this many ids, the heap is faster than a sort. */
const MIN_SORT_SIZE = 128;

/**
 * Distinct ids below `capacity`: highest priority first, then lowest `order`.
 *
 * Ids that arrive already sorted, as equal priorities do, join a linked list (the run) and cost constant time. The
 * others stay unsorted until the first id is asked for. Then a large burst is roughly sorted into the run, and whatever
 * is still out of order goes to a four-way heap.
 */
export class PriorityQueue {
  size = 0;
  private readonly nodes: Int32Array;
  /** Per id: priority, then order. */
  private readonly keys: Float64Array;
  private first = NONE;
  private last = NONE;
  private readonly heap: Int32Array;
  /** The priority at each position of the heap, so that sifting reads neighbouring memory. */
  private readonly heapPriorities: Float64Array;
  private heapSize = 0;
  private readonly unsorted: Int32Array;
  private unsortedCount = 0;
  private readonly sorter = new RoughSort();

  constructor(capacity: number) {
    this.nodes = new Int32Array(NODE_WORDS * capacity);
    this.keys = new Float64Array(2 * capacity);
    this.unsorted = new Int32Array(capacity);
    this.heap = new Int32Array(capacity);
    this.heapPriorities = new Float64Array(capacity);
  }

  has(id: number): boolean {
    return this.nodes[NODE_WORDS * id + POSITION] !== 0;
  }

  push(id: number, priority: number, order: number): void {
    const { keys } = this;
    keys[2 * id] = priority;
    keys[2 * id + 1] = order;
    this.size++;
    if (this.unsortedCount === 0 && this.append(id)) return;
    this.nodes[NODE_WORDS * id + POSITION] = UNSORTED - this.unsortedCount;
    this.unsorted[this.unsortedCount++] = id;
  }

  /** The first id, or NONE. */
  peek(): number {
    if (this.unsortedCount > 0) this.orderUnsorted();
    const { first } = this;
    if (this.heapSize === 0) return first;
    const top = this.heap[0];
    return first !== NONE && this.precedes(first, top) ? first : top;
  }

  /** Removes and returns the first id, or NONE. */
  pop(): number {
    const id = this.peek();
    if (id !== NONE) this.remove(id);
    return id;
  }

  /** False if `id` was not queued. */
  remove(id: number): boolean {
    const { nodes } = this;
    const at = NODE_WORDS * id;
    const position = nodes[at + POSITION];
    if (position === 0) return false;
    nodes[at + POSITION] = 0;
    this.size--;
    if (position === IN_RUN) {
      const next = nodes[at + NEXT];
      const previous = nodes[at + PREVIOUS];
      if (previous === NONE) this.first = next;
      else nodes[NODE_WORDS * previous + NEXT] = next;
      if (next === NONE) this.last = previous;
      else nodes[NODE_WORDS * next + PREVIOUS] = previous;
    } else if (position <= UNSORTED) {
      const last = this.unsorted[--this.unsortedCount];
      this.unsorted[UNSORTED - position] = last;
      if (last !== id) nodes[NODE_WORDS * last + POSITION] = position;
    } else {
      const last = this.heap[--this.heapSize];
      if (last !== id) this.siftUp(this.sinkHole(position - 1), last);
    }
    return true;
  }

  /** Appends `id` to the run. Returns false if `id` belongs before its end. */
  private append(id: number): boolean {
    const { nodes, last } = this;
    if (last === NONE) this.first = id;
    else if (this.precedes(last, id)) nodes[NODE_WORDS * last + NEXT] = id;
    else return false;
    nodes[NODE_WORDS * id + POSITION] = IN_RUN;
    nodes[NODE_WORDS * id + NEXT] = NONE;
    nodes[NODE_WORDS * id + PREVIOUS] = last;
    this.last = id;
    return true;
  }

  private orderUnsorted(): void {
    const { unsorted, nodes } = this;
    let count = this.unsortedCount;
    const runSize = this.size - this.heapSize - count;
    // The run is sorted again with the burst, so it must not be much larger than the burst.
    if (count >= MIN_SORT_SIZE && 2 * count >= runSize) {
      unsorted.copyWithin(runSize, 0, count);
      for (let id = this.first, at = 0; id !== NONE; id = nodes[NODE_WORDS * id + NEXT]) unsorted[at++] = id;
      count += runSize;
      this.first = this.last = NONE;
      this.sorter.sort(unsorted, count, this.keys);
    }
    for (let at = 0; at < count; at++)
      if (!this.append(unsorted[at])) this.siftUp(this.heapSize++, unsorted[at]);
    this.unsortedCount = 0;
  }

  private precedes(left: number, right: number): boolean {
    const { keys } = this;
    if (keys[2 * left] !== keys[2 * right]) return keys[2 * left] > keys[2 * right];
    return keys[2 * left + 1] < keys[2 * right + 1];
  }

  /** Moves a hole down to a leaf, where the heap's last id most likely belongs. */
  private sinkHole(start: number): number {
    const { heap, heapPriorities, nodes, heapSize } = this;
    let hole = start;
    for (let child = (hole << 2) + 1; child < heapSize; child = (hole << 2) + 1) {
      let best = NONE;
      if (child + 3 < heapSize) {
        // Branchless, because these comparisons are unpredictable.
        const first = heapPriorities[child];
        const second = heapPriorities[child + 1];
        const third = heapPriorities[child + 2];
        const fourth = heapPriorities[child + 3];
        const left = child + +(second > first);
        const right = child + 2 + +(fourth > third);
        if (first !== second && third !== fourth && heapPriorities[left] !== heapPriorities[right])
          best = left + Math.imul(right - left, +(heapPriorities[right] > heapPriorities[left]));
      }
      if (best === NONE) best = this.bestOf(child, Math.min(child + 4, heapSize));
      const id = heap[best];
      heap[hole] = id;
      heapPriorities[hole] = heapPriorities[best];
      nodes[NODE_WORDS * id + POSITION] = hole + 1;
      hole = best;
    }
    return hole;
  }

  /** The position from `start` up to `end` whose id goes first. */
  private bestOf(start: number, end: number): number {
    const { heap } = this;
    let best = start;
    for (let other = start + 1; other < end; other++)
      if (this.precedes(heap[other], heap[best])) best = other;
    return best;
  }

  private siftUp(start: number, id: number): void {
    const { heap, heapPriorities, keys, nodes } = this;
    const priority = keys[2 * id];
    let hole = start;
    while (hole > 0) {
      const parent = (hole - 1) >> 2;
      const above = heapPriorities[parent];
      const parentId = heap[parent];
      if (above > priority || (above === priority && keys[2 * parentId + 1] <= keys[2 * id + 1])) break;
      heap[hole] = parentId;
      heapPriorities[hole] = above;
      nodes[NODE_WORDS * parentId + POSITION] = hole + 1;
      hole = parent;
    }
    heap[hole] = id;
    heapPriorities[hole] = priority;
    nodes[NODE_WORDS * id + POSITION] = hole + 1;
  }
}
