import type { BlockLimits } from "#bindings";
import { lowerBound } from "./lower-bound.js";
import { mostOvertaken } from "./overtaking.js";
import { jobsOf, memberCount, type SimulatedWorkload, type TimingModel } from "./workload.js";

/** Where and when a transaction ran, in microseconds from the start of the slot. */
export interface Placement {
  /** Its index in the workload. */
  readonly transaction: number;
  readonly worker: number;
  readonly start: number;
  readonly end: number;
}

/** The outcome of packing one block. Times are in microseconds, and shares run from 0 to 1. */
export interface SimulatedBlock {
  readonly included: number;
  readonly fees: bigint;
  readonly costUnits: number;
  /** The share of the block's cost limit used. */
  readonly fill: number;
  /** Until pack has read the last reply. */
  readonly makespan: number;
  readonly workerUse: number;
  readonly packUse: number;
  /** The latest start. */
  readonly worstWait: number;
  /** The most later arrivals that took one account ahead of an included transaction that they conflict with. */
  readonly mostOvertaken: number;
  readonly batches: number;
  /** In the order sent. */
  readonly placements: readonly Placement[];
}

interface Schedule extends Pick<SimulatedBlock, "placements" | "batches" | "makespan"> {
  readonly workers: number;
  readonly limits: BlockLimits;
  readonly packTime: number;
}

export function summarise({ transactions }: SimulatedWorkload, schedule: Schedule): SimulatedBlock {
  const { placements, batches, makespan, workers, limits, packTime } = schedule;
  let included = 0;
  let fees = 0n;
  let costUnits = 0;
  let work = 0;
  let worstWait = 0;
  for (const { transaction, start, end } of placements) {
    included += memberCount(transactions[transaction]);
    fees += transactions[transaction].fee;
    costUnits += transactions[transaction].actualCost;
    work += end - start;
    worstWait = Math.max(worstWait, start);
  }
  const order = placements.map((placement) => placement.transaction);
  return {
    included,
    fees,
    costUnits,
    fill: costUnits > 0 ? costUnits / limits.blockCost : 0,
    makespan,
    workerUse: makespan > 0 ? work / (workers * makespan) : 0,
    packUse: makespan > 0 ? packTime / makespan : 0,
    worstWait,
    mostOvertaken: mostOvertaken(transactions, order),
    batches,
    placements,
  };
}

/**
 * A makespan that no policy could beat with the transactions at the indexes `included`, in microseconds: the
 * workers' least time and one round trip, or else pack's own time with the fullest batches.
 */
export function makespanBound(
  { transactions }: SimulatedWorkload,
  included: readonly number[],
  workers: number,
  model: TimingModel,
): number {
  if (included.length === 0) return 0;
  const chosen = included.map((index) => transactions[index]);
  const members = chosen.reduce((sum, transaction) => sum + memberCount(transaction), 0);
  const packNs = members * model.packTransactionNs + Math.ceil(chosen.length / 64) * model.packBatchNs;
  const workersNs = 1000 * lowerBound(jobsOf(chosen, model), workers) + 2 * model.messageNs;
  return Math.floor(Math.max(packNs, workersNs)) / 1000;
}
