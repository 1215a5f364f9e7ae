// Banking traces through the commands.
import { writeFileSync } from "node:fs";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { formatRecord } from "#ledger";
import { generateLedger, readSource } from "#pack";
import { pack, packJson, scratch } from "./support/cli.js";
import { mark, packets } from "./support/trace-writer.js";
import { wire } from "./support/wire.js";

const [state, trace] = [scratch("state.jsonl"), scratch("events")];

/** Ten transactions in each of slots 5 to 9, each sent twice. */
test.before(async () => {
  const records = [...(await generateLedger({ workload: "mixed", transactions: 50, accounts: 20 }))];
  const sent = records.filter(({ kind }) => kind === "transaction");
  const accounts = records.filter(({ kind }) => kind === "account");
  writeFileSync(state, accounts.map((record) => `${formatRecord(record).trim()}\n`).join(""));
  const events = sent.flatMap(({ bytes }, index) => [
    ...(index % 10 === 0 ? [mark(40 * index, 4 + index / 10)] : []),
    packets(40 * index, [bytes, bytes]),
  ]);
  writeFileSync(trace, Buffer.concat(events));
});

test("compare takes a trace without state at its requested costs, and says so", async () => {
  const { runs, notes } = await packJson(
    "compare",
    trace,
    "--slots",
    "6-7",
    "--workers",
    2,
    "--policy",
    "fifo",
  );
  assert.equal([runs.length, runs[0].received, runs[0].included], [1, 20, 20]);
  assert.match(JSON.stringify(notes), /cost that it requested.*ALREADY_PROCESSED \(20\)/);
});

test("without state, transactions conflict where they look up the same entry of one table", async () => {
  const lookups = [
    { table: 90, writable: [0] },
    { table: 90, writable: [0] },
    { table: 90, writable: [1] },
    { table: 91, writable: [0] },
  ];
  const sent = lookups.map((lookup, payer) => {
    const bytes = wire({ version: 0, header: [1, 0, 0], keys: [payer + 1], lookups: [lookup] });
    return bytes.fill(payer, 1, 65);
  });
  writeFileSync(scratch("lookups"), packets(0, sent));
  const { transactions } = (await readSource(scratch("lookups"), { votes: true })).workload;
  assert.equal(
    transactions.map(({ writes }) => writes[1]),
    [1, 1, 4, 6],
  );
  assert.ok(transactions.every(({ actualCost, estimatedCost }) => actualCost === estimatedCost));
});

test("with accounts beside it, a trace really executes", async () => {
  const { received, included, failed } = await packJson("run", trace, state, "--workers", 1);
  assert.equal([received, included, failed], [100, 50, 3]);
});

test("without any, run says how to give them", async () => {
  assert.match((await pack("run", trace, "--workers", 1)).stderr, /holds no accounts.*--fork/);
});

test.run();
