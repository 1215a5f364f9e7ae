// All accounts, in the shared heap: a chained hash table of fixed-size entries that move only in a compaction.
//
// An entry exists for each address that a transaction has named, with zero lamports if there is no account.
// Finding, creating and changing entries needs the heap's lock. Reading an entry needs only its account lock.
//
// The store of a fork lies over a parent that never changes, and copies an account from there when it is first named.

import { randomInt } from "node:crypto";
import { classifyKey, KnownProgram, sameKey } from "#bindings";
import type { Forward, Relocatable } from "./compaction.js";
import { HeapLog } from "./heap-log.js";
import {
  type AccountBody,
  EXECUTABLE,
  LENGTH_MASK,
  NON_SYSTEM_OWNER,
  Packed,
  PLAIN_BODY,
  packedBody,
  packedWords,
} from "./packed-account.js";
import { Roots, type SharedHeap } from "./shared-heap.js";

/** The address of an account's record in the heap; 0 is none. */
export type AccountEntry = number;

export type { AccountBody };

const BUCKETS = Roots.ACCOUNTS;
const BUCKET_MASK = BUCKETS + 1;
const SEED = BUCKETS + 2;
const ENTRY_COUNT = BUCKETS + 3;
const LIVE_COUNT = BUCKETS + 4;
const TOUCHED = BUCKETS + 5;
/** Advances with each block and each snapshot. An entry carries the stamp of its last write. */
const STAMP = BUCKETS + 6;
const BLOCK_STAMP = BUCKETS + 7;
const SNAPSHOT_STAMP = BUCKETS + 8;
const SAVES_OLD_VALUES = BUCKETS + 9;
const OLD_VALUES = BUCKETS + 10;
/** The empty entries that the last sweep kept, since they hide an account of the parent. */
const HIDING_COUNT = BUCKETS + 11;

const KEY = 0;
const NEXT = 8;
// Locks stay out of the undo log: a replacement worker clears all of its predecessor's.
const WRITER = 9;
const READERS = 10;
const LAMPORTS = 12;
const RENT_EPOCH = 14;
const VERSION = 16;
const COST = 18;
const TOUCHED_STAMP = 20;
const NEXT_TOUCHED = 21;
const DATA = 22;
const SHAPE = 23;
const OWNER = 24;
export const ENTRY_WORDS = 32;

const INITIAL_BUCKETS = 2 ** 18;
/** A fork starts small, since it is made often and holds only what it uses. */
const INITIAL_FORK_BUCKETS = 2 ** 16;
const EMPTY_ENTRIES_KEPT = 100_000;

const bucketsFor = (entries: number): number => 2 ** (33 - Math.clz32(entries));

const sameBody = (left: AccountBody, right: AccountBody): boolean =>
  left.executable === right.executable &&
  Buffer.compare(left.owner, right.owner) === 0 &&
  Buffer.compare(left.data, right.data) === 0;

export class AccountStore implements Relocatable {
  /** Called before entries change buckets. */
  beforeRebuild: (() => void) | undefined = undefined;
  private readonly oldValues: HeapLog;

  constructor(
    private readonly heap: SharedHeap,
    private readonly parent?: AccountStore,
  ) {
    this.oldValues = new HeapLog(heap, OLD_VALUES);
  }

  initialize(): void {
    this.heap.words[SEED] = randomInt(2 ** 31);
    this.heap.words[STAMP] = this.heap.words[BLOCK_STAMP] = 1;
    this.rebuild(this.parent ? INITIAL_FORK_BUCKETS : INITIAL_BUCKETS);
  }

  get tableWords(): number {
    return this.heap.words[BUCKET_MASK] + 1;
  }

  /** The nearest store, from this one up, that has an entry for the address; the first of all if none has. */
  holderOf(source: DataView, offset: number): AccountStore {
    if (this.parent === undefined || this.findOwn(source, offset) !== 0) return this;
    return this.parent.holderOf(source, offset);
  }

  find(source: DataView, offset: number): AccountEntry {
    const entry = this.findOwn(source, offset);
    return entry === 0 && this.isInParent(source, offset) ? this.intern(source, offset) : entry;
  }

  intern(source: DataView, offset: number): AccountEntry {
    const bucket = this.bucket(source, offset);
    const found = this.search(bucket, source, offset);
    if (found !== 0) return found;
    const { heap } = this;
    const entry = heap.allocate(ENTRY_WORDS);
    const { words } = heap;
    for (let i = 0; i < 8; i++) words[entry + KEY + i] = source.getInt32(offset + 4 * i, true);
    for (let i = WRITER; i < ENTRY_WORDS; i++) words[entry + i] = 0;
    if (this.parent !== undefined) this.inherit(entry, this.parent.holderOf(source, offset));
    words[entry + NEXT] = words[bucket];
    heap.set(bucket, entry);
    heap.set(ENTRY_COUNT, words[ENTRY_COUNT] + 1);
    return entry;
  }

  /** Host only. Makes an entry for each of `ancestor`'s, so that this store no longer needs it. */
  internAll(ancestor: AccountStore): void {
    for (const entry of ancestor.entries()) {
      this.intern(ancestor.heap.view, 4 * (entry + KEY));
      this.growIfFull();
    }
  }

  /** Whether the entry holds an account, or hides one that was removed after a fork. */
  isNeeded(entry: AccountEntry): boolean {
    return this.exists(entry) || this.isInParent(this.heap.view, 4 * (entry + KEY));
  }

  key(entry: AccountEntry): Uint8Array {
    return this.heap.range(entry + KEY, 32);
  }

  /** Writes the address to eight words. */
  copyKey(entry: AccountEntry, target: Int32Array): void {
    const { words } = this.heap;
    for (let i = 0; i < 8; i++) target[i] = words[entry + KEY + i];
  }

  copyOwner(entry: AccountEntry, target: Int32Array, at: number): void {
    const { words } = this.heap;
    for (let i = 0; i < 8; i++) target[at + i] = words[entry + OWNER + i];
  }

  /** The first two bytes of the address. */
  keyPrefix(entry: AccountEntry): number {
    return this.heap.view.getUint16(4 * (entry + KEY));
  }

  /** Orders entries by the bytes of their addresses. */
  compareKeys(left: AccountEntry, right: AccountEntry, storeOfRight: AccountStore = this): number {
    const { view } = this.heap;
    const rightView = storeOfRight.heap.view;
    for (let i = 0; i < 32; i += 4) {
      const difference = view.getUint32(4 * (left + KEY) + i) - rightView.getUint32(4 * (right + KEY) + i);
      if (difference !== 0) return difference;
    }
    return 0;
  }

  exists(entry: AccountEntry): boolean {
    return (this.heap.words[entry + LAMPORTS] | this.heap.words[entry + LAMPORTS + 1]) !== 0;
  }

  lamports(entry: AccountEntry): bigint {
    return this.heap.longs[(entry + LAMPORTS) >>> 1];
  }

  rentEpoch(entry: AccountEntry): bigint {
    return this.heap.longs[(entry + RENT_EPOCH) >>> 1];
  }

  /** Grows with every change, so that a copy is stale exactly when its version differs. */
  version(entry: AccountEntry): number {
    return this.heap.floats[(entry + VERSION) >>> 1];
  }

  /** No data, owned by the System program, not executable: a wallet, or no account at all. */
  isPlain(entry: AccountEntry): boolean {
    return this.heap.words[entry + SHAPE] === 0;
  }

  isExecutable(entry: AccountEntry): boolean {
    return (this.heap.words[entry + SHAPE] & EXECUTABLE) !== 0;
  }

  dataLength(entry: AccountEntry): number {
    return this.heap.words[entry + SHAPE] & LENGTH_MASK;
  }

  /** The `KnownProgram` of the address. */
  keyKind(entry: AccountEntry): number {
    return classifyKey(this.heap.bytes, 4 * (entry + KEY));
  }

  /** The `KnownProgram` of the owner. */
  ownerKind(entry: AccountEntry): number {
    return classifyKey(this.heap.bytes, 4 * (entry + OWNER));
  }

  /** Views into the store, valid while the account's lock or the heap's is held. */
  body(entry: AccountEntry): AccountBody {
    return {
      data: this.data(entry),
      owner: this.heap.range(entry + OWNER, 32),
      executable: this.isExecutable(entry),
    };
  }

  /** A view, as for `body`. */
  data(entry: AccountEntry): Uint8Array {
    return this.heap.range(this.heap.words[entry + DATA], this.dataLength(entry));
  }

  isOwnedBy(entry: AccountEntry, owner: Uint8Array): boolean {
    return sameKey(this.heap.bytes, 4 * (entry + OWNER), owner, 0);
  }

  /** Copies lamports and rent epoch, four words, without making a BigInt. */
  readBalance(entry: AccountEntry, target: Int32Array, at: number): void {
    const { words } = this.heap;
    for (let i = 0; i < 4; i++) target[at + i] = words[entry + LAMPORTS + i];
  }

  /** Cost units charged to the account in the open block. */
  cost(entry: AccountEntry): number {
    return this.isTouched(entry) ? this.heap.floats[(entry + COST) >>> 1] : 0;
  }

  /** Sets the four words that `readBalance` reads, with the version and the block's cost so far. */
  update(entry: AccountEntry, balance: Int32Array, at: number, version: number, cost: number): void {
    const { heap } = this;
    if (heap.words[SAVES_OLD_VALUES] !== 0) this.saveOldValue(entry);
    const { words, floats } = heap;
    const existed = this.exists(entry);
    heap.save(entry + LAMPORTS, DATA - LAMPORTS);
    for (let i = 0; i < 4; i++) words[entry + LAMPORTS + i] = balance[at + i];
    floats[(entry + VERSION) >>> 1] = version;
    floats[(entry + COST) >>> 1] = cost;
    if (existed !== this.exists(entry)) heap.set(LIVE_COUNT, words[LIVE_COUNT] + (existed ? -1 : 1));
    this.touch(entry);
  }

  /** Data always goes to a fresh block, so that undoing the write is undoing a pointer. */
  replaceBody(entry: AccountEntry, { data, owner, executable }: AccountBody): void {
    const { heap } = this;
    if (heap.words[SAVES_OLD_VALUES] !== 0) this.saveOldValue(entry);
    const oldLength = heap.words[entry + SHAPE] & LENGTH_MASK;
    // Allocating comes first, since it can throw and the host has no undo log.
    const block = data.length > 0 ? heap.allocate(Math.ceil(data.length / 4)) : 0;
    if (oldLength > 0) heap.free(heap.words[entry + DATA], Math.ceil(oldLength / 4));
    heap.bytes.set(data, 4 * block);
    heap.save(entry + DATA, ENTRY_WORDS - DATA);
    heap.bytes.set(owner, 4 * (entry + OWNER));
    let ownerBits = 0;
    for (let i = 0; i < 8; i++) ownerBits |= heap.words[entry + OWNER + i];
    heap.words[entry + DATA] = block;
    heap.words[entry + SHAPE] =
      data.length | (executable ? EXECUTABLE : 0) | (ownerBits === 0 ? 0 : NON_SYSTEM_OWNER);
  }

  /** Host only. Makes an account equal to that of another store; one that is equal already stays untouched. */
  copyFrom(source: AccountStore, original: AccountEntry, beforeChange: (entry: AccountEntry) => void): void {
    const entry = this.intern(source.heap.view, 4 * (original + KEY));
    beforeChange(entry);
    const { words } = source.heap;
    let isSame = this.isPlain(entry) && source.isPlain(original);
    if (!isSame) {
      const body = source.body(original);
      isSame = sameBody(this.body(entry), body);
      if (!isSame) this.replaceBody(entry, body);
    }
    for (let i = LAMPORTS; i < VERSION; i++) isSame &&= this.heap.words[entry + i] === words[original + i];
    if (!isSame) this.update(entry, words, original + LAMPORTS, source.version(original), 0);
  }

  /** Whether LiteSVM derives more from the account than a copy: a program, its data, or a sysvar. */
  affectsRuntime(entry: AccountEntry): boolean {
    return (
      this.isExecutable(entry) ||
      this.keyKind(entry) !== KnownProgram.OTHER ||
      this.ownerKind(entry) === KnownProgram.UPGRADEABLE_LOADER
    );
  }

  /**
   * Host only. Returns, packed, what the accounts written since the last call held at that time. With `keepSaving`,
   * the next call does likewise.
   */
  takeOldValues(keepSaving: boolean): Int32Array[] {
    const { words } = this.heap;
    words[SAVES_OLD_VALUES] = keepSaving ? 1 : 0;
    words[SNAPSHOT_STAMP] = ++words[STAMP];
    return this.oldValues.take();
  }

  packedWords(entry: AccountEntry): number {
    return packedWords(this.heap.words[entry + SHAPE]);
  }

  pack(entry: AccountEntry, target: Int32Array, at: number): void {
    const { words } = this.heap;
    const shape = words[entry + SHAPE];
    const cost = this.cost(entry);
    for (let i = 0; i < 8; i++) target[at + Packed.KEY + i] = words[entry + KEY + i];
    this.readBalance(entry, target, at + Packed.BALANCE);
    target[at + Packed.COST_LOW] = cost;
    target[at + Packed.COST_HIGH] = cost / 2 ** 32;
    target[at + Packed.SHAPE] = shape;
    if (shape === 0) return;
    this.copyOwner(entry, target, at + Packed.OWNER);
    const data = words[entry + DATA];
    target.set(words.subarray(data, data + packedWords(shape) - Packed.DATA), at + Packed.DATA);
  }

  /** Host only. Writes packed accounts. Returns whether one of them affects the runtime, before or after. */
  load(packed: Int32Array): boolean {
    const view = new DataView(packed.buffer, packed.byteOffset, packed.byteLength);
    let affectsRuntime = false;
    for (let at = 0; at < packed.length; at += packedWords(packed[at + Packed.SHAPE])) {
      const entry = this.intern(view, 4 * (at + Packed.KEY));
      const body = packedBody(packed, at);
      affectsRuntime ||= this.affectsRuntime(entry);
      if (body !== PLAIN_BODY || !this.isPlain(entry)) {
        this.replaceBody(entry, body);
        affectsRuntime ||= this.affectsRuntime(entry);
      }
      const cost = (packed[at + Packed.COST_LOW] >>> 0) + packed[at + Packed.COST_HIGH] * 2 ** 32;
      // A new version, never the old one: a worker may hold other contents under that number.
      this.update(entry, packed, at + Packed.BALANCE, this.version(entry) + 1, cost);
      this.growIfFull();
    }
    return affectsRuntime;
  }

  /** Whether the open block has written or charged the account. */
  isTouched(entry: AccountEntry): boolean {
    return this.isWrittenSince(entry, BLOCK_STAMP);
  }

  /** Whether `worker` could take the lock. Its own locks never conflict. */
  canLock(entry: AccountEntry, worker: number, write: boolean): boolean {
    const { words } = this.heap;
    const writer = words[entry + WRITER];
    if (writer !== 0) return writer === worker + 1;
    if (!write) return true;
    const half = worker >>> 5;
    return ((words[entry + READERS + half] & ~(1 << worker)) | words[entry + READERS + 1 - half]) === 0;
  }

  lock(entry: AccountEntry, worker: number, write: boolean): void {
    if (write) this.heap.words[entry + WRITER] = worker + 1;
    else this.heap.words[entry + READERS + (worker >>> 5)] |= 1 << worker;
  }

  unlock(entry: AccountEntry, worker: number): void {
    const { words } = this.heap;
    if (words[entry + WRITER] === worker + 1) words[entry + WRITER] = 0;
    words[entry + READERS + (worker >>> 5)] &= ~(1 << worker);
  }

  /** Its own, without those that only a parent has: all, or those of a range of buckets. */
  entries(from = 0, to = this.tableWords): AccountEntry[] {
    const { words } = this.heap;
    const entries: AccountEntry[] = [];
    if (words[BUCKETS] === 0) return entries;
    for (let bucket = words[BUCKETS] + from, end = words[BUCKETS] + to; bucket < end; bucket++) {
      for (let entry = words[bucket]; entry !== 0; entry = words[entry + NEXT]) entries.push(entry);
    }
    return entries;
  }

  /** The entries written or charged in the open block. */
  touched(): AccountEntry[] {
    const { words } = this.heap;
    const entries: AccountEntry[] = [];
    for (let entry = words[TOUCHED]; entry !== 0; entry = words[entry + NEXT_TOUCHED]) entries.push(entry);
    return entries;
  }

  /** Host only. Resets the block's costs. Returns true if it also dropped empty entries, to be reused. */
  startBlock(): boolean {
    this.resetCosts();
    const { words } = this.heap;
    const needed = words[LIVE_COUNT] + words[HIDING_COUNT];
    const sweep = words[ENTRY_COUNT] > 2 * needed + EMPTY_ENTRIES_KEPT;
    if (sweep) {
      this.rebuild(Math.max(INITIAL_BUCKETS, bucketsFor(needed)), (entry) => this.isNeeded(entry));
      this.heap.words[HIDING_COUNT] = this.heap.words[ENTRY_COUNT] - this.heap.words[LIVE_COUNT];
    }
    this.growIfFull();
    return sweep;
  }

  /** Host only. Afterwards no entry counts as touched. */
  resetCosts(): void {
    if (this.heap.words[SAVES_OLD_VALUES] !== 0)
      for (const entry of this.touched()) if (this.cost(entry) > 0) this.saveOldValue(entry);
    const { words } = this.heap;
    words[TOUCHED] = 0;
    words[BLOCK_STAMP] = ++words[STAMP];
  }

  /** Host only. */
  growIfFull(): void {
    const entries = this.heap.words[ENTRY_COUNT];
    if (entries > this.heap.words[BUCKET_MASK]) this.rebuild(bucketsFor(entries));
  }

  listBlocks(report: (address: number, wordCount: number) => void): void {
    const { words } = this.heap;
    report(words[BUCKETS], this.tableWords);
    for (const entry of this.entries()) {
      report(entry, ENTRY_WORDS);
      if (words[entry + DATA] !== 0) report(words[entry + DATA], Math.ceil(this.dataLength(entry) / 4));
    }
    this.oldValues.listBlocks(report);
  }

  relocate(forward: Forward): void {
    const { words } = this.heap;
    const follow = (link: number): number => (words[link] = forward(words[link]));
    for (let bucket = follow(BUCKETS), end = bucket + this.tableWords; bucket < end; bucket++)
      for (let entry = follow(bucket); entry !== 0; entry = follow(entry + NEXT)) follow(entry + DATA);
    for (let entry = follow(TOUCHED); entry !== 0; ) entry = follow(entry + NEXT_TOUCHED);
    this.oldValues.relocate(forward);
  }

  private findOwn(source: DataView, offset: number): AccountEntry {
    return this.search(this.bucket(source, offset), source, offset);
  }

  private isInParent(source: DataView, offset: number): boolean {
    if (this.parent === undefined) return false;
    const holder = this.parent.holderOf(source, offset);
    const entry = holder.findOwn(source, offset);
    return entry !== 0 && holder.exists(entry);
  }

  /** Fills a new entry from an ancestor's, which does not count as a write. */
  private inherit(entry: AccountEntry, holder: AccountStore): void {
    const { heap } = this;
    const original = holder.findOwn(heap.view, 4 * (entry + KEY));
    if (original === 0 || !holder.exists(original)) return;
    if (!holder.isPlain(original)) this.replaceBody(entry, holder.body(original));
    holder.readBalance(original, heap.words, entry + LAMPORTS);
    heap.set(LIVE_COUNT, heap.words[LIVE_COUNT] + 1);
  }

  /** Compares ages, since stamps wrap around. */
  private isWrittenSince(entry: AccountEntry, root: number): boolean {
    const { words } = this.heap;
    return (words[STAMP] - words[entry + TOUCHED_STAMP]) >>> 0 <= (words[STAMP] - words[root]) >>> 0;
  }

  /** The caller has saved the entry's stamp and link in the undo log. */
  private touch(entry: AccountEntry): void {
    const { words } = this.heap;
    if (words[entry + TOUCHED_STAMP] === words[STAMP]) return;
    if (!this.isTouched(entry)) {
      words[entry + NEXT_TOUCHED] = words[TOUCHED];
      this.heap.set(TOUCHED, entry);
    }
    words[entry + TOUCHED_STAMP] = words[STAMP];
  }

  private saveOldValue(entry: AccountEntry): void {
    if (this.isWrittenSince(entry, SNAPSHOT_STAMP)) return;
    const { heap } = this;
    const at = this.oldValues.append(this.packedWords(entry));
    this.pack(entry, heap.words, at);
    heap.save(entry + COST, DATA - COST);
    heap.floats[(entry + COST) >>> 1] = this.cost(entry);
    this.touch(entry);
  }

  private rebuild(bucketCount: number, keep: (entry: AccountEntry) => boolean = () => true): void {
    const { heap } = this;
    this.beforeRebuild?.();
    const entries = this.entries();
    const buckets = heap.allocateZeroed(bucketCount);
    if (heap.words[BUCKETS] !== 0) heap.free(heap.words[BUCKETS], heap.words[BUCKET_MASK] + 1);
    const { words } = heap;
    words[BUCKETS] = buckets;
    words[BUCKET_MASK] = bucketCount - 1;
    for (const entry of entries) {
      if (keep(entry)) {
        const bucket = this.bucket(heap.view, 4 * (entry + KEY));
        words[entry + NEXT] = words[bucket];
        words[bucket] = entry;
      } else {
        heap.free(entry, ENTRY_WORDS);
        words[ENTRY_COUNT]--;
      }
    }
  }

  /** The word that starts an address's chain. Senders choose addresses, so the hash is seeded and covers all 32 bytes. */
  bucket(source: DataView, offset: number): number {
    const { words } = this.heap;
    let hash = words[SEED];
    for (let i = 0; i < 32; i += 4) {
      const word = source.getInt32(offset + i, true);
      hash = (Math.imul(hash ^ word, 0x9e3779b1) + Math.imul((hash + word) >>> 16, words[SEED] | 1)) | 0;
      hash ^= hash >>> 15;
    }
    return words[BUCKETS] + (hash & words[BUCKET_MASK]);
  }

  bucketIndex(entry: AccountEntry): number {
    return this.bucket(this.heap.view, 4 * (entry + KEY)) - this.heap.words[BUCKETS];
  }

  private search(bucket: number, source: DataView, offset: number): AccountEntry {
    const { words } = this.heap;
    for (let entry = words[bucket]; entry !== 0; entry = words[entry + NEXT]) {
      let i = 0;
      while (i < 8 && words[entry + KEY + i] === source.getInt32(offset + 4 * i, true)) i++;
      if (i === 8) return entry;
    }
    return 0;
  }
}
