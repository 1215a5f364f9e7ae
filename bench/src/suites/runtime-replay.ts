import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import type { WorkloadName } from "#pack";
import { processRows } from "../runtime/process-rows.js";
import { type Finished, Ledgers, PACK, type RunSummary, runScript } from "../runtime/processes.js";
import { type Aims, inTurns, type Row, type Suite } from "../suite.js";

const ROUNDS = 3;
const SERIAL = fileURLToPath(new URL("../runtime/serial-replay.js", import.meta.url));

async function rows(
  ledgers: Ledgers,
  workload: WorkloadName,
  transactions: number,
  aims: Aims = {},
): Promise<Row[]> {
  const produced = ledgers.path("produced.jsonl");
  const words = ["run", await ledgers.generate({ workload, transactions }), "--out", produced, "--json"];
  const { failed, stateHash } = (await runScript<RunSummary & { stateHash: string }>(PACK, words)).summary;
  const rounds = await inTurns<"ours" | "serial", Finished<unknown>>(ROUNDS, {
    async ours() {
      const run = await runScript<{ transactions: number; stateHash: string }>(PACK, [
        "replay",
        produced,
        "--json",
      ]);
      assert.deepEqual([run.summary.transactions, run.summary.stateHash], [transactions, stateHash]);
      return run;
    },
    async serial() {
      const run = await runScript(SERIAL, [produced]);
      assert.deepEqual(run.summary, { included: transactions, failed });
      return run;
    },
  });
  return processRows(`${transactions.toLocaleString("en-US")} ${workload}`, transactions, rounds, aims);
}

export const suite: Suite = {
  name: "runtime-replay",
  timed:
    "the whole process of pack replay, on the ledger that pack run produced, with signature checks. The peer runs " +
    "the same blocks in order, and checks no blockhash, duplicate, limit or state hash",
  run: () =>
    Ledgers.use(async (ledgers) => [
      ...(await rows(ledgers, "swaps", 150_000, { target: { atLeast: 3 } })),
      ...(await rows(ledgers, "transfers", 150_000)),
    ]),
};
