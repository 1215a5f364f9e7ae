// Our side of the comparison.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { formatRecord } from "#ledger";
import { withServer } from "../../pack-process.js";
import { inFolder } from "../../scheduler-peer.js";
import { GENESIS } from "./genesis.js";

/** The test validator's. */
const LAMPORTS_PER_BYTE = 6960;

/** Runs `work` against `pack serve` on the scenario's genesis. */
export function withScenarioServer<T>(
  work: (urls: { rpc: string; webSocket: string }) => Promise<T>,
): Promise<T> {
  return inFolder((folder) => {
    const ledger = join(folder, "genesis.jsonl");
    const header = `${JSON.stringify({ ledger: 1, lamportsPerByte: LAMPORTS_PER_BYTE })}\n`;
    writeFileSync(ledger, header + GENESIS.map((record) => formatRecord(record)).join(""));
    return withServer([ledger, "--workers", 1, "--slot-ms", 100], ({ rpc }) =>
      work({ rpc, webSocket: rpc.replace("http", "ws") }),
    );
  });
}
