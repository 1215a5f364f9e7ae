// How much account data a System instruction asks for. An instruction that the System program could not decode counts
// as a failure, so each is validated against its full layout, including the seed.
import { isUtf8 } from "node:buffer";
import { readU32, readU64 } from "../transaction/little-endian.js";
import { MAX_PACKET_SIZE } from "../transaction/wire-limits.js";

const MAX_ACCOUNT_BYTES = 10 * 1024 * 1024;
const TAG_SIZE = 4;
const NONE = -1;

interface InstructionLayout {
  /** Bytes of fields before the seed, or NONE without a seed. */
  beforeSeed: number;
  /** Bytes of fields after the seed; without one, of all fields. */
  rest: number;
  /** Where `space` lies within `rest`, or NONE. */
  space: number;
}

/** By instruction tag. */
const LAYOUTS: InstructionLayout[] = [
  { beforeSeed: NONE, rest: 48, space: 8 }, // CreateAccount
  { beforeSeed: NONE, rest: 32, space: NONE }, // Assign
  { beforeSeed: NONE, rest: 8, space: NONE }, // Transfer
  { beforeSeed: 32, rest: 48, space: 8 }, // CreateAccountWithSeed
  { beforeSeed: NONE, rest: 0, space: NONE }, // AdvanceNonceAccount
  { beforeSeed: NONE, rest: 8, space: NONE }, // WithdrawNonceAccount
  { beforeSeed: NONE, rest: 32, space: NONE }, // InitializeNonceAccount
  { beforeSeed: NONE, rest: 32, space: NONE }, // AuthorizeNonceAccount
  { beforeSeed: NONE, rest: 8, space: 0 }, // Allocate
  { beforeSeed: 32, rest: 40, space: 0 }, // AllocateWithSeed
  { beforeSeed: 32, rest: 32, space: NONE }, // AssignWithSeed
  { beforeSeed: 8, rest: 32, space: NONE }, // TransferWithSeed
  { beforeSeed: NONE, rest: 0, space: NONE }, // UpgradeNonceAccount
  { beforeSeed: NONE, rest: 48, space: 8 }, // CreateAccountAllowPrefund
];

/** The bytes that System instruction data asks for, or -1 if it is undecodable or asks for too many. */
export function requestedAllocation(bytes: Uint8Array, offset: number, length: number): number {
  if (length < TAG_SIZE) return -1;
  const tag = readU32(bytes, offset);
  if (tag >= LAYOUTS.length) return -1;
  const { beforeSeed, rest, space } = LAYOUTS[tag];
  // Agave's decoder reads at most one packet's length, even in a longer v1 instruction.
  const end = offset + Math.min(length, MAX_PACKET_SIZE);
  let at = offset + TAG_SIZE;
  if (beforeSeed !== NONE) {
    const seed = at + beforeSeed + 8;
    if (seed > end) return -1;
    const seedEnd = seed + readU64(bytes, seed - 8);
    if (seedEnd > end || !isUtf8Range(bytes, seed, seedEnd)) return -1;
    at = seedEnd;
  }
  if (at + rest > end) return -1;
  if (space === NONE) return 0;
  const requested = readU64(bytes, at + space);
  return requested > MAX_ACCOUNT_BYTES ? -1 : requested;
}

function isUtf8Range(bytes: Uint8Array, start: number, end: number): boolean {
  for (let at = start; at < end; at++) if (bytes[at] >= 0x80) return isUtf8(bytes.subarray(start, end));
  return true;
}
