// The leader schedule, and the blocks that it led to. As in Agave, it is known to the end of the next epoch.

import type { Chain, ClusterInfo } from "../chain.js";
import { range } from "../encoding/block-encoder.js";
import { inContext, slotOf } from "../encoding/context.js";
import { invalidParams, RpcError, RpcErrorCode } from "../protocol/errors.js";
import type { Methods } from "../protocol/json-rpc.js";
import { Limit } from "../protocol/limits.js";

/** How far back Agave's SlotHistory goes. */
const PRODUCTION_SLOTS = 2 ** 20;

export function leaderMethods(chain: Chain, cluster: ClusterInfo): Methods {
  const epochOf = (slot: bigint | number): bigint => BigInt(slot) / BigInt(chain.slotsPerEpoch);
  const isScheduled = (slot: bigint): boolean => epochOf(slot) <= epochOf(chain.openSlot) + 1n;
  const startOfEpoch = (slot: number): number => slot - (slot % chain.slotsPerEpoch);

  /** Each leader's slots among `count` from `first`, counted from `first`. */
  function slotsByLeader(first: number, count: number, only?: string): Map<string, number[]> {
    const slots = new Map<string, number[]>();
    for (let index = 0; index < count; index++) {
      const leader = cluster.leaderOf(first + index);
      if (only !== undefined && leader !== only) continue;
      if (!slots.has(leader)) slots.set(leader, []);
      slots.get(leader)?.push(index);
    }
    return slots;
  }

  return {
    getSlotLeader: (config) => cluster.leaderOf(slotOf(chain, config)),

    getSlotLeaders(start, limit) {
      const count = limit.limit(Limit.SLOT_LEADERS);
      if (count > 0 && !isScheduled(start.u64()))
        throw invalidParams(
          `Invalid slot range: leader schedule for epoch ${epochOf(start.u64())} is unavailable`,
        );
      return range(start.large(), start.large() + count).map((slot) => cluster.leaderOf(slot));
    },

    getLeaderSchedule(first, second) {
      const [given, config] =
        typeof first.value === "object" && first.optional ? [undefined, first] : [first.optional, second];
      const current = slotOf(chain, config);
      const only = config.get("identity").optional?.address();
      if (given && !isScheduled(given.u64())) return null;
      const schedule = slotsByLeader(startOfEpoch(given?.large() ?? current), chain.slotsPerEpoch, only);
      if (schedule.size === 0) {
        const message = `Node ${only} was not in the leader schedule for specified epoch`;
        throw new RpcError(RpcErrorCode.LEADER_NOT_FOUND, message);
      }
      if (!config.get("keyByVoteAccount").flag()) return Object.fromEntries(schedule);
      // No other leader's vote account is known here.
      return { [cluster.voteAccount]: schedule.get(cluster.identity) };
    },

    /** This node makes the block of every slot, in or out of its turn. */
    getBlockProduction(config) {
      const slot = slotOf(chain, config);
      const only = config.get("identity").optional?.address();
      const given = config.get("range").optional;
      const first = given?.get("firstSlot").u64() ?? BigInt(startOfEpoch(slot));
      const last = given?.get("lastSlot").optional?.u64() ?? BigInt(slot);
      const oldest = Math.min(startOfEpoch(slot), Math.max(0, slot + 1 - PRODUCTION_SLOTS));
      if (last < first) throw invalidParams(`lastSlot, ${last}, cannot be less than firstSlot, ${first}`);
      if (first < oldest) throw invalidParams(`firstSlot, ${first}, is too small; min ${oldest}`);
      if (last > slot) throw invalidParams(`lastSlot, ${last}, is too large; max ${slot}`);

      const beforeChain = chain.genesis.slot - Number(first);
      const byIdentity: Record<string, [leaderSlots: number, blocks: number]> = {};
      for (const [leader, slots] of slotsByLeader(Number(first), Number(last - first) + 1, only)) {
        const blocks = leader === cluster.identity ? slots.filter((index) => index >= beforeChain) : [];
        byIdentity[leader] = [slots.length, blocks.length];
      }
      return inContext(slot, { byIdentity, range: { firstSlot: first, lastSlot: last } });
    },
  };
}
