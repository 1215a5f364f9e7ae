import { grown } from "./grown.js";
import { NONE } from "./id-list.js";

const CHILD = 0;
const SIBLING = 1;
/** The parent of a first child, else the sibling before. */
const BEFORE = 2;
/** The heap's number plus one; 0 for an id in no heap. */
const HEAP = 3;

/**
 * Any number of priority queues over one set of ids, each id in at most one: highest priority first, then
 * lowest `order`. They are pairing heaps linked through the ids, so an empty queue costs four bytes.
 */
export class HeapForest {
  /** Ids in all heaps together. */
  size = 0;
  private links: Int32Array;
  /** Per id: priority, then order. */
  private keys: Float64Array;
  /** Per heap: its first id plus one. */
  private roots = new Int32Array(64);

  constructor(capacity: number) {
    this.links = new Int32Array(4 * capacity);
    this.keys = new Float64Array(2 * capacity);
  }

  /** Makes room for ids below `capacity`. */
  reserve(capacity: number): void {
    this.links = grown(this.links, 4 * capacity);
    this.keys = grown(this.keys, 2 * capacity);
  }

  /** The first id of `heap`, or NONE. */
  peek(heap: number): number {
    return heap < this.roots.length ? this.roots[heap] - 1 : NONE;
  }

  /** The heap that holds `id`, or NONE. */
  heapOf(id: number): number {
    return this.links[4 * id + HEAP] - 1;
  }

  push(heap: number, id: number, priority: number, order: number): void {
    if (heap >= this.roots.length) this.roots = grown(this.roots, heap + 1);
    this.keys[2 * id] = priority;
    this.keys[2 * id + 1] = order;
    this.links[4 * id + CHILD] = NONE;
    this.links[4 * id + HEAP] = heap + 1;
    this.roots[heap] = this.meld(this.roots[heap] - 1, id) + 1;
    this.size++;
  }

  /** Removes and returns the first id of `heap`, or NONE. */
  pop(heap: number): number {
    const id = this.peek(heap);
    if (id !== NONE) this.remove(id);
    return id;
  }

  /** False if `id` was in no heap. */
  remove(id: number): boolean {
    const { links, roots } = this;
    const heap = this.heapOf(id);
    if (heap === NONE) return false;
    let root = roots[heap] - 1;
    if (root === id) root = NONE;
    else {
      const before = links[4 * id + BEFORE];
      const sibling = links[4 * id + SIBLING];
      links[4 * before + (links[4 * before + CHILD] === id ? CHILD : SIBLING)] = sibling;
      if (sibling !== NONE) links[4 * sibling + BEFORE] = before;
    }
    roots[heap] = this.meld(root, this.meldSiblings(links[4 * id + CHILD])) + 1;
    links[4 * id + HEAP] = 0;
    this.size--;
    return true;
  }

  /** Compares by the keys that the two ids were last pushed with. */
  precedes(left: number, right: number): boolean {
    const { keys } = this;
    if (keys[2 * left] !== keys[2 * right]) return keys[2 * left] > keys[2 * right];
    return keys[2 * left + 1] < keys[2 * right + 1];
  }

  private meld(left: number, right: number): number {
    if (left === NONE) return right;
    if (right === NONE) return left;
    const { links } = this;
    const parent = this.precedes(right, left) ? right : left;
    const child = left + right - parent;
    const sibling = links[4 * parent + CHILD];
    links[4 * child + SIBLING] = sibling;
    links[4 * child + BEFORE] = parent;
    if (sibling !== NONE) links[4 * sibling + BEFORE] = child;
    links[4 * parent + CHILD] = child;
    return parent;
  }

  /** Melds in pairs, then the pairs from last to first, which is what keeps the trees shallow. */
  private meldSiblings(first: number): number {
    const { links } = this;
    let pairs = NONE;
    for (let left = first; left !== NONE; ) {
      const right = links[4 * left + SIBLING];
      const next = right === NONE ? NONE : links[4 * right + SIBLING];
      const pair = this.meld(left, right);
      links[4 * pair + SIBLING] = pairs;
      pairs = pair;
      left = next;
    }
    let root = NONE;
    while (pairs !== NONE) {
      const next = links[4 * pairs + SIBLING];
      root = this.meld(root, pairs);
      pairs = next;
    }
    return root;
  }
}
