import { type Command, Option } from "commander";
import { printWarning } from "#ledger";
import type { FetchOptions, FetchReport } from "../../fetch/fetch-traffic.js";
import { repeatable, wholeNumber } from "../../flags/parsers.js";
import { interruptSignal } from "../../terminal/interrupt.js";
import { count, inform, plural, showStatus, summaryStream } from "../../terminal/output.js";

type Flags = Omit<FetchOptions, "warn" | "inform" | "onProgress"> & { json?: boolean };

/** How often progress gets a line when standard error is not a terminal. */
const PROGRESS_LINE_MS = 2000;

function summarize(report: FetchReport, out: string): string {
  const { transactions, votes, accounts, programs, slots, firstSlot, lastSlot, stateSlot } = report;
  const from = slots === 1 ? `slot ${firstSlot}` : `${count(slots)} slots, ${firstSlot} to ${lastSlot},`;
  const state =
    stateSlot === undefined
      ? "as RPC replies"
      : `with ${plural(accounts, "account")} and ${plural(programs, "program")}`;
  const lines = [`Saved ${plural(transactions, "transaction")} of ${from} ${state} to ${out}`];
  if (votes > 0)
    lines.push(`${count(votes)} are votes, which fail on today's vote accounts; --no-votes leaves them out.`);
  return `${lines.join("\n")}\n`;
}

async function fetch({ json, ...flags }: Flags): Promise<void> {
  const { fetchTraffic } = await import("../../fetch/fetch-traffic.js");
  const signal = interruptSignal();
  const clearing = (print: (message: string) => void) => (message: string) => {
    showStatus("");
    print(message);
  };
  let shownAt = performance.now();
  const onProgress = (text: string): void => {
    showStatus(text);
    if (process.stderr.isTTY || performance.now() - shownAt < PROGRESS_LINE_MS) return;
    shownAt = performance.now();
    inform(text);
  };
  let report: FetchReport;
  try {
    report = await fetchTraffic({
      ...flags,
      signal,
      onProgress,
      warn: clearing(printWarning),
      inform: clearing(inform),
    });
  } catch (error) {
    if (!signal.aborted) throw error;
    process.exitCode = signal.reason;
    return;
  } finally {
    showStatus("");
  }
  const { transactions, accounts, programs, slots, stateSlot } = report;
  summaryStream([flags.out]).write(
    json ? `${JSON.stringify({ transactions, accounts, programs, slots })}\n` : summarize(report, flags.out),
  );
  if (stateSlot !== undefined) {
    inform(
      "RPC has no past state. Lamports and token amounts are restored to what they were before the transactions. " +
        `All other data, programs too, is today's (slot ${stateSlot}), so outcomes may differ from the recorded ones.`,
    );
  }
}

export function register(program: Command): void {
  const slots = (text: string, earlier: number[] = []): number[] => [
    ...earlier,
    wholeNumber(0, 2 ** 52)(text),
  ];
  program
    .command("fetch")
    .description("save a cluster's transactions, with their accounts and programs, as a ledger that executes")
    .requiredOption("--url <rpc>", "an RPC address, or mainnet-beta, testnet, devnet or localhost")
    .requiredOption("--out <file>", "where to write; gzipped if it ends in .gz, standard output if -")
    .addOption(
      new Option("--blocks <n>", "the latest blocks (default: 1)")
        .argParser(wholeNumber(1, 100_000))
        .conflicts(["slot", "signature"]),
    )
    .addOption(
      new Option("--slot <slot>", "the block of this slot (repeatable)")
        .argParser(slots)
        .conflicts("signature"),
    )
    .option("--signature <signature>", "this transaction (repeatable)", repeatable)
    .option("--no-votes", "leave out vote transactions")
    .addOption(
      new Option("--raw", "save the RPC replies alone, which `pack run` simulates").conflicts("votes"),
    )
    .option("--json", "print the summary as one JSON object")
    .addHelpText(
      "after",
      "\nExample:\n  pack fetch --url localhost --blocks 20 --no-votes --out traffic.jsonl.gz\n  pack run traffic.jsonl.gz",
    )
    .action(fetch);
}
