import type { Command } from "commander";
import type { Engine } from "#runtime";
import { addClusterFlags } from "../../flags/cluster-flags.js";
import { addEngineFlags } from "../../flags/engine-flags.js";
import { addInputOptions } from "../../flags/input-flags.js";
import { wholeNumber } from "../../flags/parsers.js";
import type { RunOptions } from "../../run/run-files.js";
import { interruptSignal } from "../../terminal/interrupt.js";
import { summaryStream } from "../../terminal/output.js";
import { exitAfterOutput } from "../../terminal/standard-streams.js";

/** Fewer transactions than this are done before V8's optimising compiler has repaid the time that it takes from them. */
const SHORT_RUN = 2500;
/** The state hash reads every account, which past this `Bank.weight` repays it too. */
const SMALL_STATE = 40_000;

/** The setting holds for the whole process and cannot be undone, so it is the command's to make. */
function stopOptimizingIfShort({ pending, bank, ready }: Engine): void {
  if (pending >= SHORT_RUN || bank.weight > SMALL_STATE || process.versions.bun !== undefined) return;
  // A thread that starts after a change of flags cannot use Node's precompiled modules.
  ready.then(
    () => process.getBuiltinModule("node:v8").setFlagsFromString("--no-opt --always-sparkplug"),
    () => {},
  );
}

async function run(paths: string[], options: RunOptions & { json?: boolean }): Promise<void> {
  const { runFiles } = await import("../../run/run-files.js");
  const { formatReport, formatReportJson } = await import("../../run/run-report.js");
  // The file was signed before the slot at which the cluster is now.
  if (options.url !== undefined) options.anyBlockhash = true;
  const interrupt = interruptSignal();
  const { schedulerSocket } = options;
  const onSubmitted = options.accountsOut === undefined ? stopOptimizingIfShort : undefined;
  const report =
    schedulerSocket === undefined
      ? await runFiles(paths, options, interrupt, { onSubmitted })
      : await (await import("../../run/hosted-run.js")).runHosted(
          paths,
          { ...options, schedulerSocket },
          interrupt,
        );
  const summary = summaryStream([options.results, options.out, options.accountsOut]);
  summary.write(options.json ? formatReportJson(report) : formatReport(report));
  // An interrupted run may still be waiting for a pipe.
  if (interrupt.aborted) exitAfterOutput(interrupt.reason);
}

export function register(program: Command): void {
  const command = program
    .command("run")
    .description("pack transactions into blocks and execute them")
    .argument(
      "<files...>",
      "ledgers, lists of transactions, or getBlock replies; folders; - for standard input",
    )
    .option("--results <file>", "write one JSON line for each transaction")
    .option("--out <file>", "write the produced ledger, which `pack replay` verifies")
    .option("--accounts-out <file>", "write the final accounts")
    .option(
      "--slot-ms <ms>",
      "end slots by the clock, and submit each transaction at its atMs (default: no clock)",
      wholeNumber(10, 60_000),
    )
    .option("--json", "print the summary as one JSON object");
  addClusterFlags(addInputOptions(addEngineFlags(command)))
    .option(
      "--nanoseconds-per-unit <n>",
      "how long a recorded compute unit occupies a worker",
      wholeNumber(0, 10_000),
      10,
    )
    .addHelpText(
      "after",
      "\nExamples:\n  pack run ledger.jsonl.gz --results results.jsonl --out produced.jsonl\n  pack run block.json --workers 4 --policy fifo",
    )
    .action(run);
}
