import type { Command } from "commander";
import { printWarning } from "#ledger";
import { wholeNumber } from "../../flags/parsers.js";
import type { SendOptions, SendReport } from "../../send/send-files.js";
import { QUIET_MS } from "../../send/slot-timer.js";
import { count, showStatus } from "../../terminal/output.js";

type Flags = Omit<SendOptions, "onWarning" | "onProgress"> & { json?: boolean; strict?: boolean };

function summarize({
  sent,
  landed,
  failed,
  notLanded,
  resent,
  duplicates,
  skipped,
  seconds,
}: SendReport): string {
  const details: [number, string][] = [
    [failed, "landed but failed"],
    [notLanded, "did not land"],
    [resent, "sent again"],
    [duplicates, "repeated in the input"],
    [skipped, "skipped"],
  ];
  const lines = details
    .filter(([value]) => value > 0)
    .map(([value, words]) => `  ${count(value)} ${words}\n`);
  return `${count(landed)} of ${count(sent)} transactions landed in ${seconds.toFixed(1)} s\n${lines.join("")}`;
}

async function send(files: string[], { json, strict, ...flags }: Flags, command: Command): Promise<void> {
  const { sendFiles } = await import("../../send/send-files.js");
  const report = await sendFiles(files, {
    ...flags,
    waitMs: command.getOptionValueSource("waitMs") === "default" ? undefined : flags.waitMs,
    onProgress: ({ sent, landed }) => showStatus(`Sent ${count(sent)}, landed ${count(landed)}`),
    onWarning(message) {
      showStatus("");
      printWarning(message);
    },
  }).finally(() => showStatus(""));
  process.stdout.write(json ? `${JSON.stringify(report)}\n` : summarize(report));
  if (strict && report.notLanded + report.skipped > 0) process.exitCode = 1;
}

export function register(program: Command): void {
  program
    .command("send")
    .description("send transactions to the leaders' TPU ports, and report how many landed")
    .argument("<file...>", "ledgers or files of transactions; - is standard input")
    .requiredOption("--url <rpc>", "the RPC server for the leader schedule and confirmations")
    .option("--ws-url <url>", "its WebSocket address (default: the next port)")
    .option("--identity <file>", "connect with the stake of this solana-keygen keypair (default: unstaked)")
    .option("--fanout <n>", "how many of the next leaders get each transaction", wholeNumber(1, 32), 2)
    .option(
      "--resends <n>",
      "how many times to resend transactions that have not landed",
      wholeNumber(0, 100),
      3,
    )
    .option(
      "--wait-ms <n>",
      "resend, or finish, after this long with nothing landing; by default 5 slots must also pass",
      wholeNumber(1, 600_000),
      QUIET_MS,
    )
    .option("--strict", "exit with status 1 unless every transaction landed")
    .option("--json", "print the report as one JSON object")
    .addHelpText("after", "\nExample:\n  pack send transfers.jsonl --url http://127.0.0.1:8899")
    .action(send);
}
