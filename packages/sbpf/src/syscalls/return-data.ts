import { KEY_SIZE } from "#bindings";
import { decline } from "../decline.js";
import { Areas, Cell } from "../memory/layout.js";
import { costOfBytes, type HostSyscalls, overlap, SUCCESS, SYSCALL_BASE_COST } from "./syscall.js";

/** `MAX_RETURN_DATA` */
const MAX_RETURN_BYTES = 1024;

export const RETURN_DATA = {
  sol_set_return_data(context) {
    const { memory } = context;
    const length = memory.length(Cell.R2);
    context.consume(SYSCALL_BASE_COST + costOfBytes(length));
    if (length > MAX_RETURN_BYTES) decline("RULE_VIOLATION");
    memory.copy(Areas.RETURN_DATA.start, memory.readable(Cell.R1, length), length);
    context.returnProgram = context.frame.program;
    context.returnLength = length;
    return SUCCESS;
  },

  /** Returns the length of all the data, however much was asked for. */
  sol_get_return_data(context) {
    const { memory, returnLength } = context;
    context.consume(SYSCALL_BASE_COST);
    const length = Math.min(Number(memory.u64(Cell.R2)), returnLength);
    if (length === 0) return returnLength;
    context.consume(costOfBytes(length + KEY_SIZE));
    const data = memory.writable(Cell.R1, length);
    const program = memory.writable(Cell.R3, KEY_SIZE);
    if (overlap(data, length, program, KEY_SIZE)) decline("RULE_VIOLATION");
    memory.copy(data, Areas.RETURN_DATA.start, length);
    memory.copy(program, context.accounts.record(context.returnProgram), KEY_SIZE);
    return returnLength;
  },
} satisfies Partial<HostSyscalls>;
