import type { Job } from "./lower-bound.js";
import { memberCount, type SimulatedTransaction } from "./workload.js";

/** The durations that a simulation assumes, in whole nanoseconds. */
export interface TimingModel extends PackCost {
  /** A worker's time per compute unit consumed. */
  readonly computeUnitNs: number;
  /** A worker's time per transaction, besides its compute units. */
  readonly transactionNs: number;
  /** From sending a batch or its reply until the other side can act on it. */
  readonly messageNs: number;
  /** Pack's time to send a batch and read its reply, besides that for its transactions. */
  readonly packBatchNs: number;
}

/** Pack's time for a transaction, from receiving it to taking its answer. It depends on the policy. */
export interface PackCost {
  readonly packTransactionNs: number;
  /** For each account that it locks. */
  readonly packAccountNs: number;
}

/** By built-in policy, as `npm run bench -- scheduling-model` fits them. */
export const PACK_COSTS: Readonly<Record<string, PackCost>> = Object.freeze({
  greedy: { packTransactionNs: 1000, packAccountNs: 135 },
  fifo: { packTransactionNs: 1050, packAccountNs: 140 },
  "best-effort": { packTransactionNs: 600, packAccountNs: 135 },
  "critical-path": { packTransactionNs: 1400, packAccountNs: 245 },
});

/** It charges pack as the default policy does. */
export const DEFAULT_TIMING: TimingModel = Object.freeze({
  computeUnitNs: 10,
  transactionNs: 1000,
  messageNs: 20_000,
  packBatchNs: 1000,
  ...PACK_COSTS["critical-path"],
});

/** The model for the policy of that name, with `changes`. A user's module is charged as the default policy. */
export function timingOf(policy: string, changes: Partial<TimingModel> = {}): TimingModel {
  return { ...DEFAULT_TIMING, ...(Object.hasOwn(PACK_COSTS, policy) && PACK_COSTS[policy]), ...changes };
}

/** Pack's time for it, in nanoseconds. */
export function packTimeOf(transaction: SimulatedTransaction, model: PackCost): number {
  const accounts = transaction.writes.length + transaction.reads.length;
  return memberCount(transaction) * model.packTransactionNs + accounts * model.packAccountNs;
}

/** A worker's time for it, in nanoseconds. */
export function durationOf(transaction: SimulatedTransaction, model: TimingModel): number {
  return transaction.computeUnits * model.computeUnitNs + memberCount(transaction) * model.transactionNs;
}

/** With durations in microseconds. */
export function jobsOf(transactions: readonly SimulatedTransaction[], model: TimingModel): Job[] {
  return transactions.map((transaction) => ({
    writes: transaction.writes,
    reads: transaction.reads,
    duration: durationOf(transaction, model) / 1000,
  }));
}
