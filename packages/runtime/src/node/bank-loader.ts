// Chooses where a node's first bank comes from: nothing, an input ledger, or the node's own ledger.

import type { BlockLimits, ChainParameters } from "#bindings";
import {
  type Batches,
  type Checkpoint,
  detectProduced,
  formatRecord,
  formatSlot,
  hasAccountOptions,
  InputError,
  type InputOptions,
  readInputs,
  type TextOutput,
  type Warn,
  withRules,
} from "#ledger";
import { type Bank, completeAccount, type WorkerOptions } from "#worker";
import type { ClusterSource } from "../cloning/cluster-source.js";
import type { Engine, EngineOptions } from "../engine/engine.js";
import { Feed } from "../ledgers/feed.js";
import { LedgerWriter } from "../ledgers/ledger-writer.js";
import { runLedger } from "../ledgers/run-ledger.js";
import { Tally } from "../results/tally.js";
import { loadCheckpoint } from "./checkpoints.js";
import type { Faucet } from "./faucet.js";
import { loadGenesis } from "./genesis.js";
import { type History, WITH_LOGS } from "./history.js";
import { restoreLedger } from "./restore.js";
import { validatorAccounts } from "./validator-accounts.js";

/** As the test validator funds it. */
const MINT_ACCOUNT = completeAccount({ lamports: 500_000_000n * 10n ** 9n });

export interface BankLoaderOptions extends InputOptions {
  workers: WorkerOptions & { sigverify: boolean };
  /** For packing an input's transactions. */
  packing: Pick<EngineOptions, "policy" | "bufferSize">;
  /** Overrides the input's limits. */
  limits: Partial<BlockLimits>;
  /** Overrides the input's parameters and first slot. A produced ledger keeps its own. */
  chain?: ChainParameters & { slot?: number };
  /** For the parameters of a new chain that neither `chain` nor the input sets. */
  defaults?: ChainParameters;
  /** A wallet to fund. */
  mint?: string;
  /** Load the input's starting accounts, and run none of its transactions. */
  accountsOnly?: boolean;
  history: History;
  faucet: Faucet;
  /** The node's address. With it, a new chain gets the accounts of a validator. */
  validator?: string;
  /** The cluster that a new chain starts from. */
  source?: ClusterSource;
  warn: Warn;
}

/** Starts a chain, from a file if one is given, and writes its ledger so far. At least one slot has ended. */
export async function startChain(
  file: string | undefined,
  options: BankLoaderOptions,
  output?: TextOutput,
): Promise<Bank> {
  const { faucet, history, source, validator, workers } = options;
  const { isProduced, batches } = await detectProduced(
    withRules(readInputs(file ? [file] : [], options), options.warn),
  );
  const writer = output && new LedgerWriter(output);
  let bank: Bank;
  const isNew = !isProduced || options.accountsOnly;
  if (isNew) {
    const feed = new Feed(source?.startInput(batches) ?? batches);
    bank = await packInput(feed, file === undefined && source === undefined, options, writer);
  } else if (hasAccountOptions(options) || source?.hasClones) {
    throw new InputError(
      `${file} is a produced ledger, which verifies only with its own accounts; add others to what \`pack run --accounts-out\` writes`,
    );
  } else {
    // A produced ledger is replayed, not packed again: another order could end in another state.
    const records = output ? copyRecords(batches, output, workers.sigverify) : batches;
    bank = await restoreLedger(source?.fork?.remembering(records) ?? records, history, options, workers);
  }

  // In a block of their own, since the blocks before may have been verified without them.
  const own = isNew && validator !== undefined ? validatorAccounts(validator, bank.genesis) : [];
  if (options.mint !== undefined) own.unshift([options.mint, MINT_ACCOUNT]);
  for (const [address, account] of [[faucet.address, faucet.startingAccount] as const, ...own]) {
    if (bank.getAccount(address) !== null) continue;
    bank.setAccount(address, account);
    writer?.account(address, account, bank.slot);
  }
  const block = bank.advanceTo(bank.slot + 1);
  history.block(block, bank);
  writer?.block(block, bank);
  output?.write(formatSlot(bank.slot));
  return bank;
}

/**
 * Replays the node's own ledger, from its checkpoint on if that can be used. Its signatures were checked when it was
 * written, and each block's hashes cover them.
 */
export async function resumeChain(
  path: string,
  checkpoint: Checkpoint,
  options: BankLoaderOptions,
): Promise<Bank> {
  const { history } = options;
  const rules = { ...options, appendsUnverified: !options.workers.sigverify };
  const workers = { ...options.workers, sigverify: false };
  const fork = options.source?.fork;
  // A cluster's fork must not fetch what was closed here, which only the whole ledger tells.
  if (fork) for await (const _ of fork.remembering(readInputs([path])));
  if (checkpoint.isUsable) {
    let fault: unknown;
    const loadStart = (bank: Bank): Promise<void> =>
      loadCheckpoint(checkpoint, bank, history).catch((error) => {
        fault = error;
        throw error;
      });
    try {
      return await restoreLedger(checkpoint.records(), history, rules, { ...workers, loadStart });
    } catch {
      // If the fault is the ledger's, the whole replay finds it again, and can name its line.
      checkpoint.reject(fault);
      history.clear();
    }
  }
  return restoreLedger(readInputs([path]), history, rules, workers);
}

/** Loads an input's accounts, and runs its transactions as `pack run` would, with no clock to wait for. */
async function packInput(
  feed: Feed,
  isBlank: boolean,
  options: BankLoaderOptions,
  writer?: LedgerWriter,
): Promise<Bank> {
  const { workers, packing, history } = options;
  try {
    const bank = await loadGenesis(feed, isBlank, options);
    writer?.start(bank, workers.sigverify, true);
    if (options.accountsOnly || (await feed.peek()) === undefined) return bank;
    const tally = new Tally();
    const prepare = async (engine: Engine): Promise<void> => {
      for (const observer of [tally, history, writer]) if (observer) engine.observe(observer);
      await options.source?.fork?.attach(engine, "fail");
    };
    await runLedger(feed, bank, { ...workers, ...packing, ticket: WITH_LOGS, prepare });
    const { received, included, notIncluded } = tally.totals;
    const reasons = Object.entries(notIncluded).map(([reason, count]) => `${count} ${reason}`);
    if (included < received)
      options.warn(`of the input's ${received} transactions, some were left out: ${reasons.join(", ")}`);
    return bank;
  } finally {
    feed.close();
  }
}

/** Passes a produced ledger's records on, and writes them as the start of a served one. */
async function* copyRecords(input: Batches, output: TextOutput, sigverify: boolean): Batches {
  for await (const batch of input) {
    for (const record of batch)
      output.write(formatRecord(record.kind === "header" ? { ...record, sigverify, served: true } : record));
    yield batch;
  }
}
