// What the flags of `solana-test-validator` mean here.

import { lookup } from "node:dns/promises";
import { existsSync, mkdirSync, rmdirSync, writeFileSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { homedir } from "node:os";
import { dirname, join, resolve } from "node:path";
import type { ChainParameters } from "#bindings";
import { InputError, printWarning, readAddress, systemCause, systemCode } from "#ledger";
import { FAUCET_SEED, VOTE_ACCOUNT_SEED } from "#runtime/node";
import type { Ed25519 } from "#worker";
import type { TestValidatorFlags } from "../flags/test-validator-flags.js";

const LEDGER_FILE = "ringpack.jsonl";
const IDENTITY_FILE = "validator-keypair.json";
const SEED_BYTES = 32;
const SCHEDULER_SOCKET = "scheduler_bindings.ipc";
const KEYPAIR_PATH = /^keypair_path:\s*(["']?)(.+?)\1\s*$/m;

/** Returns a function that removes the folders it made, if they are empty. */
export function createLedgerFolder(folder: string): () => void {
  let first: string | undefined;
  try {
    first = mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw new InputError(`--ledger ${folder} cannot be a folder: ${systemCause(error)}`);
  }
  return () => {
    try {
      const top = dirname(resolve(first ?? join(folder, LEDGER_FILE)));
      for (let path = resolve(folder); path !== top; path = dirname(path)) rmdirSync(path);
    } catch {}
  };
}

/** The keypairs that scripts read from the test validator's folder. A file that is there already stays. */
export function writeKeypairs(folder: string, identity: Uint8Array | undefined, ed25519: Ed25519): void {
  const seeds = {
    [IDENTITY_FILE]: identity?.subarray(0, SEED_BYTES),
    "faucet-keypair.json": FAUCET_SEED,
    "vote-account-keypair.json": VOTE_ACCOUNT_SEED,
  };
  for (const [name, seed] of Object.entries(seeds)) {
    if (seed === undefined) continue;
    const text = JSON.stringify([...seed, ...ed25519.keypair(seed).publicKey]);
    try {
      writeFileSync(join(folder, name), text, { flag: "wx", mode: 0o600 });
    } catch (error) {
      if (systemCode(error) !== "EEXIST")
        printWarning(`${join(folder, name)} was not written: ${systemCause(error)}`);
    }
  }
}

async function resolveHost(host: string): Promise<string> {
  const found = await lookup(host, host.includes(":") ? {} : { family: 4 }).catch(() => undefined);
  if (found) return found.address;
  throw new InputError(`--bind-address: "${host}" is neither an IP address nor a known host`);
}

/** The flags of our own that those of the test validator stand for. */
export async function translateFlags(flags: TestValidatorFlags & { identity?: string }): Promise<{
  out?: string;
  identity?: string;
  host?: string;
  publicHost?: string;
  schedulerSocket?: string;
}> {
  const { ledger, bindAddress, advertisedIp, enableSchedulerBindings } = flags;
  if (enableSchedulerBindings && ledger === undefined)
    throw new InputError("--enable-scheduler-bindings puts its socket in the ledger's folder; add --ledger");
  const kept = ledger === undefined ? undefined : join(ledger, IDENTITY_FILE);
  return {
    identity: flags.identity ?? (kept && existsSync(kept) ? kept : undefined),
    ...(ledger !== undefined && { out: join(ledger, LEDGER_FILE) }),
    ...(ledger !== undefined &&
      enableSchedulerBindings && { schedulerSocket: join(ledger, SCHEDULER_SOCKET) }),
    ...(bindAddress !== undefined && { host: await resolveHost(bindAddress) }),
    ...(advertisedIp !== undefined && { publicHost: advertisedIp }),
  };
}

export const parametersOf = (flags: TestValidatorFlags): ChainParameters => ({
  slotsPerEpoch: flags.slotsPerEpoch,
  deactivatedFeatures: flags.deactivateFeature,
  computeUnitLimit: flags.computeUnitLimit ?? flags.maxComputeUnits,
  logBytesLimit: flags.logMessagesBytesLimit,
  lamportsPerByte: flags.lamportsPerByte,
  maxBlockhashAge: flags.maxBlockhashAge,
});

/**
 * The wallet to fund. The test validator's default is that of the Solana CLI, whose files are read only for a command
 * line that was written for it.
 */
export async function readMint({
  mint,
  config,
  ledger,
  reset,
}: TestValidatorFlags): Promise<string | undefined> {
  if (mint !== undefined) return readAddress("--mint", mint, "ADDRESS");
  if (config === undefined && ledger === undefined && !reset) return undefined;
  const folder = join(homedir(), ".config", "solana");
  const text = await readFile(config ?? join(folder, "cli", "config.yml"), "utf8").catch((error: unknown) => {
    if (config === undefined) return "";
    throw new InputError(`--config ${config} cannot be read: ${systemCause(error)}`);
  });
  const keypair = KEYPAIR_PATH.exec(text)?.[2] ?? join(folder, "id.json");
  // A hardware wallet has no file.
  return existsSync(keypair) ? readAddress("--mint", keypair, "ADDRESS").catch(() => undefined) : undefined;
}
