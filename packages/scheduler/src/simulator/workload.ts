import type { Job } from "./lower-bound.js";

/** A transaction or a bundle: what a leader knows of it beforehand, and what running it turns out to take. */
export interface SimulatedTransaction {
  /** Indexes into the workload's addresses, each named once. */
  readonly writes: readonly number[];
  readonly reads: readonly number[];
  readonly priority: number;
  readonly reward: number;
  readonly estimatedCost: number;
  readonly fixedCost: number;
  readonly allocatedBytes: number;
  readonly wireBytes: number;
  readonly programsHash: number;
  /** How many transactions a bundle holds. Absent for a plain transaction. */
  readonly bundled?: number;

  // No policy sees these before its reply.
  readonly fee: bigint;
  readonly actualCost: number;
  readonly computeUnits: number;
}

export interface SimulatedWorkload {
  readonly addresses: readonly string[];
  /** In order of arrival. */
  readonly transactions: readonly SimulatedTransaction[];
}

/** The durations that a simulation assumes, in whole nanoseconds. */
export interface TimingModel {
  /** A worker's time per compute unit consumed. */
  readonly computeUnitNs: number;
  /** A worker's time per transaction, besides its compute units. */
  readonly transactionNs: number;
  /** From sending a batch or its reply until the other side can act on it. */
  readonly messageNs: number;
  /** Pack's time to schedule a transaction and take its answer, the same for every policy. */
  readonly packTransactionNs: number;
  /** Pack's time to send a batch and read its reply, besides that for its transactions. */
  readonly packBatchNs: number;
}

export const DEFAULT_TIMING: TimingModel = Object.freeze({
  computeUnitNs: 10,
  transactionNs: 1000,
  messageNs: 20_000,
  packTransactionNs: 400,
  packBatchNs: 1000,
});

export const memberCount = (transaction: SimulatedTransaction): number => transaction.bundled ?? 1;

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
