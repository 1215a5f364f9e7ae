import type { Command } from "commander";
import { MAX_WORKERS } from "#bindings";
import { checkOutputs, OutputFile } from "#ledger";
import { DEFAULT_TIMING } from "#scheduler";
import { DEFAULT_SLOT_MS } from "../../compare/arrival-times.js";
import type { SourceOptions } from "../../compare/read-source.js";
import { addLimitFlags } from "../../flags/engine-flags.js";
import { addInputOptions } from "../../flags/input-flags.js";
import { repeatable, wholeNumber } from "../../flags/parsers.js";
import { summaryStream } from "../../terminal/output.js";

interface Flags extends SourceOptions {
  workers: number[];
  policy?: string[];
  html?: string;
  json?: boolean;
  nanosecondsPerUnit: number;
  transactionNs: number;
  messageNs: number;
  packTransactionNs?: number;
  packBatchNs: number;
}

async function compare(paths: string[], flags: Flags): Promise<void> {
  const { compareFiles } = await import("../../compare/compare-files.js");
  const { jsonReport, textReport } = await import("../../compare/text-report.js");
  const {
    html,
    nanosecondsPerUnit: computeUnitNs,
    transactionNs,
    messageNs,
    packTransactionNs,
    packBatchNs,
  } = flags;
  const { policy: policies = [], ...options } = flags;
  checkOutputs({ "--html": html }, [...paths, ...policies.filter((name) => name.includes("."))], options);
  const comparison = await compareFiles(paths, {
    ...options,
    policies,
    model: {
      computeUnitNs,
      transactionNs,
      messageNs,
      packBatchNs,
      ...(packTransactionNs !== undefined && { packTransactionNs, packAccountNs: 0 }),
    },
    sweep: html !== undefined,
  });
  if (html !== undefined) {
    const { htmlPage } = await import("../../compare/page.js");
    const page = new OutputFile(html);
    page.write(htmlPage(comparison));
    page.commit();
  }
  summaryStream([html]).write(flags.json ? await jsonReport(comparison) : textReport(comparison));
}

const workerCounts = (text: string): number[] =>
  text.split(",").map((part) => wholeNumber(1, MAX_WORKERS)(part.trim()));

export function register(program: Command): void {
  const time = wholeNumber(0, 1_000_000_000);
  const command = program
    .command("compare")
    .description("simulate every policy on blocks or ledgers")
    .argument(
      "<files...>",
      "getBlock replies or ledgers, each compared by itself; folders; - for standard input",
    )
    .option(
      "--workers <counts>",
      `numbers of virtual workers, up to ${MAX_WORKERS}`,
      workerCounts,
      [4, 8, 16],
    )
    .option("--policy <name>", "only this built-in policy, or also this module (repeatable)", repeatable)
    .option(
      "--slot-ms <ms>",
      `the length of a slot (default: ${DEFAULT_SLOT_MS} for input with arrival times, else one block without a clock)`,
      wholeNumber(1, 60_000),
    )
    .option("--no-votes", "leave out vote transactions")
    .option("--html <file>", "also write a page with timelines and charts")
    .option("--json", "print the figures as one JSON object");
  addInputOptions(addLimitFlags(command))
    .option("--no-sigverify", "do not check a ledger's signatures")
    .option(
      "--nanoseconds-per-unit <n>",
      "a worker's time per compute unit",
      wholeNumber(0, 10_000),
      DEFAULT_TIMING.computeUnitNs,
    )
    .option("--transaction-ns <n>", "a worker's time per transaction", time, DEFAULT_TIMING.transactionNs)
    .option("--message-ns <n>", "how long a message takes, each way", time, DEFAULT_TIMING.messageNs)
    .option(
      "--pack-transaction-ns <n>",
      "pack's time per transaction, for every policy (default: as measured for each)",
      time,
    )
    .option("--pack-batch-ns <n>", "pack's time per batch", time, DEFAULT_TIMING.packBatchNs)
    .addHelpText(
      "after",
      "\nExamples:\n  pack compare block.json --no-votes --html compare.html\n  pack compare ledger.jsonl.gz --workers 8 --block-cost-limit 25_000_000 --policy ./mine.js",
    )
    .action(compare);
}
