import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import type { WorkloadName } from "#pack";
import { processRows } from "../runtime/process-rows.js";
import { type Finished, Ledgers, runScript } from "../runtime/processes.js";
import { TOKEN_ROUND, tokenLedger } from "../runtime/token-ledger.js";
import { type Aims, compare, figure, inTurns, type Row, type Suite } from "../suite.js";

const ROUNDS = 3;
const SERIAL = fileURLToPath(new URL("../runtime/serial-script.js", import.meta.url));
const TOKEN_MIX = "Token and Token-2022";
const UNSIGNED = ["--no-sigverify"];
const HOT_TRANSACTIONS = 150_000;

interface Case extends Aims {
  readonly workload: WorkloadName | typeof TOKEN_MIX;
  readonly transactions: number;
  /** How many wallets; 10,000 by default. */
  readonly accounts?: number;
  /** The share that is made to fail. */
  readonly failing?: number;
  /** Given to both sides. */
  readonly flags?: readonly string[];
}

const SWAPS = { workload: "swaps", failing: 1 / 10 } as const;
const CASES: readonly Case[] = [
  { ...SWAPS, transactions: 150_000, target: { atLeast: 3 } },
  { ...SWAPS, transactions: 150_000, flags: UNSIGNED, target: { atLeast: 4 } },
  { workload: "launches", transactions: 60_000, target: { atLeast: 2 } },
  { workload: TOKEN_MIX, transactions: 150_000, failing: 1 / TOKEN_ROUND, target: { atLeast: 1.7 } },
  { workload: "transfers", transactions: 150_000, target: { atLeast: 1.6 }, goal: { atLeast: 2 } },
  { workload: "transfers", transactions: 500_000, flags: UNSIGNED, target: { atLeast: 2.5 } },
  { ...SWAPS, transactions: 1000, accounts: 1000, target: { atLeast: 0.7 } },
  {
    workload: "mixed",
    transactions: 150_000,
    failing: 3 / 50,
    target: { atLeast: 1.25 },
    goal: { atLeast: 1.9 },
  },
];

async function checked(run: Promise<Finished>, transactions: number, failing = 0): Promise<Finished> {
  const finished = await run;
  const { included, failed } = finished.summary;
  assert.deepEqual([included, failed], [transactions, Math.round(failing * transactions)]);
  return finished;
}

async function versusSerial(ledgers: Ledgers, measured: Case): Promise<Row[]> {
  const { workload, transactions, accounts, failing, flags = [], ...aims } = measured;
  const path =
    workload === TOKEN_MIX
      ? ledgers.write("token-mix.jsonl", await tokenLedger(transactions))
      : await ledgers.generate({ workload, transactions, accounts });
  const script = (results: string): Promise<Finished> =>
    checked(runScript(SERIAL, [path, results, ...flags]), transactions, failing);
  const rounds = await inTurns(ROUNDS, {
    ours: () => checked(ledgers.run(path, ...flags), transactions, failing),
    serial: () => script(ledgers.results),
    async slowerOfTwo() {
      const both = await Promise.all([script(ledgers.results), script(ledgers.path("other-results.jsonl"))]);
      return both[0].seconds > both[1].seconds ? both[0] : both[1];
    },
  });
  const name = [`${transactions.toLocaleString("en-US")} ${workload}`, ...flags].join(" ");
  const limits = rounds.slowerOfTwo.map(({ seconds }, round) => (2 * rounds.serial[round].seconds) / seconds);
  return [
    ...processRows(name, transactions, rounds, aims),
    figure("  two serial scripts at once", "x one", limits),
  ];
}

async function hotVersusTransfers(ledgers: Ledgers): Promise<Row> {
  const transactions = HOT_TRANSACTIONS;
  const rateOn = async (workload: WorkloadName) => {
    const path = await ledgers.generate({ workload, transactions });
    return async () => transactions / (await checked(ledgers.run(path), transactions)).seconds;
  };
  return compare({
    name: `${transactions.toLocaleString("en-US")} hot`,
    unit: "tx/s",
    peerName: "our transfers",
    ours: await rateOn("hot"),
    peer: await rateOn("transfers"),
    rounds: ROUNDS,
    target: { atLeast: 0.85 },
    goal: { atLeast: 1 },
  });
}

export const suite: Suite = {
  name: "runtime-files",
  timed:
    "the whole process of pack run, from a ledger to a file of results, with signature checks unless the row says " +
    "otherwise. Two serial scripts at once, each on the whole ledger, show the most that two cores give LiteSVM",
  run: () =>
    Ledgers.use(async (ledgers) => {
      const rows: Row[] = [];
      for (const measured of CASES) rows.push(...(await versusSerial(ledgers, measured)));
      return [...rows, await hotVersusTransfers(ledgers)];
    }),
};
