const FIXED_COST = 1320;

/** A simulator's workload from jobs such as `{ writes: [1], reads: [2], units, requested, reward, program, arrival }`. */
export function workloadOf(jobs) {
  const transactions = jobs.map(
    ({ writes, reads = [], units, requested = units, reward = 2500, program = 0, arrival }) => ({
      writes,
      reads,
      priority: Math.floor((reward * 1e6) / (FIXED_COST + requested + 1)),
      reward,
      estimatedCost: FIXED_COST + requested,
      fixedCost: FIXED_COST,
      allocatedBytes: 0,
      wireBytes: 300,
      programsHash: program,
      arrival,
      fee: BigInt(reward + 2500),
      actualCost: FIXED_COST + units,
      computeUnits: units,
    }),
  );
  return { addresses: [], transactions };
}
