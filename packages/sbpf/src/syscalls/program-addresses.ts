import { hash } from "node:crypto";
import { KEY_SIZE } from "#bindings";
import { decline } from "../decline.js";
import { Areas, Cell } from "../memory/layout.js";
import { Slice, type VmMemory } from "../memory/vm-memory.js";
import { createCurveTest } from "./curve.js";
import { type HostSyscalls, overlap, SUCCESS } from "./syscall.js";

/** `create_program_address_units`, for each address that is tried. */
const DERIVATION_COST = 1500;
/** `MAX_SEEDS` and `MAX_SEED_LEN` */
export const MAX_SEEDS = 16;
const MAX_SEED_BYTES = 32;
const MARKER = new TextEncoder().encode("ProgramDerivedAddress");
const NO_ADDRESS = 1;

/** An entry of the cache: the length of the seeds and the program, whether the address is valid, and then all three. */
const Cached = { LENGTH: 0, IS_VALID: 4, ADDRESS: 8, INPUT: 40, SIZE: 256 };
const CACHE_ENTRIES = (Areas.ADDRESS_CACHE.end - Areas.ADDRESS_CACHE.start) / Cached.SIZE;

const SEEDS = Areas.SEEDS.start;
/** Where `derive` leaves an address. */
export const DERIVED = Areas.SEEDS.end - KEY_SIZE;

/** Derives programs' addresses. A program derives the same few again and again, so it remembers them. */
export class AddressDeriver {
  private readonly isOnCurve: (key: number) => boolean;

  constructor(private readonly memory: VmMemory) {
    this.isOnCurve = createCurveTest(memory);
  }

  /** Joins the seeds that the pointer at `pointer` lists, for `derive`. Returns their length. */
  readSeeds(pointer: number, count: number, maxCount: number): number {
    const { memory } = this;
    if (count > maxCount) decline("RULE_VIOLATION");
    const seeds = memory.readable(pointer, count * Slice.SIZE, 8);
    let total = 0;
    for (let seed = seeds; seed < seeds + count * Slice.SIZE; seed += Slice.SIZE) {
      const length = memory.length(seed + Slice.LENGTH);
      if (length > MAX_SEED_BYTES) decline("RULE_VIOLATION");
      memory.copy(SEEDS + total, memory.readable(seed, length), length);
      total += length;
    }
    return total;
  }

  /** Writes the address to DERIVED and returns true, unless it is on the curve. `program` is a host address. */
  derive(seedsLength: number, program: number): boolean {
    const { memory } = this;
    const { words } = memory;
    const length = seedsLength + KEY_SIZE;
    memory.copy(SEEDS + seedsLength, program, KEY_SIZE);
    if (length > Cached.SIZE - Cached.INPUT) return this.compute(length);
    const entry = this.entryFor(length);
    if (words[(entry + Cached.LENGTH) >>> 2] === length && memory.equal(entry + Cached.INPUT, SEEDS, length))
      memory.copy(DERIVED, entry + Cached.ADDRESS, KEY_SIZE);
    else {
      words[(entry + Cached.IS_VALID) >>> 2] = this.compute(length) ? 1 : 0;
      words[(entry + Cached.LENGTH) >>> 2] = length;
      memory.copy(entry + Cached.ADDRESS, DERIVED, KEY_SIZE);
      memory.copy(entry + Cached.INPUT, SEEDS, length);
    }
    return words[(entry + Cached.IS_VALID) >>> 2] === 1;
  }

  /** Of two inputs that hash to one entry, the later takes it. */
  private entryFor(length: number): number {
    const { words } = this.memory;
    let mixed = 0;
    for (let word = SEEDS >>> 2, end = (SEEDS + length) >>> 2; word < end; word++)
      mixed = Math.imul(mixed ^ (mixed >>> 15) ^ words[word], 0x9e3779b1);
    return Areas.ADDRESS_CACHE.start + ((mixed >>> 16) % CACHE_ENTRIES) * Cached.SIZE;
  }

  private compute(length: number): boolean {
    const { memory } = this;
    memory.copyIn(SEEDS + length, MARKER, 0, MARKER.length);
    const address = hash("sha256", memory.range(SEEDS, length + MARKER.length), "binary");
    for (let at = 0; at < KEY_SIZE; at++) memory.bytes[DERIVED + at] = address.charCodeAt(at);
    return !this.isOnCurve(DERIVED);
  }
}

export const programAddressSyscalls = (deriver: AddressDeriver) =>
  ({
    sol_create_program_address(context) {
      const { memory } = context;
      context.consume(DERIVATION_COST);
      const length = deriver.readSeeds(Cell.R1, memory.length(Cell.R2), MAX_SEEDS);
      if (!deriver.derive(length, memory.readable(Cell.R3, KEY_SIZE))) return NO_ADDRESS;
      memory.copy(memory.writable(Cell.R4, KEY_SIZE), DERIVED, KEY_SIZE);
      return SUCCESS;
    },

    /** Tries one more seed, the bump, from 255 down to 1. */
    sol_try_find_program_address(context) {
      const { memory } = context;
      context.consume(DERIVATION_COST);
      const length = deriver.readSeeds(Cell.R1, memory.length(Cell.R2), MAX_SEEDS - 1);
      const program = memory.readable(Cell.R3, KEY_SIZE);
      for (let bump = 255; bump > 0; bump--) {
        memory.bytes[SEEDS + length] = bump;
        if (!deriver.derive(length + 1, program)) {
          context.consume(DERIVATION_COST);
          continue;
        }
        const address = memory.writable(Cell.R4, KEY_SIZE);
        const bumpTarget = memory.writable(Cell.R5, 1);
        if (overlap(address, KEY_SIZE, bumpTarget, 1)) decline("RULE_VIOLATION");
        memory.copy(address, DERIVED, KEY_SIZE);
        memory.bytes[bumpTarget] = bump;
        return SUCCESS;
      }
      return NO_ADDRESS;
    },
  }) satisfies Partial<HostSyscalls>;
