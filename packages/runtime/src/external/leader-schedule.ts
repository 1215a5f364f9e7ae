import { LeaderState, type Progress } from "#bindings";

/** How far ahead a leader slot is looked for: 1,024 turns. */
const HORIZON = 4096;
const NO_BLOCKHASH = new Uint8Array(32);

/** Rewrites a message of a chain that builds a block in every slot into that of a validator that leads only some. */
export function applyLeaderSchedule(progress: Progress, isLeader: (slot: number) => boolean): void {
  const { currentSlot } = progress;
  const firstAfter = (slot: number, leads: boolean): number => {
    for (let next = slot + 1; next <= currentSlot + HORIZON; next++)
      if (isLeader(next) === leads) return next;
    return Infinity;
  };
  progress.nextLeaderSlot = firstAfter(currentSlot, true);
  progress.leaderRangeEnd = firstAfter(progress.nextLeaderSlot, false) - 1;
  if (isLeader(currentSlot)) return;
  progress.leaderState = LeaderState.NOT_LEADER;
  progress.epoch =
    progress.remainingCostUnits =
    progress.remainingAllocatedBytes =
    progress.targetBankTimeMs =
      0;
  progress.latestBlockhash = NO_BLOCKHASH;
}
