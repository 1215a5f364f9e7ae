// Which messages have been included, and when: an open-addressed table in the shared heap.
// A message contains its blockhash, so its hash alone identifies it. All calls need the heap's lock.

import { hash, randomInt } from "node:crypto";
import type { TransactionView } from "#bindings";
import { Roots, type SharedHeap } from "./shared-heap.js";

/** As Agave does, we keep 20 bytes of a message's hash. */
export const MESSAGE_HASH_WORDS = 5;

const TABLE = Roots.STATUSES;
const MASK = TABLE + 1;
const COUNT = TABLE + 2;
const SEED = TABLE + 3;

const SLOT = MESSAGE_HASH_WORDS;
const ROW_WORDS = SLOT + 1;
const INITIAL_ROWS = 2 ** 16;
const MAX_LOAD = 0.6;
/** Twice a blockhash's lifetime. An older duplicate is rejected for its expired blockhash. */
const SLOTS_KEPT = 300;

/** Writes the message's identity. The first word is never 0, which marks an empty row. */
export function hashMessage(view: TransactionView, target: Int32Array, at: number): void {
  const message = view.bytes.subarray(view.messageOffset, view.messageOffset + view.messageLength);
  // A string, because a Buffer for the digest would cost more than the hashing.
  const digest = hash("sha256", message, "binary");
  for (let word = 0; word < MESSAGE_HASH_WORDS; word++) {
    const i = 4 * word;
    target[at + word] =
      digest.charCodeAt(i) |
      (digest.charCodeAt(i + 1) << 8) |
      (digest.charCodeAt(i + 2) << 16) |
      (digest.charCodeAt(i + 3) << 24);
  }
  target[at] ||= 1;
}

export function sameMessage(left: Int32Array, leftAt: number, right: Int32Array, rightAt: number): boolean {
  for (let i = 0; i < MESSAGE_HASH_WORDS; i++) if (left[leftAt + i] !== right[rightAt + i]) return false;
  return true;
}

export class StatusCache {
  /** @param expires false where blockhashes do not expire, so that every duplicate is detected */
  constructor(
    private readonly heap: SharedHeap,
    private readonly expires: boolean,
  ) {}

  initialize(): void {
    const table = this.heap.allocate(INITIAL_ROWS * ROW_WORDS);
    this.heap.words.set([table, INITIAL_ROWS - 1, 0, randomInt(2 ** 31) | 1], TABLE);
  }

  /** The slot in which the message was included, or -1. */
  find(message: Int32Array, at: number, currentSlot: number): number {
    const { words } = this.heap;
    const row = this.probe(words[TABLE], words[MASK], message, at);
    return words[row] === 0 ? -1 : currentSlot - this.age(row, currentSlot);
  }

  /** Where a search for the message would start. Without the lock it is only a hint. */
  firstRow(message: Int32Array, at: number): number {
    const { words } = this.heap;
    return words[TABLE] + this.firstIndex(words[MASK], message, at) * ROW_WORDS;
  }

  /** Call before adding up to `count` messages. */
  reserve(count: number, currentSlot: number): void {
    const { heap } = this;
    if (heap.words[COUNT] + count > MAX_LOAD * heap.words[MASK]) this.rebuild(count, currentSlot);
    heap.set(COUNT, heap.words[COUNT] + count);
  }

  add(message: Int32Array, at: number, slot: number): void {
    const { words } = this.heap;
    const row = this.probe(words[TABLE], words[MASK], message, at);
    this.heap.save(row, 1);
    for (let i = 0; i < MESSAGE_HASH_WORDS; i++) words[row + i] = message[at + i];
    words[row + SLOT] = slot;
  }

  /** Rows hold the low 32 bits of their slot. */
  private age(row: number, currentSlot: number): number {
    return (currentSlot - this.heap.words[row + SLOT]) >>> 0;
  }

  /**
   * The secret multiplier keeps a sender from grinding messages into one run of rows. Taking the high bits
   * keeps rows in the same order in a table of any size, so that a rebuild walks memory in sequence.
   */
  private firstIndex(mask: number, message: Int32Array, at: number): number {
    return Math.imul(message[at + 1], this.heap.words[SEED]) >>> Math.clz32(mask);
  }

  private probe(table: number, mask: number, message: Int32Array, at: number): number {
    const { words } = this.heap;
    for (let index = this.firstIndex(mask, message, at); ; index = (index + 1) & mask) {
      const row = table + index * ROW_WORDS;
      if (words[row] === 0 || sameMessage(words, row, message, at)) return row;
    }
  }

  private rebuild(extra: number, currentSlot: number): void {
    const { heap } = this;
    const old = heap.words[TABLE];
    const oldEnd = old + (heap.words[MASK] + 1) * ROW_WORDS;
    const maxAge = this.expires ? SLOTS_KEPT : Number.POSITIVE_INFINITY;
    const kept = (row: number): boolean => heap.words[row] !== 0 && this.age(row, currentSlot) <= maxAge;
    let count = 0;
    for (let row = old; row < oldEnd; row += ROW_WORDS) if (kept(row)) count++;
    let rows = INITIAL_ROWS;
    while (count + extra > 0.6 * MAX_LOAD * rows) rows *= 2;

    const table = heap.allocateZeroed(rows * ROW_WORDS);
    const { words } = heap;
    for (let row = old; row < oldEnd; row += ROW_WORDS) {
      if (!kept(row)) continue;
      const target = this.probe(table, rows - 1, words, row);
      for (let i = 0; i < ROW_WORDS; i++) words[target + i] = words[row + i];
    }
    heap.free(old, oldEnd - old);
    heap.set(TABLE, table);
    heap.set(MASK, rows - 1);
    heap.set(COUNT, count);
  }
}
