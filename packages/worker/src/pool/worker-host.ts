import { setImmediate } from "node:timers/promises";
import {
  type Account,
  Address,
  codedError,
  createSession,
  DEFAULT_ARENA_BYTES,
  type HostSession,
  joinAsHost,
  LeaderState,
  rangeError,
  type SessionMemory,
  type SessionOptions,
} from "#bindings";
import { STAKE_CONFIG } from "../bank/addresses.js";
import type { Bank } from "../bank/bank.js";
import { createCommitLog } from "../control/commit-log.js";
import { type CompileTally, createHeatCounters, HeatWord } from "../control/compilation.js";
import { Control, createControl } from "../control/control.js";
import { createTransactionMeta } from "../control/transaction-meta.js";
import { createUnverifiedQueue, UnverifiedQueue } from "../control/unverified-queue.js";
import { createVerificationQueue, VerificationHostEnd } from "../control/verification-queue.js";
import type { ExecutorChoice } from "../executors/load-executor.js";
import type { Ed25519Kind } from "../signatures/backend.js";
import type { BuiltInReader } from "../svm/host-accounts.js";
import type { FromWorker, PoolMemory, ToWorker, TransactionSimulation } from "../thread/task.js";
import { chooseExecutor, defaultWorkers, type WorkerOptions } from "./options.js";
import { PendingSimulations } from "./pending-simulations.js";
import { publishProgress, type SlotProgress } from "./progress.js";
import { ResultReader } from "./result-reader.js";
import { SigVerifyStage } from "./sigverify-stage.js";
import { WorkerThreads } from "./threads.js";
import { Translator } from "./translator.js";

export interface HostOptions extends Omit<WorkerOptions, "executor" | "sigverify"> {
  executor?: WorkerOptions["executor"] | ExecutorChoice;
  /** A kind forces that verifier. */
  sigverify?: boolean | Ed25519Kind;
  session?: Omit<SessionOptions, "workers">;
  /** Keep metadata and the commit log. Every transaction must then come through `sigverifyStage`, after `meta.start`. */
  tracked: boolean;
  /**
   * Hand transactions straight to pack, which must then sanitise them itself. Signatures are checked where a transaction
   * runs, which needs `tracked`.
   */
  direct?: boolean;
  /** Counts how the included transactions ran, which needs `tracked`. */
  compileTally?: CompileTally;
}

const hidesBuiltIn = (address: string, stored: Account | null): boolean =>
  stored !== null &&
  address !== Address.CLOCK_SYSVAR &&
  address !== STAKE_CONFIG &&
  stored.owner !== Address.SYSVAR_OWNER;

/**
 * The validator's side of a session: the worker threads, the bank that they run on, and the verification stage. It has
 * no loop of its own. Its owner calls `sigverifyStage.advance` and `flushProgress` whenever `session.packBell` rings.
 */
export class WorkerHost {
  readonly memory: SessionMemory;
  readonly session: HostSession;
  readonly sigverifyStage: SigVerifyStage;
  readonly results: ResultReader | undefined;
  readonly ready: Promise<void>;
  /** Set once the pool cannot go on. The bell rings when that happens. */
  failure: Error | undefined = undefined;
  private readonly control: Control;
  private readonly heat = new Int32Array(createHeatCounters());
  private readonly threads: WorkerThreads;
  private readonly usesSvm: boolean;
  private readonly simulations: PendingSimulations;
  private readonly translator = new Translator((program) => this.broadcast({ kind: "translated", program }));
  private builtIns: BuiltInReader | undefined = undefined;
  private exclusive: Promise<unknown> = Promise.resolve();
  private unsentProgress: SlotProgress | undefined = undefined;

  /** Starts with no open bank. */
  constructor(
    public bank: Bank,
    options: HostOptions,
  ) {
    const { workers = defaultWorkers(), sigverify = true, stallMs = 10_000 } = options;
    if (!(stallMs > 0)) throw rangeError(`stallMs must be more than 0, not ${stallMs}`);
    const executor = chooseExecutor(options.executor, options.compile);
    this.usesSvm = executor.kind === "svm";
    this.memory = createSession({ ...options.session, workers });
    const shared: PoolMemory = {
      session: this.memory,
      control: createControl(workers),
      verification: createVerificationQueue(),
      tracking: options.tracked
        ? { meta: createTransactionMeta(this.memory.arena.byteLength), commitLog: createCommitLog() }
        : undefined,
      unverified: options.direct && sigverify ? createUnverifiedQueue() : undefined,
      heat: this.heat.buffer,
      executor,
      sigverify,
    };
    this.session = joinAsHost(this.memory);
    this.control = new Control(shared.control);
    const queue = new VerificationHostEnd(shared.verification);
    // Pack needs the rest for its batches, or it could never run a transaction and so free one.
    const transactionBytes = (options.session?.arenaBytes ?? DEFAULT_ARENA_BYTES) / 2;
    const checks = options.direct ? "nothing" : sigverify ? "signatures" : "form";
    this.results =
      shared.tracking &&
      new ResultReader(shared.tracking, () => this.threads.readMessages(), options.compileTally);
    const deferred = shared.unverified &&
      this.results && { queue: new UnverifiedQueue(shared.unverified), meta: this.results.meta };
    this.sigverifyStage = new SigVerifyStage(this.session, queue, checks, transactionBytes, deferred);
    bank.state.resetForPool(0);
    this.simulations = new PendingSimulations(workers, (worker, request) => {
      this.threads.post(worker, request);
      this.control.notifyPosted();
      this.session.workerBells[worker].ring();
    });
    this.threads = new WorkerThreads(shared, stallMs, {
      bank: () => this.bank.memory,
      message: (message) => this.receive(message),
      lost: (fault, bySimulation) => {
        this.simulations.resend(fault, bySimulation);
        options.onFault?.(fault);
      },
      failed: (error) => this.fail(error),
    });
    this.ready = this.threads.ready;
    this.ready.catch((error: Error) => this.fail(error));
  }

  get workers(): number {
    return this.memory.workers.length;
  }

  /** How long each worker has worked. */
  get busyMs(): number[] {
    return this.threads.statuses.map((status) => status.busyMs);
  }

  /** How much of that each has waited for the bank's lock. */
  get lockWaitMs(): number[] {
    return this.threads.statuses.map((status) => status.lockWaitMs);
  }

  /** How many transactions wait to run. The more there are, the sooner a program is worth compiling. */
  set waiting(count: number) {
    this.heat[HeatWord.WAITING] = count;
  }

  /** Closing takes effect at once: a batch that is running does not commit. Reopen only inside `exclusively`. */
  set bankOpen(open: boolean) {
    this.control.bankOpen = open;
  }

  /** Sends a progress message. If the ring is full, it is kept for `flushProgress`, replacing any older unsent one. */
  announce(
    progress: SlotProgress = { leaderState: LeaderState.LEADER_READY, percent: 0, targetMs: 0 },
  ): void {
    this.unsentProgress = progress;
    this.flushProgress();
  }

  flushProgress(): void {
    if (this.unsentProgress && publishProgress(this.session.progress, this.bank, this.unsentProgress)) {
      this.unsentProgress = undefined;
    }
  }

  /** Lets running batches finish, and calls `work`, which must not be asynchronous, while no worker uses the bank. */
  exclusively<T>(work: (bank: Bank) => T): Promise<T> {
    const result = this.exclusive.then(async () => {
      const { packBell } = this.session;
      this.control.paused = true;
      try {
        for (let seen = packBell.read(); ; seen = packBell.read()) {
          if (this.failure) throw this.failure;
          if (!this.threads.statuses.some((status) => status.active)) return work(this.bank);
          await packBell.waitAsync(seen);
        }
      } finally {
        this.control.paused = this.failure !== undefined;
        for (const bell of this.session.workerBells) bell.ring();
      }
    });
    this.exclusive = result.catch(() => {});
    return result;
  }

  /** Moves the workers to another bank, which no other pool may be using. Every request must have been answered. */
  attach(bank: Bank): Promise<void> {
    return this.exclusively(() => {
      bank.state.resetForPool(this.results?.commits ?? 0);
      this.bank = bank;
      this.broadcast({ kind: "bank", bank: bank.memory });
    });
  }

  /** The account as last committed, or the program or sysvar that is built in at its address. */
  async getAccount(address: string): Promise<Account | null> {
    const stored = await this.getStoredAccount(address);
    if (!this.usesSvm || hidesBuiltIn(address, stored)) return stored;
    return (await this.loadBuiltIns()).getAccount(address, this.bank, stored);
  }

  /** A function that answers as `getAccount` does, at once, for any bank that no worker is using. */
  async accountReader(): Promise<(bank: Bank, address: string) => Account | null> {
    if (!this.usesSvm) return (bank, address) => bank.getAccount(address);
    const builtIns = await this.loadBuiltIns();
    return (bank, address) => {
      const stored = bank.getAccount(address);
      return hidesBuiltIn(address, stored) ? stored : builtIns.getAccount(address, bank, stored);
    };
  }

  /** A function that lists the addresses of the built-in accounts, or of those that an owner owns. */
  async builtInLister(): Promise<(owner?: string) => string[]> {
    const reader = this.usesSvm ? await this.loadBuiltIns() : undefined;
    return (owner) => reader?.builtIns.addresses(owner) ?? [];
  }

  /** Runs a transaction on a worker, against the committed state, and keeps nothing. */
  simulate(
    bytes: Uint8Array,
    options: { sigverify: boolean; replaceBlockhash: boolean },
  ): Promise<TransactionSimulation> {
    return this.failure
      ? Promise.reject(this.failure)
      : this.simulations.run({ bytes: new Uint8Array(bytes), ...options });
  }

  /** From now on the threads do not keep the process alive. */
  unref(): void {
    this.threads.unref();
  }

  /** Replaces a worker's thread at once, without counting a crash. Returns false if it has no thread now. */
  restartWorker(worker: number): boolean {
    return this.threads.kill(worker, codedError("ERR_WORKER_FAILED", "restarted on request"), false);
  }

  /** Lets running batches finish, so that the bank stays consistent, and ends the threads. */
  async close(): Promise<void> {
    await this.exclusively(() => this.fail(codedError("ERR_CLOSED", "the worker pool is closed"))).catch(
      () => {},
    );
    await Promise.all([this.threads.close(), this.translator.close()]);
    // Idle workers leave nothing behind, and their bank may have gone on to another pool.
    if (!this.threads.statuses.some((status) => status.active)) return;
    // After a failure, workers end wherever they are, and no replacement rolls their changes back.
    this.bank.recover();
    this.results?.publish(this.bank.state.commits);
  }

  private async loadBuiltIns(): Promise<BuiltInReader> {
    const { BuiltInReader } = await import("../svm/host-accounts.js");
    this.builtIns ??= new BuiltInReader(this.bank.genesis);
    return this.builtIns;
  }

  private async getStoredAccount(address: string): Promise<Account | null> {
    for (;;) {
      const account = this.bank.tryGetAccount(address);
      if (account !== undefined) return account;
      if (this.failure) throw this.failure;
      await setImmediate();
    }
  }

  private broadcast(message: ToWorker): void {
    for (let worker = 0; worker < this.workers; worker++) this.threads.post(worker, message);
    this.control.notifyPosted();
  }

  private receive(message: FromWorker): void {
    if (message.kind === "translate") void this.translator.translate(message.request);
    if (message.kind === "difference") this.fail(codedError("ERR_INTERNAL", message.message));
    if (message.kind === "details") this.results?.receive(message);
    if (message.kind === "simulated") this.simulations.settle(message.id, message.simulation);
  }

  private fail(error: Error): void {
    this.failure ??= error;
    this.simulations.rejectAll(error);
    this.session.packBell.ring();
  }
}
