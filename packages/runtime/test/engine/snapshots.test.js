import { test } from "uvu";
import * as assert from "uvu/assert";
import { openGenerated } from "../../../../test/support/generated.js";
import { funded, memo, pay, range, SOL, transaction } from "../../../worker/test/support/chain.js";
import {
  alice,
  bob,
  buffer,
  bufferOf,
  greet,
  MEMO,
  program,
  TOKEN,
  upgrade,
  upgradeable,
} from "../../../worker/test/support/programs.js";
import { RecordedRun } from "./recorded-run.js";

/** Runs transactions one after the other, and returns what became of each, with the state that they leave. */
async function outcomesOf(run, transactions) {
  const outcomes = [];
  for (const bytes of transactions) {
    const [entry] = await run.submit(bytes);
    await run.engine.drain();
    outcomes.push([entry.reason, entry.err, entry.slot, entry.computeUnits]);
  }
  return { outcomes, hash: await run.engine.exclusively((bank) => bank.stateHash()) };
}

test("the same swaps give the same results after each restore, within a slot and across slots", async () => {
  const { accounts, programs, transactions } = await openGenerated({
    workload: "swaps",
    transactions: 40,
    accounts: 16,
    seed: 1,
  });
  const swaps = [...transactions];
  for (const limits of [{}, { accountCost: 400_000 }]) {
    const run = await RecordedRun.start({ accounts, programs, anyBlockhash: true, limits, workers: 2 });
    const { engine } = run;
    await outcomesOf(run, swaps.slice(0, 10));
    const before = await engine.snapshot();
    const first = await outcomesOf(run, swaps);
    const after = await engine.snapshot();
    assert.equal(
      first.outcomes.map(([reason]) => reason),
      range(40, (index) => (index < 10 ? "ALREADY_PROCESSED" : "NONE")),
    );
    assert.is(after.slot > before.slot, "accountCost" in limits);
    await engine.restore(before);
    assert.equal(await outcomesOf(run, swaps), first);
    await engine.restore(before);
    await engine.restore(after);
    const again = await outcomesOf(run, swaps.slice(-1));
    assert.equal([again.outcomes[0][0], again.hash], ["ALREADY_PROCESSED", first.hash]);
    await run.close();
  }
});

test("a restore frees the room that the block had used, and revives expired blockhashes", async () => {
  const run = await RecordedRun.start({
    accounts: funded([alice]),
    limits: { blockCost: 1_000_000 },
    workers: 1,
  });
  const snapshot = await run.engine.snapshot();
  for (const round of range(8)) {
    for (const index of range(200)) await run.submit(pay(alice, bob, SOL / 100 + index));
    await run.engine.drain();
    if (round === 6) await run.engine.endSlot(1000);
    await run.engine.restore(snapshot);
  }
  assert.equal([run.committed.length, run.committed.filter(({ slot }) => slot > 0).length], [1600, 0]);
  assert.is(await run.engine.getAccount(bob), null);
  await run.close();
});

test("a program that was upgraded runs its old code after a restore, and the new code after another", async () => {
  const accounts = {
    ...funded([alice]),
    ...upgradeable(program, Buffer.concat([MEMO], Math.max(MEMO.length, TOKEN.length))),
    [buffer]: bufferOf(TOKEN),
  };
  const run = await RecordedRun.start({ accounts, slot: 10, workers: 1 });
  const { engine } = run;
  const succeeds = async (...instructions) => {
    const { outcomes } = await outcomesOf(run, [
      transaction(alice, [...instructions, memo(`${run.entries.length}`)]),
    ]);
    assert.is(outcomes[0][0], "NONE");
    return outcomes[0][1] === null;
  };
  const old = await engine.snapshot();
  assert.equal([await succeeds(greet), await succeeds(upgrade())], [true, true]);
  await engine.restore(old);
  assert.equal([await succeeds(greet), await succeeds(upgrade())], [true, true]);
  await engine.endSlot();
  const upgraded = await engine.snapshot();
  for (const snapshot of [upgraded, old, upgraded]) {
    await engine.restore(snapshot);
    assert.is(await succeeds(greet), snapshot === old);
  }
  await run.close();
});

test.run();
