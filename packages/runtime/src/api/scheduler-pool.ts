import { typeError } from "#bindings";
import { createBank, type StartingState, type WorkerOptions } from "#worker";
import { BlockScheduler, type ReplayResult } from "../replay/block-scheduler.js";
import { BankFork, type Fork } from "../replay/fork.js";
import type { ReplayError } from "../replay/replay-error.js";
import { type PoolLimits, ReplayWorkerPool } from "../replay/replay-worker-pool.js";
import { type Included, resultOf } from "../results/results.js";
import { type TransactionInput, wireBytes } from "./submissions.js";

/** The workers that each scheduler gets, and how long they are kept. Every field is optional. */
export interface SchedulerPoolOptions extends WorkerOptions, PoolLimits {}

/** The block that a scheduler replays. */
export interface SchedulingContext {
  readonly slot: number;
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
  /** Waits likewise, checks the block's limits, pays the leader and closes the block. Scheduling afterwards throws. */
  waitForTermination(): Promise<ReplayResult>;
}

/**
 * Schedulers for verifying blocks. Each has worker threads of its own, so forks replay side by side.
 *
 * @example
 * const pool = await SchedulerPool.start({ workers: 2 });
 * const fork = await pool.createFork({ accounts: { [payer]: { lamports: 1e9 } } });
 * const scheduler = pool.take({ slot: 0, fork });
 * block.forEach((transaction, index) => scheduler.scheduleExecution(transaction, index));
 * const { error } = await scheduler.waitForTermination();
 * await pool.close();
 */
export class SchedulerPool {
  private constructor(private readonly pool: ReplayWorkerPool) {}

  /** Resolves once one scheduler is warm. */
  static async start(options: SchedulerPoolOptions = {}): Promise<SchedulerPool> {
    const pool = new ReplayWorkerPool({ ...options });
    const first = pool.create();
    await first.engine.ready;
    pool.release(first);
    return new SchedulerPool(pool);
  }

  /** How many schedulers wait to be taken. */
  get warm(): number {
    return this.pool.warm;
  }

  /** The start of a chain. For a fork of another, see {@link Fork.fork}. */
  async createFork(state: StartingState = {}): Promise<Fork> {
    return new BankFork(await createBank(state));
  }

  /** A scheduler for a block in `slot`, which may skip ahead of `fork.slot`. A fork has one scheduler at a time. */
  take({ slot, fork }: SchedulingContext, { onResult, logs }: TakeOptions = {}): ReplayScheduler {
    if (!(fork instanceof BankFork))
      throw typeError("fork must come from pool.createFork(), or from another fork's fork()");
    const scheduler = new BlockScheduler(this.pool, Object.freeze({ slot, fork }), {
      logs,
      onOutcome: onResult && ((outcome, index) => onResult(resultOf(outcome) as Included, index)),
    });
    return {
      get id() {
        return scheduler.id;
      },
      context: scheduler.context,
      scheduleExecution: (transaction, index) => scheduler.scheduleExecution(wireBytes(transaction), index),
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
