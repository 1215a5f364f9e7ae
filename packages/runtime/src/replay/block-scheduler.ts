import { type BlockLimits, codedError, Reason, type ReasonName, rangeError, reasonName } from "#bindings";
import type { Block } from "#worker";
import type { Ticket } from "../engine/pending-transactions.js";
import type { Outcome } from "../results/outcome.js";
import type { BankFork, ForkHolder } from "./fork.js";
import { ReplayError } from "./replay-error.js";
import type { ReplayWorkerPool } from "./replay-worker-pool.js";
import type { ReplayWorkers } from "./replay-workers.js";

/** How the replay of a block ended. After an error, the counts cover the transactions before the first bad one. */
export interface ReplayResult {
  /** Null if the block is valid. */
  error: ReplayError | null;
  /** How many transactions ran. */
  transactions: number;
  /** Those that ran, failed and paid their fee, which a valid block may hold. */
  failed: number;
  /** Their total cost. */
  costUnits: number;
  /** In milliseconds. */
  timings: {
    /** From the first transaction's scheduling to the last pause, or to the abort. */
    elapsedMs: number;
    /** The time that the workers spent verifying and executing, added up. */
    workerMs: number;
  };
}

export interface ReplayListener {
  /** Keep logs and return data. */
  logs?: boolean;
  /** Called for each transaction that runs, in commit order. If it throws, the replay is cancelled. */
  onOutcome?(outcome: Outcome, index: number): void;
}

const SCHEDULED = Object.freeze({ aborted: false });
const ABORTED = Object.freeze({ aborted: true });

/** A transaction from its scheduling until it, and all before it, have been settled. */
class Task implements Ticket {
  next: Task | undefined = undefined;
  isSettled = false;
  failed = false;
  costUnits = 0;
  error: ReplayError | undefined = undefined;

  constructor(
    readonly index: number,
    readonly logs: boolean,
    private readonly onSettled: (task: Task, outcome: Outcome) => void,
  ) {}

  settle(outcome: Outcome): void {
    this.onSettled(this, outcome);
  }
}

const count = (value: number): string => value.toLocaleString("en-US");

function exceededLimit(slot: number, block: Block, limits: BlockLimits): ReplayError | undefined {
  const [hottest] = block.hottest;
  const checks: [ReasonName, what: string, used: number, limit: number][] = [
    ["WOULD_EXCEED_MAX_BLOCK_COST_LIMIT", "cost units", block.costUnits, limits.blockCost],
    [
      "WOULD_EXCEED_MAX_ACCOUNT_COST_LIMIT",
      `cost units on the account ${hottest?.address}`,
      hottest?.costUnits ?? 0,
      limits.accountCost,
    ],
    [
      "WOULD_EXCEED_ACCOUNT_DATA_BLOCK_LIMIT",
      "bytes of new data",
      block.allocatedBytes,
      limits.allocatedBytes,
    ],
  ];
  for (const [reason, what, used, limit] of checks) {
    if (used <= limit) continue;
    const problem = `the block takes ${count(used)} ${what}, over the limit of ${count(limit)}`;
    return new ReplayError(problem, { slot, reason });
  }
  return undefined;
}

/**
 * Replays one slot of one fork on workers from a pool. Transactions finish in any order, but are evaluated in the order
 * of their scheduling, so the error is the one at which a serial run would stop.
 */
export class BlockScheduler implements ForkHolder {
  id = -1;
  isRunning = false;
  private workers: ReplayWorkers | undefined = undefined;
  private readonly result: ReplayResult = {
    error: null,
    transactions: 0,
    failed: 0,
    costUnits: 0,
    timings: { elapsedMs: 0, workerMs: 0 },
  };
  private oldest: Task | undefined = undefined;
  private newest: Task | undefined = undefined;
  /** A bad transaction has been seen, and the abort waits only for those before it. */
  private hasBadTransaction = false;
  private sawAbort = false;
  private resolveAborted!: () => void;
  private readonly aborted = new Promise<void>((resolve) => (this.resolveAborted = resolve));
  private termination: Promise<ReplayResult> | undefined = undefined;
  private readonly abandonedTimer: NodeJS.Timeout;
  private startedAt: number | undefined = undefined;
  private busyAtStart = 0;

  constructor(
    private readonly pool: ReplayWorkerPool,
    readonly context: { readonly slot: number; readonly fork: BankFork },
    private readonly listener: ReplayListener = {},
  ) {
    pool.requireOpen();
    context.fork.openBlock(context.slot, this);
    this.abandonedTimer = setTimeout(() => void this.timeOut(), pool.abandonedMs).unref();
    this.acquireWorkers();
  }

  scheduleExecution(transaction: Uint8Array, index: number): { readonly aborted: boolean } {
    if (this.termination)
      throw codedError("ERR_INVALID_STATE", "this scheduler has terminated; take another from the pool");
    if (!Number.isSafeInteger(index) || index < 0)
      throw rangeError(`index must be a whole number, not ${index}`);
    if (!this.hasBadTransaction) this.execute(transaction, index);
    if (this.result.error === null) return SCHEDULED;
    this.sawAbort = true;
    return ABORTED;
  }

  recoverErrorAfterAbort(): ReplayError {
    if (!this.sawAbort)
      throw codedError(
        "ERR_INVALID_STATE",
        "this scheduler has reported no abort, so it has no error to give",
      );
    return this.result.error as ReplayError;
  }

  async pauseForRecentBlockhash(): Promise<{ readonly aborted: boolean }> {
    if (this.workers) this.abandonedTimer.refresh();
    await this.finishRunning();
    this.sawAbort = this.result.error !== null;
    return this.sawAbort ? ABORTED : SCHEDULED;
  }

  waitForTermination(): Promise<ReplayResult> {
    this.termination ??= this.terminate();
    return this.termination;
  }

  /** Lets the workers check the signatures of what has been scheduled, without waiting for the event loop. */
  startVerifying(): void {
    this.workers?.engine.startVerifying();
  }

  /** Aborts for a cause outside the block. */
  cancel(cause: unknown): void {
    const problem = `the replay was cancelled: ${cause instanceof Error ? cause.message : cause}`;
    this.abort(new ReplayError(problem, { slot: this.context.slot, reason: "RUNTIME_CLOSED", cause }));
  }

  private acquireWorkers(): ReplayWorkers | undefined {
    try {
      this.workers = this.pool.acquire(this.context.fork, (cause) => this.cancel(cause));
      this.id = this.workers.id;
    } catch (error) {
      this.cancel(error);
    }
    return this.workers;
  }

  private execute(transaction: Uint8Array, index: number): void {
    const workers = this.workers ?? this.acquireWorkers();
    if (workers === undefined) return;
    if (!this.isRunning) {
      this.isRunning = true;
      this.startedAt ??= performance.now();
      this.busyAtStart = workers.busyMs;
    }
    const task = new Task(index, this.listener.logs === true, this.settle);
    if (this.newest === undefined) this.oldest = task;
    else this.newest.next = task;
    this.newest = task;
    this.abandonedTimer.refresh();
    workers.execute(transaction, task);
  }

  private readonly settle = (task: Task, outcome: Outcome): void => {
    if (this.result.error !== null) return;
    if (outcome.reason === Reason.RUNTIME_CLOSED) {
      this.cancel(this.workers?.engine.failure);
      return;
    }
    task.isSettled = true;
    if (outcome.reason === 0) this.accept(task, outcome);
    else this.reject(task, outcome);
    this.tally();
  };

  private accept(task: Task, outcome: Outcome): void {
    task.failed = outcome.err !== null;
    task.costUnits = outcome.costUnits;
    try {
      this.listener.onOutcome?.(outcome, task.index);
    } catch (error) {
      this.cancel(error);
    }
  }

  private reject(task: Task, outcome: Outcome): void {
    const [{ index }, { signature }, reason] = [task, outcome, reasonName(outcome.reason)];
    const problem = `transaction ${index}${signature === null ? "" : ` (${signature})`} is not valid here: ${reason}`;
    task.error = new ReplayError(problem, { slot: this.context.slot, reason, index, signature });
    this.hasBadTransaction = true;
  }

  /** Adds the oldest transactions to the result, up to the first that has not settled. */
  private tally(): void {
    const { result } = this;
    for (let task = this.oldest; task?.isSettled; task = this.oldest) {
      if (task.error) {
        this.abort(task.error);
        return;
      }
      result.transactions++;
      result.costUnits += task.costUnits;
      if (task.failed) result.failed++;
      this.oldest = task.next;
    }
    if (this.oldest === undefined) this.newest = undefined;
  }

  private async finishRunning(): Promise<void> {
    while (this.isRunning) {
      const { engine } = this.workers as ReplayWorkers;
      // An abort does not wait for a batch that is running.
      await Promise.race([engine.drain(), this.aborted]);
      if (engine.failure) this.cancel(engine.failure);
      // More may have been scheduled meanwhile.
      if (this.oldest === undefined) this.stopRunning();
    }
  }

  private stopRunning(): void {
    if (!this.isRunning) return;
    const { timings } = this.result;
    this.isRunning = false;
    timings.elapsedMs = performance.now() - (this.startedAt as number);
    timings.workerMs += (this.workers as ReplayWorkers).busyMs - this.busyAtStart;
  }

  private async terminate(): Promise<ReplayResult> {
    const { slot, fork } = this.context;
    await this.finishRunning();
    if (this.result.error === null) {
      const error = exceededLimit(slot, fork.closeBlock(), fork.limits);
      if (error) this.abort(error);
    }
    clearTimeout(this.abandonedTimer);
    this.releaseWorkers();
    this.sawAbort = this.result.error !== null;
    return this.result;
  }

  private abort(error: ReplayError): void {
    if (this.result.error !== null) return;
    this.result.error = error;
    this.hasBadTransaction = true;
    this.oldest = this.newest = undefined;
    this.stopRunning();
    clearTimeout(this.abandonedTimer);
    if (this.workers) this.pool.dispose(this.workers);
    this.workers = undefined;
    this.context.fork.markDead(error);
    this.resolveAborted();
  }

  private async timeOut(): Promise<void> {
    await this.finishRunning();
    if (!this.isRunning && !this.termination) this.releaseWorkers();
  }

  private releaseWorkers(): void {
    if (this.workers) this.pool.release(this.workers);
    this.workers = undefined;
  }
}
