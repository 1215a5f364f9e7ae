import { randomBytes } from "node:crypto";
import { isIP } from "node:net";
import { isAddress } from "#bindings";
import {
  hasAccountOptions,
  InputError,
  type InputOptions,
  type Journal,
  type OutputFile,
  openJournal,
  printWarning,
} from "#ledger";
import {
  type BankLoaderOptions,
  Faucet,
  History,
  type Listening,
  resumeChain,
  runNode,
  startChain,
} from "#runtime/node";
import { parseRpcUrl } from "#tpu";
import { type Bank, loadEd25519 } from "#worker";
import { checkFiles } from "../flags/check-files.js";
import { type EngineFlags, engineOptions, limitOverrides, workerOptions } from "../flags/engine-flags.js";
import { readIdentityFile } from "../flags/identity-file.js";
import { inform } from "../terminal/output.js";
import { readStakesFile } from "./stakes-file.js";

/** The options of `pack serve`, as commander hands them over. */
export interface ServeOptions extends EngineFlags, InputOptions {
  host: string;
  publicHost?: string;
  rpcPort: number;
  tpuPort: number;
  out?: string;
  slotMs: number;
  history: number;
  accountsOnly?: boolean;
  identity?: string;
  stakes?: string;
  leaders?: string[];
  clusterUrl?: string[];
  clusterPollMs: number;
}

function checkOptions({ host, publicHost, leaders = [], clusterUrl = [] }: ServeOptions): void {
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
  const resume = (): Promise<Bank> => {
    const hasInputs = (file ?? out) !== out || hasAccountOptions(options);
    inform(`resuming ${out}${hasInputs ? "; input files and accounts count only for a new ledger" : ""}`);
    return resumeChain(out, loader);
  };
  return openJournal(out, { start, resume }, printWarning);
}

/** Checks the flags, loads or resumes the chain, and runs a node on it until the signal from `onListening`. */
export async function serve(
  file: string | undefined,
  options: ServeOptions,
  onListening: (listening: Listening) => AbortSignal,
): Promise<void> {
  checkOptions(options);
  await checkFiles({ "--out": options.out }, file === undefined ? [] : [file], {
    ...options,
    journal: options.out,
  });
  const identity =
    options.identity === undefined ? randomBytes(32) : await readIdentityFile(options.identity);
  const stakes = options.stakes === undefined ? undefined : await readStakesFile(options.stakes);
  const engine = { ...(await engineOptions(options)), slotMs: options.slotMs };
  const shared = {
    history: new History(options.history),
    faucet: new Faucet(await loadEd25519()),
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
  });
  const { plugin: plugins, clusterUrl: clusterUrls = [] } = options;
  await runNode(
    bank,
    { ...options, ...shared, engine, journal, plugins, identity, stakes, clusterUrls },
    (listening) => {
      keep?.();
      return onListening(listening);
    },
  );
}
