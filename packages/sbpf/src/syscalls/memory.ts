// memcpy, memmove, memset and memcmp. Programs call these far more often than any other syscall, so they are written in
// WebAssembly. Each takes r1 to r3 (memcmp: to r4) and the meter, and returns the meter.

import { writeCompare, writeCopy } from "../memory/byte-functions.js";
import { MAX_REGION_BYTES } from "../memory/layout.js";
import { translateAddress } from "../memory/translate-address.js";
import { type MemorySyscallName, SYSCALLS } from "../program/syscall-table.js";
import type { CodeWriter } from "../wasm/code-writer.js";
import type { DefinedFunction } from "../wasm/module-writer.js";
import { Op, Type } from "../wasm/opcodes.js";
import { BYTES_PER_UNIT, MEMORY_BASE_COST } from "./syscall.js";

// Parameters and locals. The last two are the host addresses that r1 and r2 point to.
const [R1, R2, R3, R4] = [0, 1, 2, 3];
const [LENGTH, ENTRY, DIFFERENCE, FIRST, SECOND] = [5, 6, 7, 8, 9];

/** Sets `host` to the host address of the r3 bytes that a register points to. */
function translateRange(code: CodeWriter, register: number, host: number, isStore: boolean): void {
  code.get(register).get(R3).op(Op.I64_ADD).i64(1).op(Op.I64_SUB);
  translateAddress(code, register, ENTRY, isStore);
  code.set(host);
}

/** What each does with a length above 0. */
const OPERATIONS: Record<MemorySyscallName, (code: CodeWriter) => void> = {
  sol_memcpy_(code) {
    translateRange(code, R1, FIRST, true);
    translateRange(code, R2, SECOND, false);
    // The ranges must not overlap.
    code.get(R1).get(R2).op(Op.I64_SUB).get(R3).op(Op.I64_LT_U).trapIf();
    code.get(R2).get(R1).op(Op.I64_SUB).get(R3).op(Op.I64_LT_U).trapIf();
    writeCopy(code, FIRST, SECOND, LENGTH);
  },
  sol_memmove_(code) {
    translateRange(code, R1, FIRST, true);
    translateRange(code, R2, SECOND, false);
    code.get(FIRST).get(SECOND).get(LENGTH).memoryCopy();
  },
  sol_memset_(code) {
    translateRange(code, R1, FIRST, true);
    code.get(FIRST).get(R2).op(Op.I32_WRAP_I64).get(LENGTH).memoryFill();
  },
  sol_memcmp_(code) {
    translateRange(code, R1, FIRST, false);
    translateRange(code, R2, SECOND, false);
    writeCompare(code, FIRST, SECOND, LENGTH, DIFFERENCE);
  },
};

/** memcmp stores its result as an aligned i32 at r4. */
function storeDifference(code: CodeWriter): void {
  code.get(R4).op(Op.I32_WRAP_I64).i32(3).op(Op.I32_AND).trapIf();
  translateAddress(code.get(R4).i64(3).op(Op.I64_ADD), R4, ENTRY, true);
  code.get(DIFFERENCE).access(Op.I32_STORE);
}

export const MEMORY_SYSCALLS: readonly DefinedFunction[] = SYSCALLS.filter(({ isWasm }) => isWasm).map(
  ({ name, argumentCount }) => ({
    name,
    parameters: [...new Array(argumentCount).fill(Type.I64), Type.I32],
    results: [Type.I32],
    write(code) {
      const meter = argumentCount;
      code.locals([SECOND - meter, Type.I32]);
      code.get(R3).i64(MAX_REGION_BYTES).op(Op.I64_GE_U).trapIf();
      code.get(R3).op(Op.I32_WRAP_I64).set(LENGTH);
      // The cost is the larger of the base cost and that of the bytes.
      code.get(meter).get(LENGTH).i32(BYTES_PER_UNIT).op(Op.I32_DIV_U).i32(MEMORY_BASE_COST);
      code
        .get(LENGTH)
        .i32(MEMORY_BASE_COST * BYTES_PER_UNIT)
        .op(Op.I32_GT_U)
        .op(Op.SELECT);
      code.op(Op.I32_SUB).tee(meter).i32(0).op(Op.I32_LT_S).trapIf();
      OPERATIONS[name as MemorySyscallName](code.get(LENGTH).if());
      code.end();
      if (name === "sol_memcmp_") storeDifference(code);
      code.get(meter);
    },
  }),
);
