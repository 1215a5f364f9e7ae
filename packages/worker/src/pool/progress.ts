import { LeaderState, type Producer, type Progress } from "#bindings";
import type { Bank } from "../bank/bank.js";

/** The state of the current slot. */
export interface SlotProgress {
  /** A `LeaderState`. */
  leaderState: number;
  /** Percent of the slot that has passed. */
  percent: number;
  /** How long the block should take to fill; 0 without a clock. */
  targetMs: number;
}

const NO_BLOCKHASH = new Uint8Array(32);

/** Sends pack the slot and its block's remaining limits. Returns false if the ring is full. */
export function publishProgress(ring: Producer<Progress>, bank: Bank, progress: SlotProgress): boolean {
  const message = ring.claim();
  if (message === undefined) return false;
  const ready = progress.leaderState === LeaderState.LEADER_READY;
  const leader = progress.leaderState !== LeaderState.NOT_LEADER;
  const { limits, slotsPerEpoch } = bank.genesis;
  const { cost, allocatedBytes } = bank.state.block;
  message.leaderState = progress.leaderState;
  message.currentSlotProgress = progress.percent;
  message.epoch = ready ? Math.floor(bank.slot / slotsPerEpoch) : 0;
  message.currentSlot = bank.slot;
  // There is no other leader, so a leader leads every slot to come.
  message.nextLeaderSlot = leader ? bank.slot + 1 : Number.POSITIVE_INFINITY;
  message.leaderRangeEnd = Number.POSITIVE_INFINITY;
  message.remainingCostUnits = leader ? limits.blockCost - cost : 0;
  message.remainingAllocatedBytes = leader ? limits.allocatedBytes - allocatedBytes : 0;
  message.latestBlockhash = ready ? bank.state.blockhashes.latest : NO_BLOCKHASH;
  message.targetBankTimeMs = ready ? progress.targetMs : 0;
  ring.publish();
  return true;
}
