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
const MARKER = "ProgramDerivedAddress";
const NO_ADDRESS = 1;
/** At most 10 MB. */
const MAX_CACHED = 16_384;

const SEEDS = Areas.SEEDS.start;
/** Where `derive` leaves an address. */
export const DERIVED = Areas.SEEDS.end - KEY_SIZE;

/** Derives programs' addresses. A program derives the same few again and again, so it remembers them. */
export class AddressDeriver {
  /** By the seeds and the program: the address, or "" if that is on the curve. Each string has a character for a byte. */
  private readonly cache = new Map<string, string>();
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
    const { memory, cache } = this;
    const { buffer } = memory;
    const end = SEEDS + seedsLength + KEY_SIZE;
    memory.copy(SEEDS + seedsLength, program, KEY_SIZE);
    const key = buffer.toString("latin1", SEEDS, end);
    const known = cache.get(key);
    if (known === "") return false;
    const address =
      known ?? hash("sha256", memory.bytes.subarray(SEEDS, end + buffer.write(MARKER, end)), "binary");
    for (let at = 0; at < KEY_SIZE; at++) buffer[DERIVED + at] = address.charCodeAt(at);
    if (known !== undefined) return true;
    const isValid = !this.isOnCurve(DERIVED);
    if (cache.size === MAX_CACHED) cache.clear();
    cache.set(key, isValid ? address : "");
    return isValid;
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
