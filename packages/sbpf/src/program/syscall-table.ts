import { symbolHash } from "./symbol-hash.js";

/** The syscalls that run in WebAssembly, with how many registers each reads. */
const MEMORY_SYSCALLS = { sol_memcpy_: 3, sol_memmove_: 3, sol_memset_: 3, sol_memcmp_: 4 } as const;

/** Those that run in JavaScript. */
const HOST_SYSCALLS = {
  abort: 0,
  sol_panic_: 4,
  sol_log_: 2,
  sol_log_64_: 5,
  sol_log_compute_units_: 0,
  sol_log_data: 2,
  sol_log_pubkey: 1,
  sol_sha256: 3,
  sol_create_program_address: 4,
  sol_try_find_program_address: 5,
  sol_get_clock_sysvar: 1,
  sol_get_rent_sysvar: 1,
  sol_get_epoch_schedule_sysvar: 1,
  sol_get_epoch_rewards_sysvar: 1,
  sol_get_last_restart_slot: 1,
  sol_get_sysvar: 4,
  sol_set_return_data: 2,
  sol_get_return_data: 3,
  sol_get_stack_height: 0,
  sol_invoke_signed_c: 5,
  sol_invoke_signed_rust: 5,
  /** Stands for every other one. */
  unsupported: 0,
} as const;

export type MemorySyscallName = keyof typeof MEMORY_SYSCALLS;
export type HostSyscallName = keyof typeof HOST_SYSCALLS;

export interface Syscall {
  name: string;
  /** It reads r1 up to this register. */
  argumentCount: number;
  /**
   * It takes its arguments and the meter as parameters, and returns the meter. A host syscall finds them in their
   * `Cell`s, and returns r0.
   */
  isWasm: boolean;
  returns: boolean;
}

export const SYSCALLS: readonly Syscall[] = Object.entries({ ...MEMORY_SYSCALLS, ...HOST_SYSCALLS }).map(
  ([name, argumentCount]) => ({
    name,
    argumentCount,
    isWasm: name in MEMORY_SYSCALLS,
    returns: !["abort", "sol_panic_", "unsupported"].includes(name),
  }),
);

const BY_KEY = new Map(
  SYSCALLS.slice(0, -1).map(({ name }, index) => [symbolHash(Buffer.from(name)), index]),
);

/** The position in `SYSCALLS` of the one that a call names. */
export const syscallOf = (key: number): number => BY_KEY.get(key) ?? SYSCALLS.length - 1;
