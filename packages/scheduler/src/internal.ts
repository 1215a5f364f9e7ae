// What sibling packages may import. Users see only index.ts.

export { AccountLocks } from "./core/account-locks.js";
export { EntryBuilder, hashPrograms } from "./core/entry-builder.js";
export { DEFAULT_CAPACITY, SchedulerCore } from "./core/scheduler-core.js";
export { TransactionTable } from "./core/transaction-table.js";
export * from "./index.js";
export { BatchArrays } from "./loop/batch-arrays.js";
export { resolvedCount, statusReason } from "./loop/check-requests.js";
export { PackStatistics } from "./loop/pack-statistics.js";
export { MAX_BUNDLE_MEMBERS } from "./loop/transaction-buffer.js";
export { NO_LIMITS, ReplayLoop } from "./replay/replay-loop.js";
export { accountTimes } from "./simulator/lower-bound.js";
export { makespanBound } from "./simulator/makespan-bound.js";
export { simulate } from "./simulator/simulate.js";
export {
  commonWaitP99,
  type Placement,
  quantile,
  type Simulation,
  sortedWaits,
} from "./simulator/summary.js";
export * from "./simulator/timing-model.js";
export * from "./simulator/workload.js";
