/**
 * Verifies and executes transactions on a pool of threads.
 *
 * A {@link WorkerPool} is the validator's side of a session: it owns the bank and the worker threads, verifies
 * submitted transactions and passes them to pack, and answers pack's batches as Agave's workers do. The thread that
 * owns the pool is called the host. Accounts live once, in shared memory. A worker locks a batch's accounts, runs the
 * batch on a private working set, as compiled code, in LiteSVM or in your own {@link Executor}, and commits all its
 * writes or none. A worker that dies is replaced, and no request is lost or answered twice.
 *
 * @module ringpack/worker
 */

// A batch goes from `thread/` (the rings) through `execution/` (locks, checks, commit) to `executors/`. `bank/` holds
// the accounts, `control/` the queues between host and workers, and `pool/` the host's side.

export type { AccountInput } from "./bank/accounts.js";
export type { Block } from "./bank/bank.js";
export type { ChainOptions } from "./bank/genesis.js";
export type { CompileMode } from "./control/compilation.js";
export type { Executor, ExecutorFactory, ExecutorOutcome, ExecutorTransaction } from "./executors/module.js";
export type { AddressInput } from "./pool/account-input.js";
export type { WorkerOptions } from "./pool/options.js";
export type { StartingState } from "./pool/starting-state.js";
export type { WorkerFault } from "./pool/threads.js";
export { WorkerPool, type WorkerPoolOptions } from "./pool/worker-pool.js";
