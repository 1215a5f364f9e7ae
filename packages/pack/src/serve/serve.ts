import { randomBytes } from "node:crypto";
import { isIP } from "node:net";
import { isAddress } from "#bindings";
import {
  type Checkpoint,
  hasAccountOptions,
  InputError,
  type InputOptions,
  type Journal,
  locateOutput,
  type OutputFile,
  openJournal,
  printWarning,
} from "#ledger";
import type { SchedulerSocket } from "#runtime/external";
import {
  type BankLoaderOptions,
  Faucet,
  History,
  type Listening,
  resumeChain,
  runNode,
  startChain,
} from "#runtime/node";
import { createCredentials, parseRpcUrl } from "#tpu";
import { type Bank, INSTANT_BLOCKHASH_AGE, loadEd25519 } from "#worker";
import { checkFiles } from "../flags/check-files.js";
import { type ClusterFlags, clusterOf } from "../flags/cluster-flags.js";
import { type EngineFlags, engineOptions, limitOverrides, workerOptions } from "../flags/engine-flags.js";
import { readIdentityFile } from "../flags/identity-file.js";
import { describeIgnoredFlags, type TestValidatorFlags } from "../flags/test-validator-flags.js";
import { inform } from "../terminal/output.js";
import { readStakesFile } from "./stakes-file.js";
import {
  createLedgerFolder,
  parametersOf,
  readMint,
  translateFlags,
  writeKeypairs,
} from "./test-validator.js";

/** The options of `pack serve`, as commander hands them over. */
export interface ServeOptions extends ClusterFlags, EngineFlags, InputOptions, TestValidatorFlags {
  host: string;
  publicHost?: string;
  rpcPort: number;
  tpuPort: number;
  out?: string;
  record?: string;
  slotMs: number;
  instant?: boolean;
  cheatcodes?: boolean;
  history: number;
  accountsOnly?: boolean;
  identity?: string;
  stakes?: string;
  leaders?: string[];
  clusterUrl?: string[];
  clusterPollMs: number;
}

function checkOptions({
  host,
  publicHost,
  leaders = [],
  clusterUrl = [],
  record,
  url,
  warpSlot,
}: ServeOptions): void {
  if (warpSlot === true && url === undefined) throw new InputError("--warp-slot needs a slot, or --url");
  if (record !== undefined && (locateOutput(record).kind !== "file" || /\.gz$/i.test(record)))
    throw new InputError(
      `--record ${record}: a server appends to its recording, so give a plain file, not gzipped`,
    );
  for (const [flag, address] of Object.entries({ "--host": host, "--public-host": publicHost ?? host })) {
    if (!isIP(address)) throw new InputError(`${flag}: "${address}" is not an IP address, such as 127.0.0.1`);
  }
  const invalid = leaders.find((leader) => !isAddress(leader));
  if (invalid !== undefined) throw new InputError(`--leaders: "${invalid}" is not a base58 public key`);
  try {
    clusterUrl.forEach(parseRpcUrl);
  } catch (error) {
    throw new InputError(`--cluster-url: ${(error as Error).message}`);
  }
}

async function openChain(
  file: string | undefined,
  options: ServeOptions,
  loader: BankLoaderOptions,
): Promise<{ state: Bank; journal?: Journal; keep?(): void }> {
  const { out } = options;
  if (out === undefined) return { state: await startChain(file, loader) };
  const start = (output: OutputFile): Promise<Bank> => {
    return startChain(file, loader, output);
  };
  const resume = (checkpoint: Checkpoint): Promise<Bank> => {
    const hasInputs =
      (file ?? out) !== out ||
      hasAccountOptions(options) ||
      options.mint !== undefined ||
      loader.source?.hasClones;
    if (!options.quiet)
      inform(`resuming ${out}${hasInputs ? "; input files and accounts count only for a new ledger" : ""}`);
    return resumeChain(out, checkpoint, loader);
  };
  return openJournal(out, { start, resume, reset: options.reset }, printWarning);
}

/** Call it once the chain is loaded: a scheduler may give its logon only a second, and loading can take longer. */
async function openSchedulerSocket({
  schedulerSocket,
  schedulerTimeoutMs: timeoutMs,
}: ServeOptions): Promise<SchedulerSocket | undefined> {
  if (schedulerSocket === undefined) return undefined;
  const { SchedulerSocket } = await import("#runtime/external");
  return SchedulerSocket.open(schedulerSocket, { timeoutMs, inform, warn: printWarning });
}

/** Makes `slot` the last that has ended, unless the chain is past it. */
function warp(bank: Bank, slot: number): void {
  if (slot > bank.slot) bank.advanceTo(slot);
  if (slot === bank.slot) bank.advanceTo(slot + 1);
}

/** Checks the flags, loads or resumes the chain, and runs a node on it until the signal from `onListening`. */
export async function serve(
  file: string | undefined,
  flags: ServeOptions,
  onListening: (listening: Listening) => AbortSignal,
): Promise<void> {
  const ignored = describeIgnoredFlags(flags);
  if (ignored) printWarning(ignored);
  const options = { ...flags, ...(await translateFlags(flags)) };
  const removeFolder = flags.ledger === undefined ? undefined : createLedgerFolder(flags.ledger);
  try {
    await loadAndRun(file, options, onListening);
  } finally {
    // After the listener that deletes a new ledger if the server never started.
    if (removeFolder) process.once("exit", removeFolder);
  }
}

async function loadAndRun(
  file: string | undefined,
  options: ServeOptions,
  onListening: (listening: Listening) => AbortSignal,
): Promise<void> {
  checkOptions(options);
  await checkFiles({ "--out": options.out, "--record": options.record }, file === undefined ? [] : [file], {
    ...options,
    journal: options.reset ? undefined : options.out,
  });
  const identity =
    options.identity === undefined ? randomBytes(32) : await readIdentityFile(options.identity);
  const stakes = options.stakes === undefined ? undefined : await readStakesFile(options.stakes);
  const engine = { ...(await engineOptions(options)), slotMs: options.slotMs, instant: options.instant };
  const warpSlot = typeof options.warpSlot === "number" ? options.warpSlot : undefined;
  const ed25519 = await loadEd25519();
  const shared = {
    history: new History(options.history),
    faucet: new Faucet(ed25519),
    source: await clusterOf(options),
    warn: printWarning,
  };
  const {
    state: bank,
    journal,
    keep,
  } = await openChain(file, options, {
    ...options,
    ...shared,
    workers: workerOptions(options),
    packing: { policy: engine.policy, bufferSize: engine.bufferSize },
    limits: limitOverrides(options),
    // A blank chain starts there, so that its time is still the present.
    chain: {
      ...parametersOf(options),
      slot: file === undefined && options.url === undefined ? warpSlot : undefined,
    },
    defaults: options.instant ? { maxBlockhashAge: INSTANT_BLOCKHASH_AGE } : {},
    validator: createCredentials(identity).address,
    mint: await readMint(options),
  });
  if (warpSlot !== undefined) warp(bank, warpSlot);
  const { maxBlockhashAge } = bank.genesis;
  if (options.instant && options.maxBlockhashAge === undefined && maxBlockhashAge < INSTANT_BLOCKHASH_AGE) {
    printWarning(
      `in this ledger a blockhash lasts ${maxBlockhashAge} slots, which under --instant can pass while a client caches it`,
    );
  }
  const { plugin: plugins, clusterUrl: clusterUrls = [] } = options;
  const scheduler = (await openSchedulerSocket(options))?.scheduler;
  await runNode(
    bank,
    {
      ...options,
      ...shared,
      engine: { ...engine, scheduler },
      journal,
      plugins,
      identity,
      stakes,
      clusterUrls,
    },
    (listening) => {
      keep?.();
      // A key that the user keeps elsewhere is not copied.
      if (options.ledger !== undefined)
        writeKeypairs(options.ledger, options.identity ? undefined : identity, ed25519);
      return onListening(listening);
    },
  );
}
