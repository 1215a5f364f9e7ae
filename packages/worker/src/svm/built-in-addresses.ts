// Where LiteSVM can have something built in. Its `getProgramAccounts` would tell, but a thread that is terminated while it
// reads an `address` of that result frees the bytes twice, which aborts the process.

import { Address, decodeBase58 } from "#bindings";
import { MEMO_4_PROGRAM, NATIVE_MINT, STAKE_CONFIG } from "../bank/addresses.js";
import { litesvm } from "../litesvm/binding.js";

export const SYSVARS = [
  Address.CLOCK_SYSVAR,
  Address.RENT_SYSVAR,
  Address.RECENT_BLOCKHASHES_SYSVAR,
  Address.SLOT_HASHES_SYSVAR,
  "SysvarEpochRewards1111111111111111111111111",
  "SysvarEpochSchedu1e111111111111111111111111",
  "SysvarFees111111111111111111111111111111111",
  "SysvarLastRestartS1ot1111111111111111111111",
  "SysvarS1otHistory11111111111111111111111111",
  "SysvarStakeHistory1111111111111111111111111",
];

/** All but the feature gates. Features and rules decide which of them exist. */
export const BUILT_IN_ADDRESSES = [
  ...SYSVARS,
  ...[Address.SYSTEM_PROGRAM, Address.COMPUTE_BUDGET_PROGRAM, Address.VOTE_PROGRAM],
  ...[Address.LOADER_V1, Address.LOADER_V2, Address.UPGRADEABLE_LOADER],
  ...[Address.ED25519_PROGRAM, Address.SECP256K1_PROGRAM, Address.SECP256R1_PROGRAM],
  "ZkE1Gama1Proof11111111111111111111111111111",
  ...[Address.TOKEN_PROGRAM, Address.TOKEN_2022_PROGRAM, Address.ASSOCIATED_TOKEN_PROGRAM],
  ...[Address.STAKE_PROGRAM, Address.LOOKUP_TABLE_PROGRAM],
  ...["Memo1UhkJRfHyvLMcVucJwxXeuD728EqVDDwQDxFMNo", Address.MEMO_PROGRAM, MEMO_4_PROGRAM],
  ...[NATIVE_MINT, STAKE_CONFIG],
  // The program data of Token, Token-2022, Stake, the lookup table program and Memo 4.
  "3gvYRKWyXRR9xKWe1ZjPhLY5ZJRN7KDB4rFZFGoJfFk2",
  "DoU57AYuPFu2QU514RktNPG22QhApEjnKxnBcu4BHDTY",
  "6WU8Nxarf9fudRK5atWwjLY4vFaw5UrrWhL88qz7iCMJ",
  "4zSpbk5jGQyMmUrqCSjFZbRKwsrMXBPsyTzjhJEAsefG",
  "HPD8Gxq19uaXy6zDaEGBtkb9NEZwd4jRTnXQ4GM8qe86",
].map((address) => decodeBase58(address));

/** Every feature that LiteSVM knows. An instance has an account for each that is active in it. */
export const knownFeatures = (): Uint8Array[] => new litesvm.FeatureSet().getInactiveFeatures();
