// The VM's one WebAssembly memory. A program sees 64-bit addresses, whose high half names a region. A page table turns
// them into host addresses, which are offsets in this memory, and it holds only the running program's own regions.
//
// Most of the memory is never touched, and so takes address space alone.

import { WASM_PAGE_BYTES } from "../wasm/engine.js";

const KIB = 1024;
const MIB = 1024 * KIB;

/** The high half of a program's addresses. */
export const Region = { READ_ONLY: 0, PROGRAM: 1, STACK: 2, HEAP: 3, INPUT: 4 } as const;

export const PAGE_BYTES = 4096;
/** `Config::stack_frame_size` */
export const FRAME_BYTES = 4096;
/** `MAX_CALL_DEPTH` */
export const MAX_FRAMES = 64;
/** `MAX_INSTRUCTION_STACK_DEPTH` */
export const MAX_STACK_HEIGHT = 5;

/** From one frame to the next. In sBPF version 0 an unmapped gap follows each, and the host's copy has it too. */
export const frameStride = (version: number): number => (version === 0 ? 2 : 1) * FRAME_BYTES;

/** Words that compiled code and the runtime share. */
export const Cell = {
  /** The compute units that are left: an i32, which compiled code keeps in a local between syscalls. */
  METER: 8,
  /** The host address of the deepest frame that the running program has entered. */
  DEEPEST_FRAME: 12,
  /** r0, once a program has exited. */
  EXIT_CODE: 16,
  /** A syscall's arguments. */
  R1: 24,
  R2: 32,
  R3: 40,
  R4: 48,
  R5: 56,
  /** The address that an indirect call goes to. */
  CALL_TARGET: 64,
} as const;

/**
 * An entry is the program's address just past the accessible range that the page is in (a u64; 0 if there is none), and
 * what to add to the low half of an address to get the host's (an i32). Its place is `(address >> SHIFT) & MASK`, which
 * keeps 3 bits of the region and 15 of the page. An address with any other bit set is above every end, so it fails too.
 */
export const PageTable = {
  SHIFT: 8,
  MASK: 0x0707fff0,
  ENTRY_BYTES: 16,
  END: 0,
  DELTA: 8,
  /** Where the entries for loads start. Those for stores are interleaved with them, in the bits that MASK leaves out. */
  LOADS: 8 * KIB,
  STORES: 8 * KIB + 512 * KIB,
} as const;

/** No region is this large, and no syscall can take more. */
export const MAX_REGION_BYTES = 128 * MIB;

export interface Area {
  readonly start: number;
  readonly end: number;
}

let used = 128 * MIB;
function area(bytes: number): Area {
  used += bytes;
  return { start: used - bytes, end: used };
}

/** A power of two, so that a frame's offset in its stack is the low bits of its host address. */
export const STACK_BYTES = MAX_FRAMES * frameStride(0);
/** `MAX_HEAP_FRAME_BYTES` */
export const HEAP_BYTES = 256 * KIB;

/** Everything above the page table. */
export const Areas = {
  /** One stack and one heap for each level of the instruction stack. */
  STACKS: area(MAX_STACK_HEIGHT * STACK_BYTES),
  HEAPS: area(MAX_STACK_HEIGHT * HEAP_BYTES),
  /** The seeds of an address, while it is derived. */
  SEEDS: area(KIB),
  ADDRESS_CACHE: area(4 * MIB),
  /** The addresses that a CPI signs for. */
  SIGNERS: area(KIB),
  /** The operands of the test for a point of the curve. */
  CURVE: area(KIB),
  RETURN_DATA: area(KIB),
  ACCOUNT_RECORDS: area(60 * KIB),
  /** The data of every instruction of the transaction: at most 64, of 10 KiB. */
  TRACE: area(768 * KIB),
  LOG: area(4 * MIB),
  ACCOUNT_DATA: area(32 * MIB),
  /** The input of each level of the instruction stack, one after another. */
  INPUTS: area(48 * MIB),
  /** The read-only data of the programs that have run. */
  READ_ONLY: area(32 * MIB),
} as const;

export const MEMORY_PAGES = Math.ceil(used / WASM_PAGE_BYTES);

/** The next multiple of 8. */
export const aligned = (bytes: number): number => (bytes + 7) & ~7;
