// Stake and vote accounts. The Vote program has no published client.

import {
  type Decoder,
  fixDecoderSize,
  getBase58Decoder,
  padLeftDecoder,
  transformDecoder,
} from "@solana/kit";
import { type Delegation, getStakeStateV2Decoder, type Meta } from "@solana-program/stake";
import { type Account, KEY_SIZE } from "#bindings";
import { i64, key, option, struct, u8, u16, u32, u64, u64Text, vec } from "../codecs.js";

const VoteVersion = { V1_14_11: 1, V3: 2, V4: 3 };
const BLS_KEY_SIZE = 48;
/** Before version 4: a ring of 32 voters, each with two epochs, then its index and whether it is empty. */
const PRIOR_VOTERS_BYTES = 32 * (KEY_SIZE + 16) + 9;
const ALL_BASIS_POINTS = 10_000;

const stakeState = getStakeStateV2Decoder();

/** Undefined unless it is an initialized stake account. */
export function readStake(data: Uint8Array): { meta: Meta; delegation?: Delegation } | undefined {
  try {
    const state = stakeState.decode(data);
    return "fields" in state ? { meta: state.fields[0], delegation: state.fields[1]?.delegation } : undefined;
  } catch {
    return undefined;
  }
}

export function parseStake({ data }: Account): object {
  const state = stakeState.decode(data);
  if (!("fields" in state)) return { type: state.__kind === "RewardsPool" ? "rewardsPool" : "uninitialized" };
  const [stored, stake] = state.fields;
  const meta = { ...stored, rentExemptReserve: String(stored.rentExemptReserve) };
  if (stake === undefined) return { type: "initialized", info: { meta, stake: null } };
  const delegation = {
    voter: stake.delegation.voterPubkey,
    stake: String(stake.delegation.stake),
    activationEpoch: String(stake.delegation.activationEpoch),
    deactivationEpoch: String(stake.delegation.deactivationEpoch),
  };
  return { type: "delegated", info: { meta, stake: { ...stake, delegation } } };
}

const lockout = { slot: u64, confirmationCount: u32 };
const landedVote = struct({ latency: u8, ...lockout });
const oldVote = transformDecoder(struct(lockout), (vote) => ({ latency: 0, ...vote }));
const authorities = { nodePubkey: key, authorizedWithdrawer: key };

const progress = (vote: typeof landedVote, skipped: number) => ({
  votes: vec(vote),
  rootSlot: option(u64),
  authorizedVoters: vec(struct({ epoch: u64, authorizedVoter: key })),
  epochCredits: padLeftDecoder(
    vec(struct({ epoch: u64, credits: u64Text, previousCredits: u64Text })),
    skipped,
  ),
  lastTimestamp: struct({ slot: u64, timestamp: i64 }),
});

const voteV4 = struct({
  ...authorities,
  inflationRewardsCollector: key as Decoder<string>,
  blockRevenueCollector: key,
  inflationRewardsCommissionBps: u16,
  blockRevenueCommissionBps: u16,
  pendingDelegatorRewards: u64Text,
  blsPubkeyCompressed: option(fixDecoderSize(getBase58Decoder(), BLS_KEY_SIZE)),
  ...progress(landedVote, 0),
});

type VoteState = ReturnType<typeof voteV4.decode>;

/** Older versions are given as version 4, with the values that the program gives them when it converts one. */
function decodeVote(data: Uint8Array, address: string): VoteState | undefined {
  const version = u32.decode(data);
  if (version === VoteVersion.V4) return voteV4.decode(data, u32.fixedSize);
  if (version !== VoteVersion.V3 && version !== VoteVersion.V1_14_11) return undefined;
  const vote = version === VoteVersion.V3 ? landedVote : oldVote;
  const older = struct({ ...authorities, commission: u8, ...progress(vote, PRIOR_VOTERS_BYTES) });
  const { commission, ...state } = older.decode(data, u32.fixedSize);
  return {
    ...state,
    inflationRewardsCollector: address,
    blockRevenueCollector: state.nodePubkey,
    inflationRewardsCommissionBps: commission * 100,
    blockRevenueCommissionBps: ALL_BASIS_POINTS,
    pendingDelegatorRewards: "0",
    blsPubkeyCompressed: null,
  };
}

/** Undefined unless it is an initialized vote account. `commission` is in percent. */
export function readVote(
  data: Uint8Array,
  address: string,
): (VoteState & { commission: number }) | undefined {
  try {
    const state = decodeVote(data, address);
    return (
      state && { ...state, commission: Math.min(255, Math.ceil(state.inflationRewardsCommissionBps / 100)) }
    );
  } catch {
    return undefined;
  }
}

export function parseVote({ data }: Account, address: string): object | undefined {
  const state = readVote(data, address);
  return state && { type: "vote", info: { ...state, priorVoters: [] } };
}
