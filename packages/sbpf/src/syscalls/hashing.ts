import { createHash } from "node:crypto";
import { decline } from "../decline.js";
import { Cell } from "../memory/layout.js";
import { Slice } from "../memory/vm-memory.js";
import { type HostSyscalls, MEMORY_BASE_COST, SUCCESS } from "./syscall.js";

/** `sha256_base_cost` */
const BASE_COST = 85;
/** `sha256_byte_cost` is 1, and is charged for every second byte. */
const BYTES_PER_UNIT = 2;
/** `sha256_max_slices` */
const MAX_SLICES = 20_000;
const DIGEST_BYTES = 32;

export const HASHING = {
  sol_sha256(context) {
    const { memory } = context;
    const count = memory.length(Cell.R2);
    if (count > MAX_SLICES) decline("RULE_VIOLATION");
    context.consume(BASE_COST);
    const result = memory.writable(Cell.R3, DIGEST_BYTES);
    const slices = memory.readable(Cell.R1, count * Slice.SIZE, 8);
    const hash = createHash("sha256");
    for (let slice = slices; slice < slices + count * Slice.SIZE; slice += Slice.SIZE) {
      const length = memory.length(slice + Slice.LENGTH);
      const start = memory.readable(slice, length);
      context.consume(Math.max(MEMORY_BASE_COST, Math.floor(length / BYTES_PER_UNIT)));
      hash.update(memory.bytes.subarray(start, start + length));
    }
    memory.buffer.write(hash.digest("binary"), result, "latin1");
    return SUCCESS;
  },
} satisfies Partial<HostSyscalls>;
