import { decline } from "../decline.js";
import { compile, createMemory, instantiate, type WasmMemory } from "../wasm/engine.js";
import { writeModule } from "../wasm/module-writer.js";
import { BYTE_FUNCTIONS, type ByteFunctions } from "./byte-functions.js";
import { MAX_REGION_BYTES, MEMORY_PAGES, PAGE_BYTES, PageTable, Region } from "./layout.js";

/** A Rust slice, as syscalls take lists of them. */
export const Slice = { POINTER: 0, LENGTH: 8, SIZE: 16 } as const;

const entryOf = (table: number, region: number, low: number): number =>
  table + (((region << (32 - PageTable.SHIFT)) | (low >>> PageTable.SHIFT)) & PageTable.MASK);

/**
 * The VM's memory and its page table. A program's pointers and lengths are 64 bits wide, so the methods take the host
 * address at which one is stored, which must be a multiple of 4.
 */
export class VmMemory {
  readonly memory: WasmMemory = createMemory(MEMORY_PAGES);
  private readonly whole = this.memory.buffer;
  readonly bytes = new Uint8Array(this.whole);
  readonly buffer = Buffer.from(this.whole);
  readonly words = new Int32Array(this.whole);
  readonly view = new DataView(this.whole);
  readonly copy: ByteFunctions["copy"];
  readonly zero: ByteFunctions["zero"];
  readonly equal: ByteFunctions["equal"];
  private readonly repeat: ByteFunctions["repeat"];

  constructor() {
    const module = compile(writeModule(MEMORY_PAGES, [], BYTE_FUNCTIONS));
    const functions = instantiate<ByteFunctions>(module, { memory: this.memory });
    this.copy = functions.copy;
    this.zero = functions.zero;
    this.equal = functions.equal;
    this.repeat = functions.repeat;
  }

  /** Makes `length` bytes at `host` accessible, from the page boundary `start` of a region on. */
  map(region: number, start: number, length: number, host: number, isWritable: boolean): void {
    if (length === 0) return;
    this.setEntries(PageTable.LOADS, region, start, length, host);
    if (isWritable) this.setEntries(PageTable.STORES, region, start, length, host);
  }

  unmap(region: number, start: number, length: number): void {
    const bytes = Math.ceil(length / PAGE_BYTES) * PageTable.ENTRY_BYTES;
    this.zero(entryOf(PageTable.LOADS, region, start), bytes);
    if (region >= Region.STACK) this.zero(entryOf(PageTable.STORES, region, start), bytes);
  }

  /** The host address of what the pointer at `pointer` points to. An empty range is valid anywhere. */
  readable(pointer: number, length: number, alignment = 1): number {
    return this.translate(PageTable.LOADS, pointer, length, alignment);
  }

  writable(pointer: number, length: number, alignment = 1): number {
    return this.translate(PageTable.STORES, pointer, length, alignment);
  }

  /** The u64 at `at`, which is a length or a count. One that no region could hold is declined. */
  length(at: number): number {
    const low = this.words[at >>> 2];
    return this.words[(at >>> 2) + 1] === 0 && low >= 0 && low < MAX_REGION_BYTES
      ? low
      : decline("RULE_VIOLATION");
  }

  /** Stores a u64 below 2^31. */
  setLength(at: number, value: number): void {
    this.words[at >>> 2] = value;
    this.words[(at >>> 2) + 1] = 0;
  }

  u64(at: number): bigint {
    return this.view.getBigUint64(at, true);
  }

  /** Whether the pointer at `pointer` is this address. */
  pointsTo(pointer: number, region: number, low: number): boolean {
    return this.words[pointer >>> 2] === low && this.words[(pointer >>> 2) + 1] === region;
  }

  /** Declines a pointer into the input or above it, where the runtime accepts none of its own arguments. */
  requireBelowInput(pointer: number): void {
    if (this.words[(pointer >>> 2) + 1] >>> 0 >= Region.INPUT) decline("RULE_VIOLATION");
  }

  sameKey(left: number, right: number): boolean {
    const { view } = this;
    for (let at = 0; at < 32; at += 4)
      if (view.getInt32(left + at, true) !== view.getInt32(right + at, true)) return false;
    return true;
  }

  /** A view of the bytes at a host address. It is made in half the time that `subarray` takes. */
  range(host: number, length: number): Uint8Array {
    return new Uint8Array(this.whole, host, length);
  }

  /** Copies from outside the VM. */
  copyIn(target: number, source: Uint8Array, offset: number, length: number): void {
    const { bytes } = this;
    for (let at = 0; at < length; at++) bytes[target + at] = source[offset + at];
  }

  private setEntries(table: number, region: number, start: number, length: number, host: number): void {
    const { words } = this;
    const entry = entryOf(table, region, start);
    words[(entry + PageTable.END) >>> 2] = start + length;
    words[((entry + PageTable.END) >>> 2) + 1] = region;
    words[(entry + PageTable.DELTA) >>> 2] = host - start;
    if (length > PAGE_BYTES) this.repeat(entry, Math.ceil(length / PAGE_BYTES));
  }

  private translate(table: number, pointer: number, length: number, alignment: number): number {
    if (length === 0) return 0;
    const { words } = this;
    const low = words[pointer >>> 2];
    const region = words[(pointer >>> 2) + 1];
    const entry = entryOf(table, region, low);
    const isValid =
      region >>> 0 <= Region.INPUT &&
      low >= 0 &&
      length <= words[(entry + PageTable.END) >>> 2] - low &&
      (low & (alignment - 1)) === 0;
    return isValid ? low + words[(entry + PageTable.DELTA) >>> 2] : decline("PROGRAM_FAULT");
  }
}
