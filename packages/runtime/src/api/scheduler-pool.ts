import { optionsOf, Read, type Readers, readFields, typeError } from "#bindings";
import {
  type CheckedState,
  createBank,
  STARTING_STATE,
  type StartingState,
  WORKER_OPTIONS,
  type WorkerOptions,
} from "#worker";
import { BlockScheduler, type ReplayResult } from "../replay/block-scheduler.js";
import { BankFork, type Fork } from "../replay/fork.js";
import type { ReplayError } from "../replay/replay-error.js";
import { type PoolLimits, ReplayWorkerPool } from "../replay/replay-worker-pool.js";
import { type Included, resultOf } from "../results/results.js";
import { RUNTIME_OPTIONS } from "./options.js";
import { type TransactionInput, wireBytes } from "./transaction-input.js";

/** The workers that each scheduler gets, and how long they are kept. Every field is optional. */
export interface SchedulerPoolOptions extends WorkerOptions, PoolLimits {}

/** The block that a scheduler replays. */
export interface SchedulingContext {
  /** The block's slot. */
  readonly slot: number;
  /** The accounts that the block runs on. */
  readonly fork: Fork;
}

/** For {@link SchedulerPool.take}. */
export interface TakeOptions {
  /** Called for each transaction that runs, in commit order, before it is known whether the block is valid. */
  onResult?: (result: Included, index: number) => void;
  /** Put logs and return data in those results. */
  logs?: boolean;
}

/** Replays one slot of one fork in parallel, with the outcome of a serial run. */
export interface ReplayScheduler {
  /** Identifies its workers: a scheduler that reuses warm ones has their id. */
  readonly id: number;
  /** As given to {@link SchedulerPool.take}. */
  readonly context: SchedulingContext;
  /**
   * Takes a copy of the block's next transaction, and returns at once. `index` names it in results and errors.
   * An abort is reported by a later call than the one that gave the bad transaction.
   */
  scheduleExecution(transaction: TransactionInput, index: number): { readonly aborted: boolean };
  /** The first bad transaction's error, as often as asked. Throws unless another method has reported an abort. */
  recoverErrorAfterAbort(): ReplayError;
  /** Waits for all that was scheduled. The fork can then be read and set, and scheduling can go on. */
  pauseForRecentBlockhash(): Promise<{ readonly aborted: boolean }>;
  /**
   * Waits for all that was scheduled, checks the block's limits, pays the leader and closes the block. Scheduling
   * afterwards throws.
   */
  waitForTermination(): Promise<ReplayResult>;
}

// A program may describe one chain to a runtime, a pool and a fork with the same object.
const OF_RUNTIME = optionsOf("Runtime.start", Object.keys(RUNTIME_OPTIONS));
const POOL_OPTIONS: Readers<SchedulerPoolOptions> = {
  ...WORKER_OPTIONS,
  idleMs: Read.number,
  abandonedMs: Read.number,
  maxAccounts: Read.number,
};
const START_OPTIONS = {
  ...OF_RUNTIME,
  ...optionsOf("createFork", Object.keys(STARTING_STATE)),
  ...POOL_OPTIONS,
};
const FORK_OPTIONS = {
  ...OF_RUNTIME,
  ...optionsOf("SchedulerPool.start", Object.keys(POOL_OPTIONS)),
  ...STARTING_STATE,
};
const TAKE_OPTIONS: Readers<TakeOptions> = { onResult: Read.function, logs: Read.boolean };

/**
 * Schedulers for verifying blocks. Each has worker threads of its own, so forks replay side by side.
 *
 * @example
 * const pool = await SchedulerPool.start({ workers: 2 });
 * const fork = await pool.createFork({ accounts: { [payer]: { lamports: 1e9 } } });
 * const scheduler = pool.take({ slot: 0, fork });
 * scheduler.scheduleExecution(signTransfer(fork.blockhash), 0); // each transaction of the block, in order
 * const { error } = await scheduler.waitForTermination();
 * error; // => null
 * await pool.close();
 */
export class SchedulerPool {
  private constructor(
    private readonly pool: ReplayWorkerPool,
    private readonly executor: WorkerOptions["executor"],
  ) {}

  /** Resolves once the first scheduler's threads have started. */
  static async start(options: SchedulerPoolOptions = {}): Promise<SchedulerPool> {
    const checked = readFields<SchedulerPoolOptions>(
      options,
      "the options of SchedulerPool.start",
      START_OPTIONS,
    );
    const pool = new ReplayWorkerPool(checked);
    const first = pool.create();
    await first.engine.ready;
    pool.release(first);
    return new SchedulerPool(pool, checked.executor);
  }

  /** How many idle schedulers have running threads. */
  get warm(): number {
    return this.pool.warm;
  }

  /** Creates the first fork of a new chain. To branch from an existing fork, see {@link Fork.fork}. */
  async createFork(state: StartingState = {}): Promise<Fork> {
    const { executor } = this;
    const checked = readFields<CheckedState>(state, "the options of createFork", FORK_OPTIONS);
    return Object.assign(new BankFork(await createBank({ ...checked, executor })), { executor });
  }

  /** A scheduler for a block in `slot`, which may skip ahead of `fork.slot`. A fork has one scheduler at a time. */
  take(
    context: { readonly slot: number | bigint; readonly fork: Fork },
    options: TakeOptions = {},
  ): ReplayScheduler {
    const { onResult, logs } = readFields<TakeOptions>(options, "the options of take", TAKE_OPTIONS);
    const fork = context?.fork;
    if (!(fork instanceof BankFork))
      throw typeError("fork must come from pool.createFork(), or from another fork's fork()");
    const slot = Read.number(context.slot, "slot");
    const scheduler = new BlockScheduler(this.pool, Object.freeze({ slot, fork }), {
      logs,
      onOutcome: onResult && ((outcome, index) => onResult(resultOf(outcome) as Included, index)),
    });
    return {
      get id() {
        return scheduler.id;
      },
      context: scheduler.context,
      scheduleExecution: (transaction, index) =>
        scheduler.scheduleExecution(wireBytes(transaction), Read.number(index, "index")),
      recoverErrorAfterAbort: () => scheduler.recoverErrorAfterAbort(),
      pauseForRecentBlockhash: () => scheduler.pauseForRecentBlockhash(),
      waitForTermination: () => scheduler.waitForTermination(),
    };
  }

  /** Aborts the schedulers that are in use, and stops all threads. Forks stay readable. */
  close(): Promise<void> {
    return this.pool.close();
  }
}
