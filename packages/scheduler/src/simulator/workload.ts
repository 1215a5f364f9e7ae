import type { BlockLimits } from "#bindings";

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
  /** Microseconds from the start of the first slot. Absent for one that waits when that begins. */
  readonly arrival?: number;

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

export const memberCount = (transaction: SimulatedTransaction): number => transaction.bundled ?? 1;

export const arrivalOf = (transaction: SimulatedTransaction): number => transaction.arrival ?? 0;

/** Whether so many blocks have the cost units for all of it, in total and for each account. */
export function fitsBlocks(
  { transactions }: SimulatedWorkload,
  limits: BlockLimits,
  blocks: number,
): boolean {
  const byAccount = new Map<number, number>();
  let total = 0;
  for (const { writes, actualCost } of transactions) {
    total += actualCost;
    for (const account of writes) byAccount.set(account, (byAccount.get(account) ?? 0) + actualCost);
  }
  return (
    total <= blocks * limits.blockCost &&
    [...byAccount.values()].every((cost) => cost <= blocks * limits.accountCost)
  );
}
