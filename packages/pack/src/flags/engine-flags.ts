// The options that several commands share.

import { type Command, Option } from "commander";
import { type BlockLimits, MAINNET_ENTRY_BYTES, MAINNET_LIMITS, MAX_WORKERS } from "#bindings";
import { printWarning } from "#ledger";
import type { RunLedgerOptions } from "#runtime";
import { DEFAULT_CAPACITY, DEFAULT_POLICY, POLICIES } from "#scheduler";
import { COMPILE_MODES, type CompileMode, type WorkerOptions } from "#worker";
import { count } from "../terminal/output.js";
import { loadPolicy } from "./load-policy.js";
import { repeatable, wholeNumber } from "./parsers.js";

export interface LimitFlags {
  blockCostLimit?: number;
  accountCostLimit?: number;
  allocatedBytesLimit?: number;
  entryBytesLimit?: number;
}

export interface WorkerFlags {
  workers?: number;
  sigverify: boolean;
  compile: CompileMode;
  stallMs: number;
}

export interface EngineFlags extends WorkerFlags, LimitFlags {
  policy: string;
  bufferSize: number;
  plugin?: string[];
  schedulerSocket?: string;
  schedulerTimeoutMs: number;
}

export function addLimitFlags(command: Command, source = "the ledger's"): Command {
  const help = (what: string, name: Exclude<keyof BlockLimits, "entryBytes">): string =>
    `${what} (default: ${source}, else mainnet's ${count(MAINNET_LIMITS[name])})`;
  return command
    .option("--block-cost-limit <units>", help("cost units in a block", "blockCost"), wholeNumber(1))
    .option(
      "--account-cost-limit <units>",
      help("cost units in a block for the writers of one account", "accountCost"),
      wholeNumber(1),
    )
    .option(
      "--allocated-bytes-limit <bytes>",
      help("new account data in a block", "allocatedBytes"),
      wholeNumber(),
    );
}

export function addWorkerFlags(command: Command): Command {
  return command
    .option(
      "--workers <n>",
      "worker threads (default: one for each core, up to 8)",
      wholeNumber(1, MAX_WORKERS),
    )
    .option("--no-sigverify", "do not check signatures")
    .addOption(
      new Option(
        "--compile <mode>",
        "when to compile programs to WebAssembly; verify also compares each result with LiteSVM's",
      )
        .choices(COMPILE_MODES)
        .default("auto"),
    )
    .option(
      "--stall-ms <ms>",
      "replace a worker that makes no progress for this long",
      wholeNumber(1),
      10_000,
    );
}

export function addPackFlags(command: Command): Command {
  command.on("option:policy", () => command.setOptionValue("hasPolicy", true));
  return command
    .option("--policy <name>", `${Object.keys(POLICIES).join(", ")}, or a module's path`, DEFAULT_POLICY)
    .option(
      "--buffer-size <n>",
      "how many transactions the scheduler buffers and chooses among",
      wholeNumber(1, 2 ** 24),
      DEFAULT_CAPACITY,
    );
}

export function addEngineFlags(command: Command): Command {
  addPackFlags(addWorkerFlags(command))
    .option(
      "--plugin <file>",
      'a plugin module, its .json config file, or "json-lines" (repeatable)',
      repeatable,
    )
    .option(
      "--scheduler-socket <path>",
      "let an external scheduler log on here, and drive the workers (Linux)",
    )
    .option(
      "--scheduler-timeout-ms <ms>",
      "take over from an external scheduler that leaves a queue unread this long",
      wholeNumber(1),
      5000,
    );
  return addLimitFlags(command).option(
    "--entry-bytes-limit <bytes>",
    `transaction bytes in a block (default: the ledger's, else mainnet's ${count(MAINNET_ENTRY_BYTES)})`,
    wholeNumber(1),
  );
}

/** Only the limits that were given. */
export function limitOverrides(flags: LimitFlags): Partial<BlockLimits> {
  const {
    blockCostLimit: blockCost,
    accountCostLimit: accountCost,
    allocatedBytesLimit: allocatedBytes,
    entryBytesLimit: entryBytes,
  } = flags;
  const limits = Object.entries({ blockCost, accountCost, allocatedBytes, entryBytes });
  return Object.fromEntries(limits.filter(([, limit]) => limit !== undefined));
}

export function workerOptions({
  workers,
  sigverify,
  compile,
  stallMs,
}: WorkerFlags): WorkerOptions & { sigverify: boolean } {
  const onFault: WorkerOptions["onFault"] = ({ worker, error }) =>
    printWarning(`worker ${worker} was replaced: ${error.message}`);
  return { workers, sigverify, compile, stallMs, onFault };
}

export async function engineOptions(flags: EngineFlags): Promise<RunLedgerOptions> {
  return { ...workerOptions(flags), bufferSize: flags.bufferSize, policy: await loadPolicy(flags.policy) };
}
