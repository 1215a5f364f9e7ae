// `runLedger` with a clock. Load can only make a transaction later, so these check lower bounds.
import { test } from "uvu";
import * as assert from "uvu/assert";
import { reasonName } from "#bindings";
import { generateLedger } from "../../pack/dist/internal.js";
import { bankOfHeader, Feed, runLedger } from "../dist/internal.js";

const SLOT_MS = 20;
const [header, ...records] = await generateLedger({ workload: "transfers", transactions: 200, accounts: 50 });
const accounts = records.filter(({ kind }) => kind === "account");
const transactions = records.filter(({ kind }) => kind === "transaction");

/** Resolves with each outcome's reason and slot, counted from the first, by the transaction's place in the ledger. */
async function run(input, options) {
  const bank = bankOfHeader({ ...header, slot: 1000, anyBlockhash: true });
  const feed = Feed.of([...accounts, ...input]);
  const outcomes = [];
  const outcome = ({ bytes, offset, length, reason, slot }) => {
    const index = transactions.findIndex((each) =>
      bytes.subarray(offset, offset + length).equals(each.bytes),
    );
    outcomes[index] = { reason: reasonName(reason), slot: slot - 1000 };
  };
  const prepare = (engine) => {
    engine.observe({ outcome });
    return feed.loadStart(bank);
  };
  await runLedger(feed, bank, { workers: 1, sigverify: false, slotMs: SLOT_MS, prepare, ...options });
  return outcomes;
}

test("nothing runs before the slot of its time or of its slot record, and a full buffer loses nothing", async () => {
  const [a, b, c, d, e, f, g, ...rest] = transactions;
  const outcomes = await run(
    [
      { ...a, atMs: 0 },
      { ...b, atMs: 5 * SLOT_MS },
      { ...c, atMs: 1 },
      { kind: "bundle", transactions: [d.bytes, e.bytes], atMs: 12.5 * SLOT_MS },
      { kind: "slot", slot: 1020 },
      f,
      { kind: "slot", slot: 1_001_000 },
      g,
      ...rest,
    ],
    { bufferSize: 4 },
  );
  assert.is(outcomes.filter(({ reason }) => reason === "NONE").length, transactions.length);
  for (const [index, earliest] of [0, 5, 5, 12, 12, 20, 1_000_000].entries())
    assert.ok(outcomes[index].slot >= earliest, `${index} ran in slot ${outcomes[index].slot}`);
  assert.ok(outcomes[5].slot < 1_000_000);
});

test("without a clock, times of arrival are not waited for", async () => {
  assert.equal(await run([{ ...transactions[0], atMs: 1e9 }], { slotMs: undefined }), [
    { reason: "NONE", slot: 0 },
  ]);
});

test("an interruption ends the wait for an arrival", async () => {
  const interrupt = new AbortController();
  const input = [transactions[0], { ...transactions[1], atMs: 1e9 }];
  const outcomes = await run(input, {
    signal: interrupt.signal,
    ticket: { settle: () => interrupt.abort() },
  });
  assert.is(outcomes.length, 1);
});

test.run();
