// Stake can be delegated on this chain, but nobody votes, and there is no inflation to pay rewards from.

import { Address, decodeBase58, KEY_SIZE } from "#bindings";
import type { Chain, ClusterInfo } from "../chain.js";
import { inContext, slotOf } from "../encoding/context.js";
import { loadParsers, type Parsers } from "../encoding/lazy.js";
import { unsigned } from "../encoding/submitted.js";
import { amountAt } from "../encoding/tokens.js";
import { RpcError, RpcErrorCode } from "../protocol/errors.js";
import { float, type Methods } from "../protocol/json-rpc.js";
import { Limit } from "../protocol/limits.js";
import { requireBlock } from "./history.js";

const U64_MAX = 2n ** 64n - 1n;
const DELINQUENT_SLOTS = 128;
const EPOCH_CREDITS_LISTED = 5;
const GET_MINIMUM_DELEGATION = 13;
const NONE = float(0);

/**
 * By vote account. The chain keeps no stake history, so to the Stake program a delegation is in full effect from the
 * epoch after its activation to that of its deactivation. Stake from genesis has the highest activation epoch.
 */
async function activeStakes(chain: Chain, parsers: Parsers): Promise<Map<string, bigint>> {
  const { epoch } = parsers.readClock(chain.confirmed);
  const stakes = new Map<string, bigint>();
  await chain.scan(({ data }) => {
    const delegation = parsers.readStake(data.slice())?.delegation;
    if (delegation === undefined) return;
    const { voterPubkey, stake, activationEpoch, deactivationEpoch } = delegation;
    if ((activationEpoch === U64_MAX || activationEpoch < epoch) && epoch <= deactivationEpoch)
      stakes.set(voterPubkey, (stakes.get(voterPubkey) ?? 0n) + stake);
  }, Address.STAKE_PROGRAM);
  return stakes;
}

/** A message in which `payer` calls the Stake program's GetMinimumDelegation. */
function minimumDelegationMessage(payer: string): Uint8Array {
  const header = Buffer.of(1, 0, 1);
  const keys = [Buffer.of(2), decodeBase58(payer), decodeBase58(Address.STAKE_PROGRAM)];
  const instructions = Buffer.of(1, 1, 0, 4, GET_MINIMUM_DELEGATION, 0, 0, 0);
  return Buffer.concat([header, ...keys, Buffer.alloc(KEY_SIZE), instructions]);
}

export const stakingMethods = (chain: Chain, cluster: ClusterInfo): Methods => ({
  async getVoteAccounts(config) {
    const only = config.get("votePubkey").optional?.address();
    const distance = config.get("delinquentSlotDistance").optional?.large() ?? DELINQUENT_SLOTS;
    const keepsUnstaked = config.get("keepUnstakedDelinquents").flag();
    const parsers = await loadParsers();
    slotOf(chain, config);
    const stakes = await activeStakes(chain, parsers);
    const { slot, accounts } = await chain.select(Address.VOTE_PROGRAM, () => true);
    const [current, delinquent]: object[][] = [[], []];
    for (const [votePubkey, { data }] of accounts) {
      const vote = (only ?? votePubkey) === votePubkey ? parsers.readVote(data, votePubkey) : undefined;
      if (vote === undefined) continue;
      const [activatedStake, lastVote] = [stakes.get(votePubkey) ?? 0n, vote.votes.at(-1)?.slot ?? 0n];
      // The node's own is current without votes, since the node is making blocks.
      const isCurrent = votePubkey === cluster.voteAccount || lastVote > Math.max(0, slot - distance);
      if (!isCurrent && activatedStake === 0n && !keepsUnstaked) continue;
      (isCurrent ? current : delinquent).push({
        votePubkey,
        nodePubkey: vote.nodePubkey,
        activatedStake,
        commission: vote.commission,
        inflationRewardsCommissionBps: vote.inflationRewardsCommissionBps,
        epochVoteAccount: activatedStake > 0n,
        epochCredits: vote.epochCredits
          .slice(-EPOCH_CREDITS_LISTED)
          .map(({ epoch, credits, previousCredits }) => [epoch, BigInt(credits), BigInt(previousCredits)]),
        lastVote,
        rootSlot: vote.rootSlot ?? 0,
      });
    }
    return { current, delinquent };
  },

  /** Agave too gives no votes for a block once it is final. */
  async getBlockCommitment(slot) {
    slot.u64();
    const parsers = await loadParsers();
    const stakes = await activeStakes(chain, parsers);
    return { commitment: null, totalStake: [...stakes.values()].reduce((sum, stake) => sum + stake, 0n) };
  },

  /** The answer is that of the Stake program which the chain runs. */
  async getStakeMinimumDelegation(config) {
    const slot = slotOf(chain, config);
    const wire = unsigned(minimumDelegationMessage(cluster.faucet));
    const { returnData } = await chain.simulate(wire, { sigverify: false, replaceBlockhash: true });
    if (returnData === undefined)
      throw new RpcError(
        RpcErrorCode.INTERNAL_ERROR,
        "The Stake program did not tell its minimum delegation",
      );
    return inContext(slot, amountAt(returnData.data, 0));
  },

  getInflationGovernor(config) {
    slotOf(chain, config);
    return { initial: NONE, terminal: NONE, taper: NONE, foundation: NONE, foundationTerm: NONE };
  },

  getInflationRate: () => ({
    total: NONE,
    validator: NONE,
    foundation: NONE,
    epoch: Math.floor(chain.confirmed.slot / chain.slotsPerEpoch),
  }),

  getInflationReward(list, config) {
    const addresses = list.items(Limit.REWARD_ADDRESSES).map((address) => address.address());
    const current = Math.floor(slotOf(chain, config) / chain.slotsPerEpoch);
    const epoch = config.get("epoch").optional?.u64() ?? BigInt(Math.max(0, current - 1));
    // An epoch's rewards would be paid in the first block of the next.
    const paidIn = (epoch + 1n) * BigInt(chain.slotsPerEpoch);
    requireBlock(chain, paidIn < U64_MAX ? paidIn : U64_MAX, chain.genesis.slot);
    return addresses.map(() => null);
  },
});
