// Random and damaged instructions to the built-in programs and the AMM. TEST_SEED and FUZZ_ROUNDS, a number of slots, make
// another or a longer run.
import { test } from "uvu";
import * as assert from "uvu/assert";
import { NO_LIMITS, POLICIES } from "#scheduler";
import { createBank } from "#worker";
import { Engine } from "../../dist/internal.js";
import { randomLedger, runInOrder } from "./random-ledger.js";

const { state, blocks } = await randomLedger(
  process.env.TEST_SEED ?? 1,
  Number(process.env.FUZZ_ROUNDS ?? 3),
);
const transactions = blocks.flat(2);

async function run(compile) {
  const bank = await createBank({ ...state, limits: NO_LIMITS });
  const engine = Engine.start(bank, { compile, workers: 1, policy: POLICIES.fifo, sigverify: false });
  return { ...(await runInOrder(engine, blocks)), compiled: engine.compiled.counts };
}

const expected = await run("never");
const included = expected.outcomes.filter(({ reason }) => reason === 0);

test("the transactions succeed, and fail in many ways", () => {
  const errors = new Set(included.map(({ err }) => JSON.stringify(err?.InstructionError?.[1] ?? err)));
  assert.ok(included.filter(({ err }) => err === null).length > transactions.length / 5, "too few succeeded");
  assert.ok(errors.size > 30, `${errors.size} kinds of error`);
  assert.equal(expected.compiled, { executed: 0, declined: {} });
});

// Only `always` leaves rows stale between the back ends. Only `verify` compares the logs of every transaction.
for (const compile of ["always", "verify"]) {
  test(`under ${compile}, every outcome and each slot's state are LiteSVM's`, async () => {
    const { outcomes, hashes, compiled } = await run(compile);
    for (const [at, outcome] of outcomes.entries())
      assert.equal(outcome, expected.outcomes[at], Buffer.from(transactions[at]).toString("base64"));
    assert.equal(hashes, expected.hashes);
    const declined = Object.values(compiled.declined).reduce((sum, count) => sum + count);
    assert.is(compiled.executed + declined, included.length);
    assert.ok(compiled.executed > 0.6 * included.length && declined > 50, JSON.stringify(compiled));
  });
}

test.run();
