import type { Command } from "commander";
import { checkSocketPath, linux, MAINNET_LIMITS, MAX_WORKERS } from "#bindings";
import { InputError } from "#ledger";
import type { AttachSummary } from "#runtime/external";
import { addLimitFlags, addPackFlags, type LimitFlags, limitOverrides } from "../../flags/engine-flags.js";
import { loadPolicy } from "../../flags/load-policy.js";
import { wholeNumber } from "../../flags/parsers.js";
import { interruptSignal } from "../../terminal/interrupt.js";
import { count, inform } from "../../terminal/output.js";

interface Flags extends LimitFlags {
  workers: number;
  checkWorkers: number;
  policy: string;
  bufferSize: number;
  arenaMib: number;
  pace: boolean;
  metricsPort?: number;
  once?: boolean;
  json?: boolean;
}

function describe({ received, included, notIncluded, unfinished }: AttachSummary): string {
  const reasons = Object.entries(notIncluded).map(([reason, times]) => `  ${reason}: ${count(times)}\n`);
  const rest = unfinished > 0 ? `  still held at the end: ${count(unfinished)}\n` : "";
  return `Included ${count(included)} of ${count(received)} transactions\n${reasons.join("")}${rest}`;
}

async function attachTo(socket: string, flags: Flags): Promise<void> {
  const { attach } = await import("#runtime/external");
  try {
    linux();
    checkSocketPath(socket);
  } catch (error) {
    throw new InputError((error as Error).message);
  }
  const policy = await loadPolicy(flags.policy);
  const overrides = limitOverrides(flags);
  // Without any, pack learns the limits from the validator.
  const limits = Object.keys(overrides).length > 0 ? { ...MAINNET_LIMITS, ...overrides } : undefined;
  const summary = await attach(socket, {
    logon: { workers: flags.workers, checkWorkers: flags.checkWorkers, arenaBytes: flags.arenaMib * 2 ** 20 },
    pack: { policy, limits, capacity: flags.bufferSize, pace: flags.pace },
    once: flags.once === true,
    metricsPort: flags.metricsPort,
    signal: interruptSignal(),
    inform,
  });
  process.stdout.write(flags.json ? `${JSON.stringify(summary)}\n` : describe(summary));
}

export function register(program: Command): void {
  const command = program
    .command("attach")
    .description("run pack as a validator's external scheduler (Linux)")
    .argument("<socket>", "Agave's LEDGER/scheduler_bindings.ipc, or the path given to --scheduler-socket")
    .option("--workers <n>", "execution workers to ask for", wholeNumber(1, MAX_WORKERS), 4)
    .option("--check-workers <n>", "check workers to ask for", wholeNumber(1, MAX_WORKERS), 2)
    .option("--arena-mib <n>", "shared memory to ask for", wholeNumber(64, 4096), 1024);
  addPackFlags(command)
    .option("--no-pace", "fill each block as fast as possible")
    .option(
      "--metrics-port <port>",
      "serve Prometheus metrics on 127.0.0.1; 0 for any",
      wholeNumber(0, 65_535),
    )
    .option("--once", "exit when the validator ends, and do not wait for its restart")
    .option("--json", "print the summary as one JSON object");
  addLimitFlags(command, "the validator's if no limit is given")
    .addHelpText(
      "after",
      "\nExample:\n  pack run ledger.jsonl --scheduler-socket pack.ipc &\n  pack attach pack.ipc --policy fifo --once",
    )
    .action(attachTo);
}
