import type { Command } from "commander";
import type { Listening } from "#runtime/node";
import { addClusterFlags } from "../../flags/cluster-flags.js";
import { addEngineFlags } from "../../flags/engine-flags.js";
import { addInputOptions } from "../../flags/input-flags.js";
import { repeatable, wholeNumber } from "../../flags/parsers.js";
import { addTestValidatorFlags } from "../../flags/test-validator-flags.js";
import type { ServeOptions } from "../../serve/serve.js";
import { interruptSignal } from "../../terminal/interrupt.js";

/** As many transactions as `pack send` keeps in flight. */
const BUFFER_SIZE = 131_072;

function formatListening({ rpc, webSocket, tpu, identity, faucet, slot }: Listening): string {
  const rows = {
    RPC: rpc,
    WebSocket: webSocket,
    TPU: tpu ?? "none",
    metrics: `${rpc}/metrics`,
    identity,
    faucet,
  };
  const lines = Object.entries(rows).map(([name, value]) => `${name.padEnd(11)}${value}\n`);
  return `${lines.join("")}Leading from slot ${slot}. Ctrl-C stops it.\n`;
}

async function run(file: string | undefined, options: ServeOptions & { json?: boolean }): Promise<void> {
  const { serve } = await import("../../serve/serve.js");
  await serve(file, options, (listening) => {
    const stop = interruptSignal();
    if (options.json) process.stdout.write(`${JSON.stringify(listening)}\n`);
    else if (!options.quiet) process.stdout.write(formatListening(listening));
    return stop;
  });
}

export function register(program: Command): void {
  const command = program
    .command("serve")
    .description("run a live leader, with JSON-RPC, WebSocket and a TPU port")
    .argument("[file]", "a ledger to start from; its transactions run first")
    .option(
      "--rpc-port <port>",
      "JSON-RPC and metrics, with WebSocket on the next port; 0 for any",
      wholeNumber(0, 65_534),
      8899,
    )
    .option("--tpu-port <port>", "transactions over QUIC; 0 for any", wholeNumber(0, 65_535), 0)
    .option("--host <ip>", "the address to listen on", "127.0.0.1")
    .option("--public-host <ip>", "the address to tell clients (default: --host)")
    .option("--out <file>", "keep the ledger here, and resume from it if it exists")
    .option("--record <file>", "write every transaction that arrives, with its time, as a ledger")
    .option("--accounts-only", "take the file's starting accounts, and run none of its transactions")
    .option("--slot-ms <ms>", "the length of a slot", wholeNumber(10, 60_000), 200)
    .option("--instant", "end a slot as soon as its transactions are done")
    .option("--cheatcodes", "let any client set accounts, move time and restore snapshots")
    .option("--history <n>", "how many transactions RPC remembers", wholeNumber(1, 4_000_000), 262_144)
    .option("--identity <file>", "this node's keypair, as solana-keygen writes it (default: a new one)")
    .option("--stakes <file>", 'stake by identity, as JSON: {"IDENTITY": 1000}')
    .option(
      "--leaders <identities>",
      "the leader schedule: comma-separated identities, which lead four slots each",
      (text: string) => text.split(","),
    )
    .option(
      "--cluster-url <url>",
      "fill the cluster table from this RPC server's nodes (repeatable)",
      repeatable,
    )
    .option(
      "--cluster-poll-ms <ms>",
      "how often to poll each --cluster-url",
      wholeNumber(10, 300_000),
      60_000,
    )
    .option("--json", "print the addresses as one JSON object");
  addTestValidatorFlags(addClusterFlags(addInputOptions(addEngineFlags(command))))
    .addHelpText(
      "after",
      "\nThe other flags of solana-test-validator are accepted with a warning.\n\nExamples:\n  pack serve --instant\n  pack serve --out chain.jsonl\n  pack serve ledger.jsonl --rpc-port 0 --json",
    )
    .action(run);
  command.options.find(({ long }) => long === "--buffer-size")?.default(BUFFER_SIZE);
  command.setOptionValueWithSource("bufferSize", BUFFER_SIZE, "default");
}
