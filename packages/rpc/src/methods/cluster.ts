import type { Chain, ClusterInfo } from "../chain.js";
import { commitmentOf, slotOf } from "../encoding/context.js";
import type { Methods } from "../protocol/json-rpc.js";
import { Limit } from "../protocol/limits.js";

/** The version of the Agave runtime in the pinned LiteSVM, which is what clients want to know. */
const AGAVE_VERSION = "4.3.0";

export const clusterMethods = (chain: Chain, cluster: ClusterInfo): Methods => ({
  getHealth: () => "ok",
  getVersion: () => ({ "solana-core": AGAVE_VERSION, ringpack: cluster.version }),
  getIdentity: () => ({ identity: cluster.identity }),
  getGenesisHash: () => chain.blockhash(chain.genesis.slot - 1),
  getClusterNodes: () => cluster.nodes(),
  getSlot: (config) => slotOf(chain, config),
  getBlockHeight: (config) => slotOf(chain, config),
  getSlotLeader: (config) => cluster.leaderOf(slotOf(chain, config)),

  getSlotLeaders(start, limit) {
    const first = start.integer();
    return Array.from({ length: limit.integer(0, Limit.SLOT_LEADERS) }, (_, at) =>
      cluster.leaderOf(first + at),
    );
  },

  getLeaderSchedule(first, second) {
    const [given, config] =
      typeof first.value === "object" && first.optional ? [undefined, first] : [first.optional, second];
    const slot = given?.integer() ?? slotOf(chain, config);
    const only = config.get("identity").optional?.address();
    const schedule: Record<string, number[]> = {};
    for (let index = 0, start = slot - (slot % chain.slotsPerEpoch); index < chain.slotsPerEpoch; index++) {
      const leader = cluster.leaderOf(start + index);
      if (only !== undefined && leader !== only) continue;
      schedule[leader] ??= [];
      schedule[leader].push(index);
    }
    return schedule;
  },

  getEpochInfo(config) {
    const slot = slotOf(chain, config);
    return {
      absoluteSlot: slot,
      blockHeight: slot,
      epoch: Math.floor(slot / chain.slotsPerEpoch),
      slotIndex: slot % chain.slotsPerEpoch,
      slotsInEpoch: chain.slotsPerEpoch,
      transactionCount: chain.history.firstFrom(slot + 1),
    };
  },

  getEpochSchedule: () => ({
    slotsPerEpoch: chain.slotsPerEpoch,
    leaderScheduleSlotOffset: chain.slotsPerEpoch,
    warmup: false,
    firstNormalEpoch: 0,
    firstNormalSlot: 0,
  }),

  /** Nobody votes here. */
  getVoteAccounts(config) {
    commitmentOf(chain, config);
    return { current: [], delinquent: [] };
  },
});
