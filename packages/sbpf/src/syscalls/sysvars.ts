import { Address, decodeBase58, KEY_SIZE, sameKey } from "#bindings";
import { Cell } from "../memory/layout.js";
import type { InvokeContext } from "../runtime/invoke-context.js";
import { costOfBytes, type HostSyscalls, MEMORY_BASE_COST, SUCCESS } from "./syscall.js";

/** `sysvar_base_cost` */
const BASE_COST = 100;
const [OUT_OF_RANGE, NOT_FOUND] = [1, 2];

const EPOCH_SCHEDULE = "SysvarEpochSchedu1e111111111111111111111111";
const EPOCH_REWARDS = "SysvarEpochRewards1111111111111111111111111";
const LAST_RESTART_SLOT = "SysvarLastRestartS1ot1111111111111111111111";
/** Those that `sol_get_sysvar` finds. */
const READABLE = [
  Address.CLOCK_SYSVAR,
  Address.RENT_SYSVAR,
  Address.SLOT_HASHES_SYSVAR,
  EPOCH_SCHEDULE,
  EPOCH_REWARDS,
  LAST_RESTART_SLOT,
  "SysvarStakeHistory1111111111111111111111111",
].map((address) => ({ address, key: decodeBase58(address) }));
/** In the account, EpochSchedule's flag for warm-up takes one byte. In its struct, padding follows it. */
const WARM_UP_END = 17;
const WARM_UP_PADDING = 7;

/** Charges for a sysvar's Rust struct, and returns the host address at r1 for it, zeroed. */
function structAtR1(context: InvokeContext, size: number, alignment = 8): number {
  const { memory } = context;
  context.consume(BASE_COST + size);
  memory.requireBelowInput(Cell.R1);
  const target = memory.writable(Cell.R1, size, alignment);
  memory.zero(target, size);
  return target;
}

/** For a sysvar whose struct is its account's data, with any padding at the end. */
const getter =
  (address: string, size: number, alignment?: number) =>
  (context: InvokeContext): number => {
    context.memory.bytes.set(context.environment.sysvar(address), structAtR1(context, size, alignment));
    return SUCCESS;
  };

export const SYSVARS = {
  sol_get_clock_sysvar: getter(Address.CLOCK_SYSVAR, 40),
  sol_get_rent_sysvar: getter(Address.RENT_SYSVAR, 24),
  sol_get_epoch_rewards_sysvar: getter(EPOCH_REWARDS, 96, 16),
  sol_get_last_restart_slot: getter(LAST_RESTART_SLOT, 8),

  sol_get_epoch_schedule_sysvar(context) {
    const target = structAtR1(context, 40);
    const data = context.environment.sysvar(EPOCH_SCHEDULE);
    context.memory.bytes.set(data.subarray(0, WARM_UP_END), target);
    context.memory.bytes.set(data.subarray(WARM_UP_END), target + WARM_UP_END + WARM_UP_PADDING);
    return SUCCESS;
  },

  sol_get_sysvar(context) {
    const { memory } = context;
    const offset = memory.length(Cell.R3);
    const length = memory.length(Cell.R4);
    context.consume(BASE_COST + Math.max(MEMORY_BASE_COST, costOfBytes(length)));
    memory.requireBelowInput(Cell.R2);
    const target = memory.writable(Cell.R2, length);
    const id = memory.readable(Cell.R1, KEY_SIZE);
    const sysvar = READABLE.find(({ key }) => sameKey(key, 0, memory.bytes, id));
    if (sysvar === undefined) return NOT_FOUND;
    const data = context.environment.sysvar(sysvar.address);
    if (offset + length > data.length) return OUT_OF_RANGE;
    memory.copyIn(target, data, offset, length);
    return SUCCESS;
  },
} satisfies Partial<HostSyscalls>;
