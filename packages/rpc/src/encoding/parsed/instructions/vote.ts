// The Vote program has no published client.

import {
  createDecoder,
  type Decoder,
  getArrayDecoder,
  getShortU16Decoder,
  getUnitDecoder,
  transformDecoder,
} from "@solana/kit";
import { base64Of, choose, i64, key, option, struct, text, u8, u16, u32, u64, vec } from "../codecs.js";
import { bincodeParser, type Parser, variant } from "./parser.js";

const BLS_KEY_SIZE = 48;
const BLS_PROOF_SIZE = 96;
const NO_ROOT = 2n ** 64n - 1n;

const constant = (value: string): Decoder<string> => transformDecoder(getUnitDecoder(), () => value);
const bytes = (size: number): Decoder<number[]> => getArrayDecoder(u8, { size });

const oneOf = (...variants: Decoder<unknown>[]): Decoder<unknown> =>
  createDecoder({
    read(data, offset) {
      const [tag, next] = u32.read(data, offset);
      return choose(variants, tag).read(data, next);
    },
  });

/** Seven bits to a byte, the lowest first. */
const varint = createDecoder<bigint>({
  read(data, offset) {
    let value = 0n;
    for (let at = offset, shift = 0n; ; at++, shift += 7n) {
      const byte = u8.decode(data, at);
      value |= BigInt(byte & 0x7f) << shift;
      if (byte < 0x80) return [value, at + 1];
    }
  },
});

const authorityType = oneOf(
  constant("Voter"),
  constant("Withdrawer"),
  struct({
    VoterWithBLS: struct({ bls_pubkey: bytes(BLS_KEY_SIZE), bls_proof_of_possession: bytes(BLS_PROOF_SIZE) }),
  }),
);
const commissionKind = oneOf(constant("InflationRewards"), constant("BlockRevenue"));
const seeded = { authorityType, authorityOwner: key, authoritySeed: text };

const hashAndTime = { hash: key, timestamp: option(i64) };
const vote = struct({ slots: vec(u64), ...hashAndTime });
const update = struct({
  lockouts: vec(struct({ slot: u64, confirmation_count: u32 })),
  root: option(u64),
  ...hashAndTime,
});

/** In the compact form, each lockout gives its distance from the one before, and the first from the root. */
function compact(extra: Record<string, Decoder<string>> = {}): Decoder<object> {
  const offsets = getArrayDecoder(struct({ offset: varint, count: u8 }), { size: getShortU16Decoder() });
  return transformDecoder(struct({ root: u64, offsets, ...hashAndTime, ...extra }), (decoded) => {
    const { root, offsets: steps, ...rest } = decoded;
    let slot = root === NO_ROOT ? 0n : root;
    const lockouts = steps.map(({ offset, count }) => {
      slot += offset;
      return { slot, confirmation_count: count };
    });
    return { lockouts, root: root === NO_ROOT ? null : root, ...rest };
  });
}

/** The node is printed from the accounts, so its key in the data is skipped. */
const afterNode =
  (parser: Parser): Parser =>
  (accounts, data) =>
    parser(accounts, data.subarray(key.fixedSize));

const VOTING = "voteAccount voteAuthority";
const VOTING_WITH_SYSVARS = "voteAccount slotHashesSysvar clockSysvar voteAuthority";
const towerSync = compact({ blockId: key });

export const parseVote = bincodeParser([
  afterNode(
    variant(
      "initialize",
      "voteAccount rentSysvar clockSysvar node",
      struct({ authorizedVoter: key, authorizedWithdrawer: key, commission: u8 }),
    ),
  ),
  variant("authorize", "voteAccount clockSysvar authority", struct({ newAuthority: key, authorityType })),
  variant("vote", VOTING_WITH_SYSVARS, struct({ vote })),
  variant("withdraw", "voteAccount destination withdrawAuthority", struct({ lamports: u64 })),
  variant("updateValidatorIdentity", "voteAccount newValidatorIdentity withdrawAuthority"),
  variant("updateCommission", "voteAccount withdrawAuthority", struct({ commission: u8 })),
  variant("voteSwitch", VOTING_WITH_SYSVARS, struct({ vote, hash: key })),
  variant("authorizeChecked", "voteAccount clockSysvar authority newAuthority", struct({ authorityType })),
  variant("updatevotestate", VOTING, struct({ voteStateUpdate: update })),
  variant("updatevotestateswitch", VOTING, struct({ voteStateUpdate: update, hash: key })),
  variant(
    "authorizeWithSeed",
    "voteAccount clockSysvar authorityBaseKey",
    struct({ ...seeded, newAuthority: key }),
  ),
  variant(
    "authorizeCheckedWithSeed",
    "voteAccount clockSysvar authorityBaseKey newAuthority",
    struct(seeded),
  ),
  variant("compactupdatevotestate", VOTING, struct({ voteStateUpdate: compact() })),
  variant("compactupdatevotestateswitch", VOTING, struct({ voteStateUpdate: compact(), hash: key })),
  variant("towersync", VOTING, struct({ towerSync })),
  variant("towersyncswitch", VOTING, struct({ towerSync, hash: key })),
  afterNode(
    variant(
      "initializeV2",
      "voteAccount node inflationRewardsCollector blockRevenueCollector",
      struct({
        authorizedVoter: key,
        authorizedVoterBlsPubkey: base64Of(BLS_KEY_SIZE),
        authorizedVoterBlsProofOfPossession: base64Of(BLS_PROOF_SIZE),
        authorizedWithdrawer: key,
        inflationRewardsCommissionBps: u16,
        blockRevenueCommissionBps: u16,
      }),
    ),
  ),
  variant(
    "updateCommissionCollector",
    "voteAccount newCollector withdrawAuthority",
    struct({ commissionKind }),
  ),
  variant(
    "updateCommissionBps",
    "voteAccount withdrawAuthority",
    struct({ commissionBps: u16, commissionKind }),
  ),
  variant("depositDelegatorRewards", "voteAccount source", struct({ deposit: u64 })),
]);
