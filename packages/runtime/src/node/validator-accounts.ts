// The accounts that a test validator's genesis gives its node: a funded identity, a vote account that stake can be
// delegated to, and the node's own stake.

import { createHash } from "node:crypto";
import { type Account, Address, decodeBase58, encodeBase58 } from "#bindings";
import { type Bank, completeAccount, rentExemptMinimum } from "#worker";

const seedOf = (name: string): Buffer => createHash("sha256").update(`ringpack ${name}`).digest();

/** Like the faucet's, this key is the same everywhere and no secret. */
export const VOTE_ACCOUNT_SEED = seedOf("vote account");
/** The public key of that seed. */
export const VOTE_ACCOUNT = "DBmso3PoYrW4AbWzt9kBZwrHcVusBcJcGR3iZpsRisJP";
/** Nobody holds its key. */
export const STAKE_ACCOUNT = encodeBase58(seedOf("stake account"));

/** Each of the three gets 500 SOL. */
const LAMPORTS = 500n * 10n ** 9n;
const U64_MAX = 2n ** 64n - 1n;
const Vote = { SIZE: 3762, VERSION_4: 3 };
const Stake = { SIZE: 200, DELEGATED: 2, LOCKUP_SIZE: 48 };
const ALL_BASIS_POINTS = 10_000;

function integer(bytes: number, value: bigint | number): Buffer {
  const buffer = Buffer.alloc(8);
  buffer.writeBigUInt64LE(BigInt(value));
  return buffer.subarray(0, bytes);
}

function voteData(identity: string): Buffer {
  const [node, self] = [identity, VOTE_ACCOUNT].map(decodeBase58);
  const withdrawerAndCollectors = [self, self, node];
  const commissions = [integer(2, 0), integer(2, ALL_BASIS_POINTS)];
  // No pending rewards, BLS key, votes or root.
  const absent = [integer(8, 0), integer(1, 0), integer(8, 0), integer(1, 0)];
  const oneVoterFromEpochZero = [integer(8, 1), integer(8, 0), self];
  const fields = [node, ...withdrawerAndCollectors, ...commissions, ...absent, ...oneVoterFromEpochZero];
  return Buffer.concat([integer(4, Vote.VERSION_4), ...fields], Vote.SIZE);
}

/** It is active from genesis. */
function stakeData(reserve: bigint): Buffer {
  const [self, voter] = [STAKE_ACCOUNT, VOTE_ACCOUNT].map(decodeBase58);
  const meta = [integer(8, reserve), self, self, Buffer.alloc(Stake.LOCKUP_SIZE)];
  const delegation = [voter, integer(8, LAMPORTS), integer(8, U64_MAX), integer(8, U64_MAX)];
  return Buffer.concat([integer(4, Stake.DELEGATED), ...meta, ...delegation], Stake.SIZE);
}

export function validatorAccounts(identity: string, genesis: Bank["genesis"]): [string, Account][] {
  const reserve = BigInt(rentExemptMinimum(genesis, Stake.SIZE));
  const vote = { lamports: LAMPORTS, owner: Address.VOTE_PROGRAM, data: voteData(identity) };
  const stake = { lamports: LAMPORTS + reserve, owner: Address.STAKE_PROGRAM, data: stakeData(reserve) };
  return [
    [identity, completeAccount({ lamports: LAMPORTS })],
    [VOTE_ACCOUNT, completeAccount(vote)],
    [STAKE_ACCOUNT, completeAccount(stake)],
  ];
}
