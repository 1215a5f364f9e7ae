import type { Chain, ClusterInfo } from "../chain.js";
import { slotOf } from "../encoding/context.js";
import { RpcError, RpcErrorCode } from "../protocol/errors.js";
import type { Methods } from "../protocol/json-rpc.js";
import { versionInfo } from "../protocol/version.js";

export const clusterMethods = (chain: Chain, cluster: ClusterInfo): Methods => ({
  getHealth: () => "ok",
  getVersion: () => versionInfo(cluster.version),
  getIdentity: () => ({ identity: cluster.identity }),
  getGenesisHash: () => chain.blockhash(chain.genesis.slot - 1),
  getClusterNodes: () => cluster.nodes(),
  getSlot: (config) => slotOf(chain, config),
  getBlockHeight: (config) => slotOf(chain, config),
  getMaxShredInsertSlot: () => chain.confirmed.slot,
  // The node forwards no blocks, serves no snapshots, and does not run Alpenglow.
  getMaxRetransmitSlot: () => 0,
  getAgGenesisCert: () => null,
  getHighestSnapshotSlot() {
    throw new RpcError(RpcErrorCode.NO_SNAPSHOT, "No snapshot");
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
});
