import {
  type Account,
  Address,
  codedError,
  mustBe,
  Read,
  rangeError,
  requireWholeNumber,
  typeError,
} from "#bindings";
import { MAX_BUNDLE_MEMBERS } from "#scheduler";
import {
  type AccountInput,
  type AddressedAccount,
  type AddressInput,
  accountsOfProgram,
  addressText,
  type BankSnapshot,
  type Block,
  completeAccount,
  type KitAccount,
  MAX_DATA_BYTES,
  type ReadonlyBytes,
  readAccountInput,
  readElf,
  rentExemptMinimum,
  requireSettable,
  splitAddressed,
  toU64,
} from "#worker";
import type { ClusterFork } from "../cloning/cluster-fork.js";
import { Engine } from "../engine/engine.js";
import type { EmbeddedNode } from "../node/embedded-node.js";
import { type SimulationResult, simulationResultOf, type TransactionResult } from "../results/results.js";
import type { Totals } from "../results/tally.js";
import { KeepAlive } from "./keep-alive.js";
import { openBank } from "./open-bank.js";
import {
  type CheckedOptions,
  type ListenOptions,
  type RuntimeOptions,
  readListenOptions,
  readRuntimeOptions,
  readSimulateOptions,
  readSubmitAllOptions,
  readSubmitOptions,
  type SimulateOptions,
} from "./options.js";
import { abortable, Submissions, type SubmitOptions, type TransactionSource } from "./submissions.js";
import { type TransactionInput, wireBytes } from "./transaction-input.js";

/**
 * A saved state, for {@link Runtime.restore} on the runtime that took it. Its memory is freed once nothing refers to
 * it.
 */
export interface Snapshot {
  /** The slot that was open when it was taken. */
  readonly slot: number;
}

/**
 * A chain in this process. The scheduler runs on the caller's event loop, and worker threads execute transactions in
 * parallel.
 *
 * @example
 * const runtime = await Runtime.start({ workers: 2, accounts: { [payer]: { lamports: 1e9 } } });
 * const result = await runtime.submit(signTransfer(runtime.blockhash)); // a web3.js or Kit transaction
 * result.included; // => true
 * await runtime.close();
 */
export class Runtime {
  private readonly submissions: Submissions;
  private readonly keepAlive = new KeepAlive();
  private readonly snapshots = new WeakMap<Snapshot, BankSnapshot>();
  private node: Promise<EmbeddedNode> | undefined = undefined;
  private listening: Promise<unknown> | undefined = undefined;
  private readonly nodeClosed: Promise<void>;
  private isClosed = false;

  private constructor(
    private readonly engine: Engine,
    private readonly options: Pick<CheckedOptions, "executor" | "sigverify">,
    private readonly fork: ClusterFork | undefined,
  ) {
    this.submissions = new Submissions(engine);
    this.nodeClosed = engine.closed.then(async () => {
      await this.listening?.catch(() => {});
      await (await this.node?.catch(() => undefined))?.close();
    });
    engine.unref();
  }

  /** Resolves once the workers and plugins are ready. */
  static async start(options: RuntimeOptions = {}): Promise<Runtime> {
    const checked = readRuntimeOptions(options);
    const { signal, plugins, cluster, slotMs } = checked;
    signal?.throwIfAborted();
    const { bank, source } = await openBank(checked);
    const engine = Engine.start(bank, checked);
    void engine.closed.then(() => source?.close());
    const fork = source?.fork;
    const abort = (): void => void engine.close("now");
    signal?.addEventListener("abort", abort);
    void engine.closed.then(() => signal?.removeEventListener("abort", abort));
    const loading = engine.startPlugins(plugins, {
      lossless: !slotMs,
      cluster,
      unref: true,
      report: checked.onPluginWarning,
    });
    const runtime = new Runtime(engine, { executor: checked.executor, sigverify: checked.sigverify }, fork);
    try {
      await runtime.keepAlive.during(
        abortable(Promise.all([engine.ready, loading, fork?.attach(engine, "leaveOut")]), signal),
      );
    } catch (error) {
      void engine.close("now");
      await runtime.close().catch(() => {});
      throw error;
    }
    if (plugins?.length) runtime.keepAlive.beforeExit(() => runtime.close());
    return runtime;
  }

  /** The open slot. */
  get slot(): number {
    return this.engine.bank.slot;
  }

  /** The latest blockhash, to sign with. It is valid for `maxBlockhashAge` more slots. */
  get blockhash(): string {
    return this.engine.bank.latestBlockhash;
  }

  /**
   * Resolves with the transaction's result, also when it fails or is left out. Transactions that are pending together
   * run in the policy's order, which need not be yours.
   */
  async submit(transaction: TransactionInput, options?: SubmitOptions): Promise<TransactionResult> {
    const checked = readSubmitOptions(options);
    this.requireOpen(checked.signal);
    return this.change(this.submissions.one(wireBytes(transaction), checked));
  }

  /** One to five transactions that all succeed, in order and in one slot, or are all left out. */
  async submitBundle(
    transactions: readonly TransactionInput[],
    options?: SubmitOptions,
  ): Promise<TransactionResult[]> {
    const checked = readSubmitOptions(options);
    this.requireOpen(checked.signal);
    if (!Array.isArray(transactions)) throw mustBe("a bundle", "an array of transactions", transactions);
    if (!(transactions.length >= 1 && transactions.length <= MAX_BUNDLE_MEMBERS)) {
      throw rangeError(`a bundle has 1 to ${MAX_BUNDLE_MEMBERS} transactions, not ${transactions.length}`);
    }
    return this.change(this.submissions.bundle(transactions.map(wireBytes), checked));
  }

  /** Submits a source's transactions as there is room, and yields their results in the source's order. */
  async *stream(source: TransactionSource, options?: SubmitOptions): AsyncGenerator<TransactionResult, void> {
    const checked = readSubmitOptions(options);
    this.requireOpen(checked.signal);
    const results = this.submissions.stream(source, checked);
    // The caller may stop iterating after any result.
    this.keepAlive.hold();
    try {
      for await (const result of results) {
        this.keepAlive.release();
        try {
          yield result;
        } finally {
          this.keepAlive.hold();
        }
      }
      await this.engine.settled();
    } finally {
      this.keepAlive.release();
    }
  }

  /** Like `stream`, but returns only the totals, which is faster. */
  async submitAll(source: TransactionSource, options?: Pick<SubmitOptions, "signal">): Promise<Totals> {
    const { signal } = readSubmitAllOptions(options);
    this.requireOpen(signal);
    return this.change(this.submissions.all(source, signal));
  }

  /** Runs a transaction against the current accounts, and commits nothing. */
  async simulate(transaction: TransactionInput, options?: SimulateOptions): Promise<SimulationResult> {
    const { sigverify = false, replaceBlockhash = false, signal } = readSimulateOptions(options);
    this.requireOpen(signal);
    const simulation = this.engine.simulate(wireBytes(transaction), { sigverify, replaceBlockhash });
    return simulationResultOf(await this.keepAlive.during(abortable(simulation, signal)));
  }

  /** The account as last committed, or null. It still answers after `close`. */
  async getAccount(address: AddressInput): Promise<Account | null> {
    return this.keepAlive.during(this.engine.getAccount(addressText(address)));
  }

  /** An account's lamports; 0 if there is no such account. */
  async getBalance(address: AddressInput): Promise<bigint> {
    return (await this.getAccount(address))?.lamports ?? 0n;
  }

  /** The lamports that make an account with this many bytes of data exempt from rent. */
  async getMinimumBalanceForRentExemption(dataLength: number | bigint): Promise<bigint> {
    const bytes = Read.number(dataLength, "the data's length");
    requireWholeNumber("the data's length", bytes, 0, MAX_DATA_BYTES);
    return BigInt(rentExemptMinimum(this.engine.bank.genesis, bytes));
  }

  /** Adds to a balance, between batches and without a transaction. It creates a wallet if there is no account. */
  async airdrop(address: AddressInput, lamports: number | bigint): Promise<void> {
    this.requireOpen();
    const [text, amount] = [addressText(address), toU64(lamports, "lamports")];
    const credit = ([current]: (Account | null)[]): Account[] => {
      const balance = toU64((current?.lamports ?? 0n) + amount, "the balance afterwards");
      const account = completeAccount({ ...current, lamports: balance });
      requireSettable([[text, account]], this.options);
      return [account];
    };
    await this.change(this.engine.updateAccounts([text], credit));
  }

  /** Creates or replaces an account. It takes effect between batches, without waiting for pending transactions. */
  setAccount(address: AddressInput, account: AccountInput | KitAccount): Promise<void>;
  /** For an account that names its own address, as those of Kit and LiteSVM do. */
  setAccount(account: AddressedAccount): Promise<void>;
  async setAccount(first: unknown, second?: unknown): Promise<void> {
    this.requireOpen();
    const [address, account] = (second === undefined && splitAddressed(first)) || [
      addressText(first),
      second,
    ];
    const checked = readAccountInput(address, account);
    if (checked.lamports === 0n && address !== Address.CLOCK_SYSVAR) await this.remove(address, checked);
    else await this.setAccounts([[address, checked]]);
  }

  /** Adds or replaces a program, given its ELF file. */
  async setProgram(address: AddressInput, elf: ReadonlyBytes): Promise<void> {
    this.requireOpen();
    const text = addressText(address);
    await this.setAccounts(await accountsOfProgram(text, readElf(elf, text), this.engine.bank.genesis));
  }

  /** Ends the open slot and starts `next`, by default the one after. Pending transactions run in the new slot. */
  async advanceSlot(next?: number | bigint): Promise<Block> {
    this.requireOpen();
    const { engine } = this;
    const slot = next === undefined || next === null ? undefined : Read.number(next, "the next slot");
    // A caller that sets a later Clock may then ask for that slot, which the chain has reached already.
    const { warpedBlock } = engine;
    if (warpedBlock && slot !== undefined && slot > warpedBlock.slot && slot <= this.slot) return warpedBlock;
    if (slot !== undefined) engine.bank.requireLaterSlot(slot);
    if (!this.listening || slot === undefined || slot === this.slot + 1)
      return this.keepAlive.during(engine.endSlot(slot));
    // Clients are shown the last slot that has ended, and its blockhash must be valid in the open one.
    return (await Promise.all([engine.endSlot(slot - 1), engine.endSlot()]))[0];
  }

  /**
   * Waits for submitted transactions, and saves the state for `restore`. Its cost is proportional to the changes since
   * the last snapshot.
   *
   * @example
   * const snapshot = await runtime.snapshot();
   * await runtime.airdrop(recipient, 1e9);
   * await runtime.restore(snapshot);
   * await runtime.getBalance(recipient); // => 0n
   */
  async snapshot(): Promise<Snapshot> {
    this.requireOpen();
    const taken = await this.keepAlive.during(this.whenDrained(() => this.engine.snapshot()));
    const snapshot = Object.freeze({ slot: taken.slot });
    this.snapshots.set(snapshot, taken);
    return snapshot;
  }

  /**
   * Waits for submitted transactions, and then resets the accounts, the slot, the Clock and the seen signatures to
   * those of the snapshot. Snapshots can be restored in any order, and many times.
   */
  async restore(snapshot: Snapshot): Promise<void> {
    this.requireOpen();
    const taken = this.snapshots.get(snapshot);
    if (taken === undefined) throw mustBe("a snapshot", "one that this runtime took", snapshot);
    await this.keepAlive.during(this.whenDrained(() => this.engine.restore(taken)));
  }

  /**
   * Serves this chain as `pack serve` does, until `close`. Without `slotMs`, slots end as under `--instant`, and a call
   * that changes the chain resolves once clients can see the change.
   *
   * @example
   * const { rpc } = await runtime.listen();
   * await new Connection(rpc).getBalance(new PublicKey(payer)); // => 1e9
   */
  async listen(options?: ListenOptions): Promise<{ rpc: string; webSocket: string }> {
    const { rpcPort } = readListenOptions(options);
    this.requireOpen();
    const { executor = "svm", sigverify = true } = this.options;
    if (this.listening) throw codedError("ERR_INVALID_STATE", "the runtime is listening already");
    if (executor !== "svm")
      throw codedError(
        "ERR_INVALID_STATE",
        "RPC needs the logs and balances that only the svm executor gives",
      );
    this.submissions.keepsLogs = true;
    this.node ??= import("../node/embedded-node.js").then(({ EmbeddedNode }) =>
      EmbeddedNode.create(this.engine, sigverify, this.fork),
    );
    const listening = this.node.then((node) => node.listen(rpcPort));
    this.listening = listening;
    listening.catch(() => (this.listening = undefined));
    return this.keepAlive.during(listening);
  }

  /** The hash of all accounts, as ledgers record it. It still answers after `close`. */
  async stateHash(): Promise<string> {
    if (!this.engine.isClosing)
      return this.keepAlive.during(this.engine.exclusively((bank) => bank.stateHash()));
    await this.keepAlive.during(this.engine.closed);
    return this.engine.bank.stateHash();
  }

  /** Finishes what has been submitted, ends the slot, and stops the threads. Rejects if the runtime had failed. */
  async close(): Promise<void> {
    this.isClosed = true;
    this.keepAlive.hold();
    try {
      await this.engine.accepted();
      await this.engine.finish();
    } finally {
      await this.nodeClosed;
      this.keepAlive.close();
    }
  }

  /** For `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** Waits for a call that changes the chain, and where slots are instant, for the end of its slot. */
  private change<T>(call: Promise<T>): Promise<T> {
    const settle = async (result: T): Promise<T> => {
      await this.engine.settled();
      return result;
    };
    return this.keepAlive.during(this.listening ? call.then(settle) : call);
  }

  private async whenDrained<T>(work: () => Promise<T>): Promise<T> {
    await this.engine.drain();
    await this.engine.settled();
    return work();
  }

  /** Removing an account that replaced a built-in one restores the built-in one, which cannot be removed. */
  private async remove(address: string, nothing: Account): Promise<void> {
    const { engine } = this;
    const isStored = (): Promise<boolean> => engine.exclusively((bank) => bank.getAccount(address) !== null);
    const [wasStored] = await Promise.all([
      this.keepAlive.during(isStored()),
      this.setAccounts([[address, nothing]]),
    ]);
    if (wasStored || engine.isClosing || (await this.getAccount(address)) === null) return;
    if (!(await this.keepAlive.during(isStored())))
      throw typeError(`account ${address} cannot be removed: it is built in, and can only be replaced`);
  }

  private setAccounts(accounts: [string, Account][]): Promise<void> {
    requireSettable(accounts, this.options);
    return this.change(this.engine.setAccounts(accounts));
  }

  private requireOpen(signal?: AbortSignal): void {
    signal?.throwIfAborted();
    if (this.isClosed || this.engine.isClosing)
      throw this.engine.failure ?? codedError("ERR_CLOSED", "the runtime is closed");
  }
}
