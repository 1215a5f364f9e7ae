import { type Account, codedError, mustBe, Read, rangeError } from "#bindings";
import { MAX_BUNDLE_MEMBERS } from "#scheduler";
import {
  type AccountInput,
  type AddressedAccount,
  type AddressInput,
  accountsOfProgram,
  addressText,
  type Block,
  createBank,
  type KitAccount,
  type ReadonlyBytes,
  readAccountInput,
  readElf,
  requireSettable,
  splitAddressed,
  type WorkerOptions,
} from "#worker";
import { Engine } from "../engine/engine.js";
import { type SimulationResult, simulationResultOf, type TransactionResult } from "../results/results.js";
import type { Totals } from "../results/tally.js";
import {
  type RuntimeOptions,
  readRuntimeOptions,
  readSimulateOptions,
  readSubmitAllOptions,
  readSubmitOptions,
  type SimulateOptions,
} from "./options.js";
import { abortable, Submissions, type SubmitOptions, type TransactionSource } from "./submissions.js";
import { type TransactionInput, wireBytes } from "./transaction-input.js";

/**
 * A chain in this process: pack schedules what you submit, and worker threads execute it in parallel.
 *
 * @example
 * const runtime = await Runtime.start({ accounts: { [payer]: { lamports: 1e9 } } });
 * const result = await runtime.submit(transaction); // signed with runtime.blockhash
 * await runtime.close();
 */
export class Runtime {
  private readonly submissions: Submissions;
  private isClosed = false;

  private constructor(
    private readonly engine: Engine,
    private readonly executor: WorkerOptions["executor"],
  ) {
    this.submissions = new Submissions(engine);
  }

  /** Resolves once the workers and plugins are ready. */
  static async start(options: RuntimeOptions = {}): Promise<Runtime> {
    const checked = readRuntimeOptions(options);
    const { signal, plugins, cluster, slotMs } = checked;
    signal?.throwIfAborted();
    const engine = Engine.start(await createBank(checked), checked);
    const abort = (): void => void engine.close("now");
    signal?.addEventListener("abort", abort);
    void engine.closed.then(() => signal?.removeEventListener("abort", abort));
    const loading = engine.startPlugins(plugins, {
      lossless: !slotMs,
      cluster,
      report: checked.onPluginWarning,
    });
    try {
      await abortable(Promise.all([engine.ready, loading]), signal);
    } catch (error) {
      await engine.finish("now").catch(() => {});
      throw error;
    }
    return new Runtime(engine, checked.executor);
  }

  get slot(): number {
    return this.engine.bank.slot;
  }

  /** The latest blockhash, to sign with. It is valid for 150 more slots. */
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
    return this.submissions.one(wireBytes(transaction), checked);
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
    return this.submissions.bundle(transactions.map(wireBytes), checked);
  }

  /** Submits a source's transactions as there is room, and yields their results in the source's order. */
  async *stream(source: TransactionSource, options?: SubmitOptions): AsyncGenerator<TransactionResult, void> {
    const checked = readSubmitOptions(options);
    this.requireOpen(checked.signal);
    yield* this.submissions.stream(source, checked);
  }

  /** As `stream`, but only counts the results, which is faster. */
  async submitAll(source: TransactionSource, options?: Pick<SubmitOptions, "signal">): Promise<Totals> {
    const { signal } = readSubmitAllOptions(options);
    this.requireOpen(signal);
    return this.submissions.all(source, signal);
  }

  /** Runs a transaction against the accounts as they are, and keeps nothing. */
  async simulate(transaction: TransactionInput, options?: SimulateOptions): Promise<SimulationResult> {
    const { sigverify = false, replaceBlockhash = false, signal } = readSimulateOptions(options);
    this.requireOpen(signal);
    const simulation = this.engine.simulate(wireBytes(transaction), { sigverify, replaceBlockhash });
    return simulationResultOf(await abortable(simulation, signal));
  }

  /** The account as last committed, or null. It still answers after `close`. */
  async getAccount(address: AddressInput): Promise<Account | null> {
    return this.engine.getAccount(addressText(address));
  }

  /** Takes effect between batches, without waiting for what is pending. */
  setAccount(address: AddressInput, account: AccountInput | KitAccount): Promise<void>;
  /** For an account that names its own address, as those of Kit and LiteSVM do. */
  setAccount(account: AddressedAccount): Promise<void>;
  async setAccount(first: unknown, second?: unknown): Promise<void> {
    this.requireOpen();
    const [address, account] = (second === undefined && splitAddressed(first)) || [
      addressText(first),
      second,
    ];
    await this.setAccounts([[address, readAccountInput(address, account)]]);
  }

  /** Adds or replaces a program, given its ELF file. */
  async setProgram(address: AddressInput, elf: ReadonlyBytes): Promise<void> {
    this.requireOpen();
    const text = addressText(address);
    await this.setAccounts(await accountsOfProgram(text, readElf(elf, text), this.engine.bank.genesis));
  }

  /** Ends the open slot and starts `next`, by default the one after. What is pending runs there. */
  async advanceSlot(next?: number | bigint): Promise<Block> {
    this.requireOpen();
    return this.engine.endSlot(
      next === undefined || next === null ? undefined : Read.number(next, "the next slot"),
    );
  }

  /** The hash of all accounts, as ledgers record it. It still answers after `close`. */
  async stateHash(): Promise<string> {
    if (!this.engine.isClosing) return this.engine.exclusively((bank) => bank.stateHash());
    await this.engine.closed;
    return this.engine.bank.stateHash();
  }

  /** Finishes what has been submitted, ends the slot, and stops the threads. Rejects if the runtime had failed. */
  async close(): Promise<void> {
    this.isClosed = true;
    await this.engine.accepted();
    await this.engine.finish();
  }

  private setAccounts(accounts: [string, Account][]): Promise<void> {
    requireSettable(accounts, { executor: this.executor });
    return this.engine.setAccounts(accounts);
  }

  private requireOpen(signal?: AbortSignal): void {
    signal?.throwIfAborted();
    if (this.isClosed || this.engine.isClosing)
      throw this.engine.failure ?? codedError("ERR_CLOSED", "the runtime is closed");
  }
}
