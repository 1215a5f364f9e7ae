import {
  type Account,
  LeaderState,
  MAX_TRANSACTION_SIZE,
  Read,
  type Readers,
  Reason,
  type ReasonName,
  rangeError,
  readFields,
  reasonName,
  type SessionMemory,
  type SessionOptions,
  TpuFlags,
  typeError,
} from "#bindings";
import type { AccountInput } from "../bank/accounts.js";
import type { Block } from "../bank/bank.js";
import { type AddressInput, addressText, type KitAccount, readAccountInput } from "./account-input.js";
import { WORKER_OPTIONS, type WorkerOptions } from "./options.js";
import type { RejectHandler } from "./sigverify-stage.js";
import {
  type CheckedState,
  createBank,
  requireSettable,
  STARTING_STATE,
  type StartingState,
} from "./starting-state.js";
import { WorkerHost } from "./worker-host.js";

/** The chain, the workers, and the session between them and your pack. */
export interface WorkerPoolOptions extends StartingState, WorkerOptions {
  /** The sizes of the rings and the arena. */
  session?: Omit<SessionOptions, "workers">;
  /** Wire bytes that a block may record; a batch past them is answered as if the slot had ended. No limit by default. */
  entryBytes?: number;
  /** Called for each submitted transaction that fails verification. */
  onRejected?: (transaction: Uint8Array, reason: ReasonName) => void;
  /** Called once, if the pool cannot go on. Without it the error is thrown as an uncaught one. */
  onError?: (error: Error) => void;
}

const SESSION_OPTIONS: Readers<Omit<SessionOptions, "workers">> = {
  arenaBytes: Read.number,
  tpuToPackCapacity: Read.number,
  progressCapacity: Read.number,
  workerCapacity: Read.number,
  checkCapacity: Read.number,
  replyBlocks: Read.number,
};

const OPTIONS: Readers<WorkerPoolOptions> = {
  ...STARTING_STATE,
  ...WORKER_OPTIONS,
  session: Read.fields(SESSION_OPTIONS),
  entryBytes: Read.number,
  onRejected: Read.function,
  onError: Read.function,
};

type CheckedOptions = Omit<WorkerPoolOptions, keyof StartingState> & CheckedState;

/**
 * Workers that answer as Agave's do, for a pack of your own. The first slot is open once it has started. Do not block
 * this thread's event loop: it passes on verified transactions and replaces lost workers.
 *
 * @example
 * const pool = await WorkerPool.start({ workers: 2, accounts: { [payer]: { lamports: 1e9 } } });
 * const { bell, tpuToPack } = joinAsPack(pool.session);
 * pool.submit(signTransfer(pool.blockhash).serialize());
 * for (let seen = bell.read(); tpuToPack.pending() === 0; seen = bell.read()) await bell.waitAsync(seen);
 * tpuToPack.next()?.transactionLength; // => 215
 * await pool.close();
 */
export class WorkerPool {
  private closed = false;
  private readonly reject: RejectHandler = (offset, length, reason) => {
    this.options.onRejected?.(
      this.host.session.arena.bytes.slice(offset, offset + length),
      reasonName(reason),
    );
  };

  private constructor(
    private readonly host: WorkerHost,
    private readonly options: Omit<WorkerPoolOptions, keyof StartingState>,
  ) {}

  /** Resolves once the workers are ready. */
  static async start(options: WorkerPoolOptions = {}): Promise<WorkerPool> {
    const checked = readFields<CheckedOptions>(options, "the options of WorkerPool.start", OPTIONS);
    const entryBytes = checked.entryBytes ?? checked.limits?.entryBytes ?? Infinity;
    const bank = await createBank({ ...checked, onlyWarns: true, limits: { ...checked.limits, entryBytes } });
    const host = new WorkerHost(bank, { ...checked, tracked: false });
    await host.ready.catch(async (error: unknown) => {
      await host.close();
      throw error;
    });
    const pool = new WorkerPool(host, checked);
    host.bankOpen = true;
    host.announce();
    void pool.serve();
    return pool;
  }

  /** Give this to `joinAsPack`, in this thread or another. */
  get session(): SessionMemory {
    return this.host.memory;
  }

  /** The current slot. */
  get slot(): number {
    return this.host.bank.slot;
  }

  /** A blockhash to sign with. */
  get blockhash(): string {
    return this.host.bank.latestBlockhash;
  }

  /**
   * Verifies wire bytes on the workers and sends them to pack on `tpuToPack`. Returns false when the queue or the arena
   * is full. Pack may instead put transactions in the arena itself; those are not verified.
   */
  submit(transaction: Uint8Array): boolean {
    const { sigverifyStage, session, failure } = this.host;
    if (failure) throw failure;
    if (!(transaction instanceof Uint8Array))
      throw typeError("a transaction must be wire bytes (a Uint8Array)");
    if (transaction.length === 0 || transaction.length > MAX_TRANSACTION_SIZE) {
      this.options.onRejected?.(transaction, reasonName(Reason.SANITIZE_FAILURE));
      return true;
    }
    const offset = sigverifyStage.room > 0 ? sigverifyStage.place(transaction) : -1;
    if (offset < 0) return false;
    sigverifyStage.enqueue(offset, transaction.length, TpuFlags.NONE);
    session.packBell.ring();
    return true;
  }

  /** The account as last committed, or null. */
  async getAccount(address: AddressInput): Promise<Account | null> {
    return this.host.getAccount(addressText(address));
  }

  /** Creates or replaces an account. It takes effect between batches. */
  async setAccount(address: AddressInput, account: AccountInput | KitAccount): Promise<void> {
    const text = addressText(address);
    const checked = readAccountInput(text, account);
    requireSettable([[text, checked]], { executor: this.options.executor, onlyWarns: true });
    await this.host.exclusively((bank) => bank.setAccount(text, checked, true));
  }

  /**
   * Ends the slot at once: a batch that is running commits nothing. There is then no bank, and the pool is not leader,
   * until `startSlot`, which opens `nextSlot`.
   */
  async endSlot(nextSlot: number | bigint = this.slot + 1): Promise<Block> {
    const next = Read.number(nextSlot, "the next slot");
    this.host.bank.requireLaterSlot(next);
    this.host.bankOpen = false;
    return this.host.exclusively((bank) => {
      // A `startSlot` that was still waiting has opened it again.
      this.host.bankOpen = false;
      const block = bank.advanceTo(next);
      this.host.announce({ leaderState: LeaderState.NOT_LEADER, percent: 0, targetMs: 0 });
      return block;
    });
  }

  /** Opens the next slot, after `endSlot`. */
  async startSlot(): Promise<void> {
    await this.host.exclusively(() => {
      this.host.bankOpen = true;
      this.host.announce();
    });
  }

  /** Terminates a worker's thread, wherever it is. Another takes over, and no request is lost or answered twice. */
  restartWorker(worker: number): boolean {
    if (this.session.workers[worker] === undefined) throw rangeError(`there is no worker ${worker}`);
    return this.host.restartWorker(worker);
  }

  /** Lets running batches finish and ends the threads. Requests that have not started get no reply. */
  async close(): Promise<void> {
    this.closed = true;
    await this.host.close();
  }

  private async serve(): Promise<void> {
    const { host } = this;
    const { packBell } = host.session;
    for (let seen = packBell.read(); !host.failure; seen = packBell.read()) {
      host.sigverifyStage.advance(this.reject);
      host.flushProgress();
      await packBell.waitAsync(seen);
    }
    if (this.closed) return;
    await host.close();
    if (!this.options.onError) throw host.failure;
    this.options.onError(host.failure);
  }
}
