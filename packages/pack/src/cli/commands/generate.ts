import { Argument, type Command } from "commander";
import { wholeNumber } from "../../flags/parsers.js";
import { WORKLOAD_SUMMARIES, type WorkloadName } from "../../generate/options.js";
import { count, secondsSince, showStatus, summaryStream } from "../../terminal/output.js";

interface Flags {
  transactions: number;
  seed: string;
  accounts?: number;
  out: string;
  json?: boolean;
}

async function generate(workload: WorkloadName, { out, json, ...options }: Flags): Promise<void> {
  const { writeGeneratedLedger } = await import("../../generate/write-ledger.js");
  const summary = summaryStream([out]);

  const start = performance.now();
  const written = await writeGeneratedLedger(out, { workload, ...options }, ({ transactions }) =>
    showStatus(`Signed ${count(transactions)} of ${count(options.transactions)} transactions`),
  ).finally(() => showStatus(""));
  const seconds = secondsSince(start);
  summary.write(
    json
      ? `${JSON.stringify({ ...written, seconds })}\n`
      : `Wrote ${count(written.transactions)} transactions and ${count(written.accounts)} accounts to ${out} in ${seconds.toFixed(1)} s\n`,
  );
}

export function register(program: Command): void {
  const workloads = Object.entries(WORKLOAD_SUMMARIES).map(
    ([name, summary]) => `  ${name.padEnd(11)}${summary}`,
  );
  program
    .command("generate")
    .description("write a signed, reproducible ledger")
    .addArgument(
      new Argument("<workload>", "what the transactions do").choices(Object.keys(WORKLOAD_SUMMARIES)),
    )
    .option("--transactions <n>", "how many transactions", wholeNumber(), 1000)
    .option("--seed <text>", "the same seed and options give the same ledger", "1")
    .option(
      "--accounts <n>",
      "how many wallets (default: one per transaction, from 16 to 10,000)",
      wholeNumber(),
    )
    .option("--out <file>", "where to write; gzipped if it ends in .gz, standard output if -", "-")
    .option("--json", "print the summary as one JSON object")
    .addHelpText(
      "after",
      `\nWorkloads:\n${workloads.join("\n")}\n\nExample:\n  pack generate mixed --transactions 10000 --seed 7 --out mixed.jsonl.gz`,
    )
    .action(generate);
}
