import { writeFileSync } from "node:fs";
import type { LedgerRecord } from "#ledger";
import { NO_CARGO } from "../peers.js";
import { inFolder, schedulerPeer } from "../scheduler-peer.js";
import type { Check } from "./check.js";

/** Writes the transactions among `records` as the peers read them: each after its length as two bytes. */
export function writeTransactions(path: string, records: Iterable<LedgerRecord>): void {
  const parts: Uint8Array[] = [];
  for (const record of records) {
    if (record.kind !== "transaction") continue;
    parts.push(Uint8Array.of(record.bytes.length, record.bytes.length >> 8), record.bytes);
  }
  writeFileSync(path, Buffer.concat(parts));
}

/** A check against a peer, by default bench/peers/scheduler, in a folder of its own. */
export function peerCheck(
  name: string,
  work: (binary: string, folder: string) => Promise<void>,
  build = schedulerPeer,
): Check {
  return {
    name,
    async run() {
      if (process.platform !== "linux") return { skipped: "needs Linux" };
      const binary = await build();
      if (!binary) return { skipped: NO_CARGO };
      await inFolder((folder) => work(binary, folder));
      return undefined;
    },
  };
}
