// Which messages have been included, and when: an open-addressed table in the shared heap.
// A message contains its blockhash, so its hash alone identifies it. All calls need the heap's lock.

import { hash, randomInt } from "node:crypto";
import type { TransactionView } from "#bindings";
import type { Forward, Relocatable } from "./compaction.js";
import { HeapLog } from "./heap-log.js";
import { Roots, type SharedHeap } from "./shared-heap.js";

/** As Agave does, we keep 20 bytes of a message's hash. */
export const MESSAGE_HASH_WORDS = 5;

const TABLE = Roots.STATUSES;
const MASK = TABLE + 1;
const COUNT = TABLE + 2;
const SEED = TABLE + 3;
const LOGS_CHANGES = TABLE + 4;
/** The slot in which the log of changes began. */
const LOG_SLOT = TABLE + 5;
/** Rows that were added or dropped. Toggling each, last first, undoes that. */
const CHANGES = TABLE + 6;

const SLOT = MESSAGE_HASH_WORDS;
const ROW_WORDS = SLOT + 1;
const INITIAL_ROWS = 2 ** 16;
/** A fork starts small, since it is made often and holds only its own blocks. */
const INITIAL_FORK_ROWS = 2 ** 12;
const MAX_LOAD = 0.6;

/** Rows hold the low 32 bits of their slot. */
const ageOf = (slot: number, currentSlot: number): number => (currentSlot - slot) >>> 0;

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

export class StatusCache implements Relocatable {
  private readonly changes: HeapLog;

  /**
   * @param maxBlockhashAge infinite where blockhashes do not expire, so that every duplicate is detected
   * @param parent holds what was included before a fork, and never changes
   */
  constructor(
    private readonly heap: SharedHeap,
    private readonly maxBlockhashAge: () => number,
    private readonly parent?: StatusCache,
  ) {
    this.changes = new HeapLog(heap, CHANGES);
  }

  initialize(): void {
    const rows = this.parent ? INITIAL_FORK_ROWS : INITIAL_ROWS;
    const table = this.heap.allocateZeroed(rows * ROW_WORDS);
    this.heap.words.set([table, rows - 1, 0, randomInt(2 ** 31) | 1], TABLE);
  }

  /** How many messages it holds itself. */
  get size(): number {
    return this.heap.words[COUNT];
  }

  get tableWords(): number {
    return (this.heap.words[MASK] + 1) * ROW_WORDS;
  }

  /** The slot in which the message was included, or -1. */
  find(message: Int32Array, at: number, currentSlot: number): number {
    const { words } = this.heap;
    const row = this.probe(words[TABLE], words[MASK], message, at);
    if (words[row] !== 0) return currentSlot - ageOf(words[row + SLOT], currentSlot);
    return this.parent === undefined ? -1 : this.parent.find(message, at, currentSlot);
  }

  /** Where a search for the message would start. Without the lock it is only a hint. */
  firstRow(message: Int32Array, at: number): number {
    const { words } = this.heap;
    return words[TABLE] + this.firstIndex(words[MASK], message, at) * ROW_WORDS;
  }

  /** Call before adding up to `count` messages. Without `currentSlot`, none expires. */
  reserve(count: number, currentSlot?: number): void {
    this.makeRoom(count, currentSlot);
    this.heap.set(COUNT, this.size + count);
  }

  add(message: Int32Array, at: number, slot: number): void {
    const { words } = this.heap;
    const row = this.probe(words[TABLE], words[MASK], message, at);
    this.heap.save(row, 1);
    for (let i = 0; i < MESSAGE_HASH_WORDS; i++) words[row + i] = message[at + i];
    words[row + SLOT] = slot;
    if (words[LOGS_CHANGES] !== 0) this.logChange(row);
  }

  /** Host only. Returns the changes since the last call, for `revert`. Given the current slot, goes on logging. */
  takeChanges(slot: number | undefined): Int32Array[] {
    this.heap.words[LOGS_CHANGES] = slot === undefined ? 0 : 1;
    this.heap.words[LOG_SLOT] = slot ?? 0;
    return this.changes.take();
  }

  /** Host only. */
  revert(changes: readonly Int32Array[]): void {
    for (const rows of [...changes].reverse()) {
      for (let at = rows.length - ROW_WORDS; at >= 0; at -= ROW_WORDS) {
        const { words } = this.heap;
        const row = this.probe(words[TABLE], words[MASK], rows, at);
        if (words[row] !== 0) {
          this.remove(row);
          continue;
        }
        this.reserve(1);
        this.add(rows, at, rows[at + SLOT]);
      }
    }
  }

  /** A copy of its own rows, for `load`. */
  pack(): Int32Array {
    const { words } = this.heap;
    const rows = new Int32Array(this.size * ROW_WORDS);
    let used = 0;
    for (let row = words[TABLE], end = row + this.tableWords; row < end; row += ROW_WORDS)
      if (words[row] !== 0) for (let i = 0; i < ROW_WORDS; i++) rows[used++] = words[row + i];
    return rows.subarray(0, used);
  }

  /** Host only. Adds the rows that have not expired, and that it does not hold itself. */
  load(rows: Int32Array, currentSlot: number): void {
    this.makeRoom(rows.length / ROW_WORDS, currentSlot);
    const { words } = this.heap;
    for (let at = 0; at < rows.length; at += ROW_WORDS) {
      if (this.isExpired(rows[at + SLOT], currentSlot)) continue;
      if (words[this.probe(words[TABLE], words[MASK], rows, at)] !== 0) continue;
      words[COUNT]++;
      this.add(rows, at, rows[at + SLOT]);
    }
  }

  listBlocks(report: (address: number, wordCount: number) => void): void {
    report(this.heap.words[TABLE], this.tableWords);
    this.changes.listBlocks(report);
  }

  relocate(forward: Forward): void {
    this.heap.words[TABLE] = forward(this.heap.words[TABLE]);
    this.changes.relocate(forward);
  }

  private makeRoom(count: number, currentSlot: number | undefined): void {
    if (this.size + count > MAX_LOAD * this.heap.words[MASK]) this.rebuild(count, currentSlot);
  }

  /** Messages are kept for twice a blockhash's lifetime. An older duplicate is rejected for its expired blockhash. */
  private isExpired(slot: number, currentSlot: number | undefined): boolean {
    return currentSlot !== undefined && ageOf(slot, currentSlot) > 2 * this.maxBlockhashAge();
  }

  private logChange(row: number): void {
    const at = this.changes.append(ROW_WORDS);
    const { words } = this.heap;
    for (let i = 0; i < ROW_WORDS; i++) words[at + i] = words[row + i];
  }

  /** Host only. Moves later rows of the run back, so that a search still reaches them. */
  private remove(row: number): void {
    if (this.heap.words[LOGS_CHANGES] !== 0) this.logChange(row);
    const { words } = this.heap;
    const [table, mask] = [words[TABLE], words[MASK]];
    let hole = (row - table) / ROW_WORDS;
    for (let index = (hole + 1) & mask; words[table + index * ROW_WORDS] !== 0; index = (index + 1) & mask) {
      const next = table + index * ROW_WORDS;
      if (((index - this.firstIndex(mask, words, next)) & mask) < ((index - hole) & mask)) continue;
      words.copyWithin(table + hole * ROW_WORDS, next, next + ROW_WORDS);
      hole = index;
    }
    words[table + hole * ROW_WORDS] = 0;
    words[COUNT]--;
  }

  /** A row that was added after the log's first slot and has expired leaves no trace, which bounds the log. */
  private logExpiry(table: number, end: number, isExpired: (slot: number) => boolean): void {
    const { heap } = this;
    const isNew = (slot: number): boolean => ((slot - heap.words[LOG_SLOT]) | 0) > 0;
    const log: number[] = [];
    const keep = (source: Int32Array, at: number): void => {
      for (let i = 0; i < ROW_WORDS; i++) log.push(source[at + i]);
    };
    for (const rows of this.changes.take()) {
      for (let at = 0; at < rows.length; at += ROW_WORDS)
        if (!(isNew(rows[at + SLOT]) && isExpired(rows[at + SLOT]))) keep(rows, at);
    }
    const { words } = heap;
    for (let row = table; row < end; row += ROW_WORDS)
      if (words[row] !== 0 && !isNew(words[row + SLOT]) && isExpired(words[row + SLOT])) keep(words, row);
    const at = this.changes.append(log.length);
    heap.words.set(log, at);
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

  private rebuild(extra: number, currentSlot: number | undefined): void {
    const { heap } = this;
    const old = heap.words[TABLE];
    const oldEnd = old + this.tableWords;
    const isExpired = (slot: number): boolean => this.isExpired(slot, currentSlot);
    const kept = (row: number): boolean => heap.words[row] !== 0 && !isExpired(heap.words[row + SLOT]);
    let count = 0;
    for (let row = old; row < oldEnd; row += ROW_WORDS) if (kept(row)) count++;
    if (heap.words[LOGS_CHANGES] !== 0 && count < heap.words[COUNT]) this.logExpiry(old, oldEnd, isExpired);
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
