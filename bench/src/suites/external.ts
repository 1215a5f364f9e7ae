import assert from "node:assert/strict";
import { join } from "node:path";
import { writeGeneratedLedger } from "#pack";
import { says, startPack, summaryOf } from "../pack-process.js";
import { inFolder } from "../scheduler-peer.js";
import { compare, type Row, type Suite, skipped } from "../suite.js";

const WORKERS = 2;
const CASES = [
  { name: "signed transfers", workload: "transfers", transactions: 60_000 },
  { name: "mixed", workload: "mixed", transactions: 8000 },
] as const;

async function rate(ledger: string, transactions: number, ...options: string[]): Promise<number> {
  const { included, seconds } = await summaryOf<Record<string, number>>(
    startPack("run", ledger, "--workers", WORKERS, ...options),
  );
  assert.equal(included, transactions);
  return transactions / seconds;
}

async function attachedRate(ledger: string, transactions: number, socket: string): Promise<number> {
  const attach = startPack("attach", socket, "--workers", WORKERS, "--once");
  await says(attach, "Waiting for a validator");
  const measured = await rate(ledger, transactions, "--scheduler-socket", socket);
  assert.equal((await summaryOf(attach)).included, transactions, "the built-in pack took over");
  return measured;
}

export const suite: Suite = {
  name: "external",
  timed: `pack run by its own clock, from reading to the state hash, with ${WORKERS} workers; a new pack attach is already waiting for it`,
  async run() {
    if (process.platform !== "linux") return CASES.map(({ name }) => skipped(name, "needs Linux"));
    return inFolder(async (folder) => {
      const rows: Row[] = [];
      for (const { name, workload, transactions } of CASES) {
        const ledger = join(folder, `${workload}.jsonl`);
        await writeGeneratedLedger(ledger, { workload, transactions });
        rows.push(
          await compare({
            name: `pack attach, ${name}`,
            unit: "tx/s",
            peerName: "one process",
            ours: () => attachedRate(ledger, transactions, join(folder, "socket")),
            peer: () => rate(ledger, transactions),
            rounds: 3,
            target: { atLeast: 0.8 },
          }),
        );
      }
      return rows;
    });
  },
};
