// `#runtime/api`: the public part of the runtime, which `ringpack` exports. It must not load `#ledger`, `#rpc` or
// `#tpu` until they are needed.

export {
  type Account,
  type Failure,
  findFailure,
  isProgramError,
  type ReasonName,
  type TransactionError,
} from "#bindings";
export type { AccountInput, AddressInput, Block } from "#worker";
export type {
  NodeRemovedEvent,
  NodeUpdatedEvent,
  OverflowEvent,
  SlotCompletedEvent,
  TransactionResultEvent,
} from "../plugins/events.js";
export type { Plugin, PluginContext, PluginOptions } from "../plugins/plugin.js";
export type { ReplayResult } from "../replay/block-scheduler.js";
export type { Fork } from "../replay/fork.js";
export { ReplayError } from "../replay/replay-error.js";
export type { Included, NotIncluded, SimulationResult, TransactionResult } from "../results/results.js";
export type { Totals } from "../results/tally.js";
export type { ListenOptions, RuntimeOptions, SimulateOptions } from "./options.js";
export { Runtime, type Snapshot } from "./runtime.js";
export {
  type ReplayScheduler,
  SchedulerPool,
  type SchedulerPoolOptions,
  type SchedulingContext,
  type TakeOptions,
} from "./scheduler-pool.js";
export type { SubmitOptions, TransactionSource } from "./submissions.js";
export type { TransactionInput } from "./transaction-input.js";
