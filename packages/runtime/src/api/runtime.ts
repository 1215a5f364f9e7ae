import { type Account, codedError, rangeError } from "#bindings";
import { MAX_BUNDLE_MEMBERS, POLICIES, type PolicyFactory, type PolicyName } from "#scheduler";
import type { ClusterTable } from "#tpu";
import {
  type AccountInput,
  type AddressInput,
  accountsOfProgram,
  addressText,
  type Block,
  completeAccount,
  createBank,
  type StartingState,
  type WorkerOptions,
} from "#worker";
import { Engine } from "../engine/engine.js";
import type { PluginSource } from "../plugins/options.js";
import { type SimulationResult, simulationResultOf, type TransactionResult } from "../results/results.js";
import type { Totals } from "../results/tally.js";
import {
  abortable,
  Submissions,
  type SubmitOptions,
  type TransactionInput,
  type TransactionSource,
  wireBytes,
} from "./submissions.js";

/** The chain, the workers and the scheduling of a {@link Runtime}. Every field is optional. */
export interface RuntimeOptions extends StartingState, WorkerOptions {
  /** A built-in policy's name, or your own. */
  policy?: PolicyName | PolicyFactory;
  /** How many transactions pack chooses among; 100,000 by default. */
  bufferSize?: number;
  /**
   * End a slot every so many milliseconds, pace its block, and evict the lowest priority from a full buffer, as a live
   * leader does. By default a slot ends only on `advanceSlot`, or when every waiting transaction needs another block.
   */
  slotMs?: number;
  /** Each runs on a thread of its own. Without `slotMs` the runtime waits for them, and they miss nothing. */
  plugins?: readonly PluginSource[];
  /** Called when a plugin throws, hangs or falls behind. By default that is printed on standard error. */
  onPluginWarning?: (message: string) => void;
  /** Where plugins get their node events. */
  cluster?: ClusterTable;
  /** Closes the runtime at once: what has not run is answered with `RUNTIME_CLOSED`. */
  signal?: AbortSignal;
}

/** For {@link Runtime.simulate}. */
export interface SimulateOptions {
  /** Check the signatures. False by default, as in Solana's RPC. */
  sigverify?: boolean;
  /** Use the latest blockhash in place of the transaction's. */
  replaceBlockhash?: boolean;
  signal?: AbortSignal;
}

function policyOf(policy: RuntimeOptions["policy"]): PolicyFactory | undefined {
  if (policy === undefined || typeof policy === "function") return policy;
  if (Object.hasOwn(POLICIES, policy)) return POLICIES[policy];
  throw rangeError(
    `policy must be a function or one of ${Object.keys(POLICIES).join(", ")}, not "${policy}"`,
  );
}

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

  private constructor(private readonly engine: Engine) {
    this.submissions = new Submissions(engine);
  }

  /** Resolves once the workers and plugins are ready. */
  static async start(options: RuntimeOptions = {}): Promise<Runtime> {
    const { signal, plugins, cluster, slotMs } = options;
    signal?.throwIfAborted();
    const engine = Engine.start(await createBank(options), { ...options, policy: policyOf(options.policy) });
    const abort = (): void => void engine.close("now");
    signal?.addEventListener("abort", abort);
    void engine.closed.then(() => signal?.removeEventListener("abort", abort));
    const loading = engine.startPlugins(plugins, {
      lossless: !slotMs,
      cluster,
      report: options.onPluginWarning,
    });
    try {
      await abortable(Promise.all([engine.ready, loading]), signal);
    } catch (error) {
      await engine.finish("now").catch(() => {});
      throw error;
    }
    return new Runtime(engine);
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
  async submit(transaction: TransactionInput, options: SubmitOptions = {}): Promise<TransactionResult> {
    this.requireOpen(options.signal);
    return this.submissions.one(wireBytes(transaction), options);
  }

  /** One to five transactions that all succeed, in order and in one slot, or are all left out. */
  async submitBundle(
    transactions: readonly TransactionInput[],
    options: SubmitOptions = {},
  ): Promise<TransactionResult[]> {
    this.requireOpen(options.signal);
    if (!(transactions.length >= 1 && transactions.length <= MAX_BUNDLE_MEMBERS)) {
      throw rangeError(`a bundle has 1 to ${MAX_BUNDLE_MEMBERS} transactions, not ${transactions.length}`);
    }
    return this.submissions.bundle(transactions.map(wireBytes), options);
  }

  /** Submits a source's transactions as there is room, and yields their results in the source's order. */
  async *stream(
    source: TransactionSource,
    options: SubmitOptions = {},
  ): AsyncGenerator<TransactionResult, void> {
    this.requireOpen(options.signal);
    yield* this.submissions.stream(source, options);
  }

  /** As `stream`, but only counts the results, which is faster. */
  async submitAll(source: TransactionSource, options: Pick<SubmitOptions, "signal"> = {}): Promise<Totals> {
    this.requireOpen(options.signal);
    return this.submissions.all(source, options.signal);
  }

  /** Runs a transaction against the accounts as they are, and keeps nothing. */
  async simulate(transaction: TransactionInput, options: SimulateOptions = {}): Promise<SimulationResult> {
    const { sigverify = false, replaceBlockhash = false, signal } = options;
    this.requireOpen(signal);
    const simulation = this.engine.simulate(wireBytes(transaction), { sigverify, replaceBlockhash });
    return simulationResultOf(await abortable(simulation, signal));
  }

  /** The account as last committed, or null. It still answers after `close`. */
  async getAccount(address: AddressInput): Promise<Account | null> {
    return this.engine.getAccount(addressText(address));
  }

  /** Takes effect between batches, without waiting for what is pending. */
  async setAccount(address: AddressInput, account: AccountInput): Promise<void> {
    this.requireOpen();
    await this.engine.setAccounts([[addressText(address), completeAccount(account)]]);
  }

  /** Adds or replaces a program, given its ELF file. */
  async setProgram(address: AddressInput, elf: Uint8Array): Promise<void> {
    this.requireOpen();
    await this.engine.setAccounts(
      await accountsOfProgram(addressText(address), elf, this.engine.bank.genesis),
    );
  }

  /** Ends the open slot and starts `next`, by default the one after. What is pending runs there. */
  async advanceSlot(next?: number): Promise<Block> {
    this.requireOpen();
    return this.engine.endSlot(next);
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

  private requireOpen(signal?: AbortSignal): void {
    signal?.throwIfAborted();
    if (this.isClosed || this.engine.isClosing)
      throw this.engine.failure ?? codedError("ERR_CLOSED", "the runtime is closed");
  }
}
