import type { HostSyscallName } from "../program/syscall-table.js";
import type { InvokeContext } from "../runtime/invoke-context.js";

/** Each finds its arguments in `Cell.R1` and after, takes its cost from the meter, and returns r0. */
export type HostSyscalls = Record<HostSyscallName, (context: InvokeContext) => number>;

export const SUCCESS = 0;

// The costs that several families share, named as in `SVMTransactionExecutionCost`.
/** `syscall_base_cost` */
export const SYSCALL_BASE_COST = 100;
/** `mem_op_base_cost` */
export const MEMORY_BASE_COST = 10;
/** `cpi_bytes_per_unit` */
export const BYTES_PER_UNIT = 250;

export const costOfBytes = (bytes: number): number => Math.floor(bytes / BYTES_PER_UNIT);

/** Whether two ranges of host addresses share a byte. */
export const overlap = (left: number, leftLength: number, right: number, rightLength: number): boolean =>
  left < right + rightLength && right < left + leftLength;
