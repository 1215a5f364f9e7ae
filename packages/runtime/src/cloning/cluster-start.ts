import { createHash } from "node:crypto";
import { Address, encodeBase58, KEY_SIZE, NUMERIC_PARAMETERS } from "#bindings";
import { decodeClock, type GenesisOptions } from "#worker";
import type { ClusterAccounts } from "./cluster-accounts.js";

const EPOCH_SCHEDULE_SYSVAR = "SysvarEpochSchedu1e111111111111111111111111";
const COUNT_BYTES = 8;
/** A blockhash and its fee rate. */
const RECENT_BLOCKHASH_BYTES = KEY_SIZE + 8;

/** What a chain takes from the cluster that it starts from. */
export type ClusterStart = Pick<GenesisOptions, "lamportsPerByte" | "slotsPerEpoch"> & {
  slot: number;
  unixTime: number;
  blockhashes: string[];
};

/** The oldest first. */
function blockhashesOf(sysvar: Buffer): string[] {
  const blockhashes: string[] = [];
  const count = sysvar.length < COUNT_BYTES ? 0 : sysvar.readUInt32LE(0);
  for (
    let at = COUNT_BYTES;
    blockhashes.length < count && at + KEY_SIZE <= sysvar.length;
    at += RECENT_BLOCKHASH_BYTES
  )
    blockhashes.unshift(encodeBase58(sysvar, at, KEY_SIZE));
  return blockhashes;
}

function inRange(name: keyof typeof NUMERIC_PARAMETERS, value: number): number | undefined {
  const { min, max } = NUMERIC_PARAMETERS[name];
  return Number.isInteger(value) && value >= min && value <= max ? value : undefined;
}

/** Reads the cluster's sysvars. The chain starts in the slot after the one that they are of. */
export async function readClusterStart(cluster: ClusterAccounts): Promise<ClusterStart> {
  const addresses = [
    Address.CLOCK_SYSVAR,
    Address.RENT_SYSVAR,
    EPOCH_SCHEDULE_SYSVAR,
    Address.RECENT_BLOCKHASHES_SYSVAR,
  ];
  const sysvars = await cluster.getAll(addresses);
  const [clock, rent, schedule, recent] = addresses.map((address) =>
    Buffer.from(sysvars.get(address)?.data ?? []),
  );
  const slot = (cluster.firstSlot as number) + 1;
  const blockhashes = blockhashesOf(recent);
  // The latest is the chain's own, so that what is signed for this chain is never valid on the cluster.
  const own = createHash("sha256")
    .update(`ringpack fork ${blockhashes.at(-1)} ${slot}`)
    .digest();
  return {
    slot,
    unixTime: Number(decodeClock(clock)?.unixTimestamp ?? Math.floor(Date.now() / 1000)),
    blockhashes: [...blockhashes, encodeBase58(own)],
    lamportsPerByte:
      rent.length >= 16
        ? inRange("lamportsPerByte", Number(rent.readBigUInt64LE(0)) * rent.readDoubleLE(8))
        : undefined,
    slotsPerEpoch:
      schedule.length >= 8 ? inRange("slotsPerEpoch", Number(schedule.readBigUInt64LE(0))) : undefined,
  };
}
