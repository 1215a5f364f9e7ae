import { decodeBase58 } from "./base58.js";
import { KEY_SIZE, keyFingerprint } from "./keys.js";
import { Address } from "./well-known.js";

/**
 * The kinds of address that the runtime treats specially, as `TransactionView.program` returns them. Every kind but
 * `OTHER` is reserved: no transaction can write to it.
 */
export const KnownProgram = Object.freeze({
  OTHER: 0,
  SYSTEM: 1,
  COMPUTE_BUDGET: 2,
  UPGRADEABLE_LOADER: 3,
  /** Loader 1, 2 or 4. */
  LOADER: 4,
  ED25519: 5,
  SECP256K1: 6,
  SECP256R1: 7,
  VOTE: 8,
  LOOKUP_TABLE: 9,
  /** A sysvar, or a reserved program that needs no special handling. */
  RESERVED: 10,
});

const RESERVED_KEYS: [address: string, kind: number][] = [
  [Address.SYSTEM_PROGRAM, KnownProgram.SYSTEM],
  [Address.COMPUTE_BUDGET_PROGRAM, KnownProgram.COMPUTE_BUDGET],
  [Address.UPGRADEABLE_LOADER, KnownProgram.UPGRADEABLE_LOADER],
  [Address.LOADER_V1, KnownProgram.LOADER],
  [Address.LOADER_V2, KnownProgram.LOADER],
  [Address.LOADER_V4, KnownProgram.LOADER],
  [Address.ED25519_PROGRAM, KnownProgram.ED25519],
  [Address.SECP256K1_PROGRAM, KnownProgram.SECP256K1],
  [Address.SECP256R1_PROGRAM, KnownProgram.SECP256R1],
  [Address.VOTE_PROGRAM, KnownProgram.VOTE],
  [Address.LOOKUP_TABLE_PROGRAM, KnownProgram.LOOKUP_TABLE],
  ...[
    Address.NATIVE_LOADER,
    Address.STAKE_PROGRAM,
    "StakeConfig11111111111111111111111111111111",
    "Config1111111111111111111111111111111111111",
    "Feature111111111111111111111111111111111111",
    "ZkE1Gama1Proof11111111111111111111111111111",
    "ZkTokenProof1111111111111111111111111111111",
    Address.SYSVAR_OWNER,
    Address.CLOCK_SYSVAR,
    Address.RENT_SYSVAR,
    Address.RECENT_BLOCKHASHES_SYSVAR,
    Address.SLOT_HASHES_SYSVAR,
    Address.INSTRUCTIONS_SYSVAR,
    "SysvarEpochRewards1111111111111111111111111",
    "SysvarEpochSchedu1e111111111111111111111111",
    "SysvarFees111111111111111111111111111111111",
    "SysvarLastRestartS1ot1111111111111111111111",
    "SysvarRewards111111111111111111111111111111",
    "SysvarS1otHistory11111111111111111111111111",
    "SysvarStakeHistory1111111111111111111111111",
  ].map((address): [string, number] => [address, KnownProgram.RESERVED]),
];

// An open-addressed table, so sparse that nearly every other key lands on an empty slot.
const SLOT_BITS = 10;
const SLOT_MASK = (1 << SLOT_BITS) - 1;
/** One more than a position in `RESERVED_KEYS`; 0 is empty. */
const slots = new Uint8Array(1 << SLOT_BITS);
const keys = new Uint8Array(RESERVED_KEYS.length * KEY_SIZE);
const kinds = Uint8Array.from(RESERVED_KEYS, ([, kind]) => kind);
for (const [position, [address]] of RESERVED_KEYS.entries()) {
  keys.set(decodeBase58(address), position * KEY_SIZE);
  let slot = keyFingerprint(keys, position * KEY_SIZE) >>> (32 - SLOT_BITS);
  while (slots[slot] !== 0) slot = (slot + 1) & SLOT_MASK;
  slots[slot] = position + 1;
}

const keyWords = new Int32Array(keys.buffer);

/** Like `sameKey`, with half the reads. It is hot: nearly every transaction has a reserved key or two. */
function isReservedKey(bytes: Uint8Array, offset: number, position: number): boolean {
  let difference = 0;
  for (let word = 0; word < 8; word++) {
    const at = offset + (word << 2);
    const found = bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
    difference |= found ^ keyWords[(position << 3) + word];
  }
  return difference === 0;
}

/** The `KnownProgram` of the key at `offset`. */
export function classifyKey(bytes: Uint8Array, offset: number): number {
  let slot = keyFingerprint(bytes, offset) >>> (32 - SLOT_BITS);
  for (; slots[slot] !== 0; slot = (slot + 1) & SLOT_MASK) {
    const position = slots[slot] - 1;
    if (isReservedKey(bytes, offset, position)) return kinds[position];
  }
  return KnownProgram.OTHER;
}
