import { lowerBound } from "./lower-bound.js";
import { durationOf, jobsOf, packTimeOf, type TimingModel } from "./timing-model.js";
import { arrivalOf, type SimulatedTransaction, type SimulatedWorkload } from "./workload.js";

/**
 * A makespan that no policy could beat with the transactions at the ascending indexes `included`, in microseconds: the
 * workers' least time and one round trip, or else pack's own time with the fullest batches.
 *
 * The workers' time is the slow part to find, so runs that differ only in pack's cost may share a `cache`.
 */
export function makespanBound(
  { transactions }: SimulatedWorkload,
  included: readonly number[],
  workers: number,
  model: TimingModel,
  cache = new Map<string, number>(),
): number {
  if (included.length === 0) return 0;
  const chosen = included.map((index) => transactions[index]);
  const batchesNs = Math.ceil(chosen.length / 64) * model.packBatchNs;
  const packNs = chosen.reduce((sum, transaction) => sum + packTimeOf(transaction, model), batchesNs);
  const key = `${workers}/${included}`;
  const workersTime =
    cache.get(key) ??
    Math.max(arrivalOf(chosen[0]) + lowerBound(jobsOf(chosen, model), workers), arrivalBound(chosen, model));
  cache.set(key, workersTime);
  return Math.floor(Math.max(packNs, 1000 * workersTime + 2 * model.messageNs)) / 1000;
}

/** Nothing starts before it arrives, and an account's writers end soonest when they run in order of arrival. */
function arrivalBound(transactions: readonly SimulatedTransaction[], model: TimingModel): number {
  const freeAt = new Map<number, number>();
  let bound = 0;
  for (const transaction of transactions) {
    const arrival = arrivalOf(transaction);
    const duration = durationOf(transaction, model) / 1000;
    bound = Math.max(bound, arrival + duration);
    for (const account of transaction.writes) {
      const end = Math.max(freeAt.get(account) ?? 0, arrival) + duration;
      freeAt.set(account, end);
      bound = Math.max(bound, end);
    }
  }
  return bound;
}
