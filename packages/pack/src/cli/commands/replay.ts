import type { Command } from "commander";
import { addWorkerFlags, type WorkerFlags } from "../../flags/engine-flags.js";
import { summaryStream } from "../../terminal/output.js";

async function replay(paths: string[], flags: WorkerFlags & { json?: boolean }): Promise<void> {
  const { formatReplays, replayFiles, summarizeReplays } = await import("../../replay/replay-file.js");
  const reports = await replayFiles(paths, flags);
  summaryStream().write(
    flags.json ? `${JSON.stringify(summarizeReplays(reports))}\n` : formatReplays(reports),
  );
}

export function register(program: Command): void {
  const command = program
    .command("replay")
    .description("verify a produced ledger in parallel: signatures, limits and each block's hashes")
    .argument(
      "<files...>",
      "what `pack run --out` or `pack serve --out` wrote; folders; - for standard input",
    )
    .option("--json", "print the summary as one JSON object");
  addWorkerFlags(command)
    .addHelpText(
      "after",
      "\nExample:\n  pack run ledger.jsonl.gz --out produced.jsonl\n  pack replay produced.jsonl --workers 4",
    )
    .action(replay);
}
