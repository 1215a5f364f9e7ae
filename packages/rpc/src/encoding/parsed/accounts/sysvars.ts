import { getF64Decoder } from "@solana/kit";
import * as client from "@solana/sysvars";
import type { Account } from "#bindings";
import type { State } from "../../../chain.js";
import { float } from "../../../protocol/json-rpc.js";
import { u64Text } from "../codecs.js";

const clock = client.getSysvarClockDecoder();

/** Every bank has a Clock. */
export const readClock = (state: State): client.SysvarClock =>
  clock.decode((state.account(client.SYSVAR_CLOCK_ADDRESS) as Account).data);

export const feeCalculator = (lamports: bigint | string): object => ({
  feeCalculator: { lamportsPerSignature: String(lamports) },
});

function slotHistory(data: Uint8Array): object {
  const { bits, nextSlot } = client.getSysvarSlotHistoryDecoder().decode(data);
  const lowestFirst = (word: bigint): string => [...word.toString(2).padStart(64, "0")].reverse().join("");
  return { nextSlot, bits: bits.map(lowestFirst).join("") };
}

function epochRewards(data: Uint8Array): object {
  const rewards = client.getSysvarEpochRewardsDecoder().decode(data);
  const { totalPoints, totalRewards, distributedRewards } = rewards;
  return {
    ...rewards,
    totalPoints: String(totalPoints),
    totalRewards: String(totalRewards),
    distributedRewards: String(distributedRewards),
  };
}

const recentBlockhashes = (data: Uint8Array): object =>
  client
    .getSysvarRecentBlockhashesDecoder()
    .decode(data)
    .map((entry) => ({ ...entry, ...feeCalculator(entry.feeCalculator.lamportsPerSignature) }));

const SYSVARS: Record<string, [type: string, parse: (data: Uint8Array) => object]> = {
  [client.SYSVAR_CLOCK_ADDRESS]: ["clock", clock.decode],
  [client.SYSVAR_EPOCH_SCHEDULE_ADDRESS]: ["epochSchedule", client.getSysvarEpochScheduleDecoder().decode],
  [client.SYSVAR_EPOCH_REWARDS_ADDRESS]: ["epochRewards", epochRewards],
  [client.SYSVAR_LAST_RESTART_SLOT_ADDRESS]: [
    "lastRestartSlot",
    client.getSysvarLastRestartSlotDecoder().decode,
  ],
  [client.SYSVAR_RECENT_BLOCKHASHES_ADDRESS]: ["recentBlockhashes", recentBlockhashes],
  [client.SYSVAR_RENT_ADDRESS]: ["rent", (data) => ({ lamportsPerByte: u64Text.decode(data) })],
  [client.SYSVAR_SLOT_HASHES_ADDRESS]: ["slotHashes", client.getSysvarSlotHashesDecoder().decode],
  [client.SYSVAR_SLOT_HISTORY_ADDRESS]: ["slotHistory", slotHistory],
  [client.SYSVAR_STAKE_HISTORY_ADDRESS]: ["stakeHistory", client.getSysvarStakeHistoryDecoder().decode],
  SysvarFees111111111111111111111111111111111: ["fees", (data) => feeCalculator(u64Text.decode(data))],
  SysvarRewards111111111111111111111111111111: [
    "rewards",
    (data) => ({ validatorPointValue: float(getF64Decoder().decode(data)) }),
  ],
};

export function parseSysvar({ data }: Account, address: string): object | undefined {
  const known = SYSVARS[address];
  return known && { type: known[0], info: known[1](data) };
}
