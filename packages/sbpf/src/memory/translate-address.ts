import type { CodeWriter } from "../wasm/code-writer.js";
import { Op } from "../wasm/opcodes.js";
import { PageTable } from "./layout.js";

/**
 * Writes the check of a range of a program's memory. It takes the i64 address of the range's last byte from the stack,
 * traps unless the whole range is accessible, and leaves the host address of its first byte.
 *
 * @param first the i64 local that holds the address of the first byte
 * @param entry an i32 local that it may overwrite
 */
export function translateAddress(code: CodeWriter, first: number, entry: number, isStore: boolean): void {
  const table = isStore ? PageTable.STORES : PageTable.LOADS;
  // If the range wraps around, its first byte is in no region, whose end of 0 fails every address.
  code
    .get(first)
    .i64(PageTable.SHIFT)
    .op(Op.I64_SHR_U)
    .op(Op.I32_WRAP_I64)
    .i32(PageTable.MASK)
    .op(Op.I32_AND);
  code.tee(entry).access(Op.I64_LOAD, table + PageTable.END);
  code.op(Op.I64_GE_U).trapIf();
  code.get(first).op(Op.I32_WRAP_I64);
  code.get(entry).access(Op.I32_LOAD, table + PageTable.DELTA);
  code.op(Op.I32_ADD);
}
