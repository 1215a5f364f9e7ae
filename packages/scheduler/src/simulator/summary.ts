import type { BlockLimits } from "#bindings";
import { mostOvertaken } from "./overtaking.js";
import { arrivalOf, memberCount, type SimulatedWorkload } from "./workload.js";

/** Where and when a transaction ran, in microseconds from the start of the first slot. */
export interface Placement {
  /** Its index in the workload. */
  readonly transaction: number;
  readonly worker: number;
  /** The first slot is 0. */
  readonly slot: number;
  readonly start: number;
  readonly end: number;
}

interface BlockTotals {
  readonly slot: number;
  included: number;
  fees: bigint;
  costUnits: number;
}

/** The outcome of packing a workload. Times are in microseconds, and shares run from 0 to 1. */
export interface Simulation {
  readonly included: number;
  readonly fees: bigint;
  readonly costUnits: number;
  readonly slots: number;
  /** The mean over all slots, rounded down. */
  readonly feesPerSlot: bigint;
  /** Those that are not empty. */
  readonly blocks: readonly BlockTotals[];
  /** The share of the slots' cost limits used. */
  readonly fill: number;
  /** Until pack has read the reply for the last included transaction. */
  readonly makespan: number;
  readonly workerUse: number;
  readonly packUse: number;
  /** From arrival to start, among the included transactions. */
  readonly waitP50: number;
  readonly waitP99: number;
  readonly worstWait: number;
  /** As `DeferralCounter` counts them: in all, and of one transaction. */
  readonly deferrals: number;
  readonly mostDeferrals: number;
  /** The most later arrivals that took one account ahead of an included transaction that they conflict with. */
  readonly mostOvertaken: number;
  readonly batches: number;
  /** In the order sent. */
  readonly placements: readonly Placement[];
}

interface Schedule
  extends Pick<Simulation, "placements" | "batches" | "makespan" | "slots" | "deferrals" | "mostDeferrals"> {
  readonly workers: number;
  readonly limits: BlockLimits;
  readonly packTime: number;
}

export function summarise(workload: SimulatedWorkload, schedule: Schedule): Simulation {
  const { placements, batches, makespan, slots, workers, limits, packTime, deferrals, mostDeferrals } =
    schedule;
  const blocks = blockTotals(workload, placements);
  const fees = blocks.reduce((sum, block) => sum + block.fees, 0n);
  const costUnits = blocks.reduce((sum, block) => sum + block.costUnits, 0);
  const work = placements.reduce((sum, { start, end }) => sum + end - start, 0);
  const waits = sortedWaits(workload, placements);
  const order = placements.map((placement) => placement.transaction);
  return {
    included: waits.length,
    fees,
    costUnits,
    slots,
    feesPerSlot: fees / BigInt(slots),
    blocks,
    fill: costUnits > 0 ? costUnits / (slots * limits.blockCost) : 0,
    makespan,
    workerUse: makespan > 0 ? work / (workers * makespan) : 0,
    packUse: makespan > 0 ? packTime / makespan : 0,
    waitP50: quantile(waits, 0.5),
    waitP99: quantile(waits, 0.99),
    worstWait: quantile(waits, 1),
    deferrals,
    mostDeferrals,
    mostOvertaken: mostOvertaken(workload.transactions, order),
    batches,
    placements,
  };
}

function blockTotals({ transactions }: SimulatedWorkload, placements: readonly Placement[]): BlockTotals[] {
  const blocks: BlockTotals[] = [];
  for (const { transaction, slot } of placements) {
    if (blocks.at(-1)?.slot !== slot) blocks.push({ slot, included: 0, fees: 0n, costUnits: 0 });
    const block = blocks[blocks.length - 1];
    block.included += memberCount(transactions[transaction]);
    block.fees += transactions[transaction].fee;
    block.costUnits += transactions[transaction].actualCost;
  }
  return blocks;
}

/** The wait of each transaction placed, shortest first. Each member of a bundle has that of the bundle. */
export function sortedWaits(
  { transactions }: SimulatedWorkload,
  placements: readonly Placement[],
): Float64Array {
  const waits: number[] = [];
  for (const { transaction, start } of placements) {
    const wait = Math.round(1000 * (start - arrivalOf(transactions[transaction]))) / 1000;
    for (let member = memberCount(transactions[transaction]); member > 0; member--) waits.push(wait);
  }
  return Float64Array.from(waits).sort();
}

/** The least of `sorted` that at least `share` of them do not exceed; 0 if there are none. */
export function quantile(sorted: Float64Array, share: number): number {
  return sorted[Math.max(0, Math.ceil(share * sorted.length) - 1)] ?? 0;
}

/**
 * For each simulation, the 99th percentile of the waits of the transactions that all of them included. A policy cannot
 * improve this one by leaving out what has waited long.
 */
export function commonWaitP99(workload: SimulatedWorkload, simulations: readonly Simulation[]): number[] {
  const inclusions = new Int32Array(workload.transactions.length);
  for (const { placements } of simulations)
    for (const { transaction } of placements) inclusions[transaction]++;
  return simulations.map(({ placements }) => {
    const common = placements.filter(({ transaction }) => inclusions[transaction] === simulations.length);
    return quantile(sortedWaits(workload, common), 0.99);
  });
}
