// The syscalls that log, and the two with which a program panics.

import { isUtf8 } from "node:buffer";
import { KEY_SIZE } from "#bindings";
import { decline } from "../decline.js";
import { Cell } from "../memory/layout.js";
import { Slice, type VmMemory } from "../memory/vm-memory.js";
import { panicFailure } from "../runtime/failures.js";
import { Line } from "../runtime/transaction-log.js";
import { type HostSyscalls, SUCCESS, SYSCALL_BASE_COST } from "./syscall.js";

/** `log_64_units` */
const LOG_64_COST = 100;
/** `log_pubkey_units` */
const LOG_PUBKEY_COST = 100;
const MAX_ASCII = 0x7f;

/** The host address of the text at r1. */
function textOf(memory: VmMemory, length: number): number {
  const { bytes } = memory;
  const text = memory.readable(Cell.R1, length);
  let bits = 0;
  for (let at = text; at < text + length; at++) bits |= bytes[at];
  return bits <= MAX_ASCII || isUtf8(bytes.subarray(text, text + length)) ? text : decline("RULE_VIOLATION");
}

export const LOGGING = {
  sol_log_(context) {
    const { memory, log } = context;
    const length = memory.length(Cell.R2);
    context.consume(Math.max(SYSCALL_BASE_COST, length));
    log.addBytes(Line.MESSAGE, textOf(memory, length), length);
    return SUCCESS;
  },

  sol_log_64_(context) {
    context.consume(LOG_64_COST);
    const values = [Cell.R1, Cell.R2, Cell.R3, Cell.R4, Cell.R5].map((cell) => context.memory.u64(cell));
    context.log.addText(`Program log: ${values.map((value) => `0x${value.toString(16)}`).join(", ")}`);
    return SUCCESS;
  },

  sol_log_compute_units_(context) {
    context.consume(SYSCALL_BASE_COST);
    context.log.addText(`Program consumption: ${context.remainingUnits} units remaining`);
    return SUCCESS;
  },

  sol_log_pubkey(context) {
    context.consume(LOG_PUBKEY_COST);
    context.log.addBytes(Line.ADDRESS, context.memory.readable(Cell.R1, KEY_SIZE), KEY_SIZE);
    return SUCCESS;
  },

  sol_log_data(context) {
    const { memory, log } = context;
    const count = memory.length(Cell.R2);
    context.consume(SYSCALL_BASE_COST * (1 + count));
    const fields = memory.readable(Cell.R1, count * Slice.SIZE, 8);
    if (count === 0) log.addBytes(Line.DATA, 0, 0);
    for (let field = fields; field < fields + count * Slice.SIZE; field += Slice.SIZE) {
      const length = memory.length(field + Slice.LENGTH);
      context.consume(length);
      log.addBytes(field === fields ? Line.DATA : Line.MORE_DATA, memory.readable(field, length), length);
    }
    return SUCCESS;
  },

  abort(context) {
    context.consume(0);
    throw panicFailure("SBF program panicked");
  },

  sol_panic_(context) {
    const { memory } = context;
    const length = memory.length(Cell.R2);
    context.consume(length);
    const text = textOf(memory, length);
    const file = memory.buffer.toString("utf8", text, text + length);
    throw panicFailure(`SBF program Panicked in ${file} at ${memory.u64(Cell.R3)}:${memory.u64(Cell.R4)}`);
  },
} satisfies Partial<HostSyscalls>;
