// Workers are terminated wherever they happen to be. The seed fixes the ledger and which workers die; the machine picks
// the instruction. TEST_SEED and TEST_KILLS make another or a longer run.
import { setImmediate } from "node:timers/promises";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { Address } from "#bindings";
import { openGenerated } from "../../../../test/support/generated.js";
import { key, u32, u64, wire } from "../../../../test/support/wire.js";
import { address, funded, range, SOL, seeded, tableAccount } from "../../../worker/test/support/chain.js";
import { until } from "../../../worker/test/support/scripted.js";
import { RecordedRun } from "./recorded-run.js";

const KILLS = Number(process.env.TEST_KILLS ?? 200);
const MID_COMMIT_KILLS = 5;
const WORKERS = 2;
const SEED = process.env.TEST_SEED ?? 1;
const { below } = seeded(SEED);
const WALLETS = 200;
let serial = 0;
const TABLE = WALLETS;
/** A loader's buffer. Copying it makes a commit last long enough to be interrupted. */
const LARGE = WALLETS + 1;
const largeAccount = {
  lamports: 100 * SOL,
  owner: Address.UPGRADEABLE_LOADER,
  data: Buffer.concat([Buffer.of(...u32(1), 1), key(0)], 2 ** 20),
};

/** More swaps than any run takes. Each is signed when it is asked for. */
const amm = await openGenerated({ workload: "swaps", transactions: 10_000_000, accounts: 24, seed: SEED });

function largeWrite() {
  const data = [...u32(1), ...u32(below(2 ** 19)), ...u64(4), ...u32(++serial)];
  return wire({
    header: [1, 0, 1],
    keys: [0, LARGE, Address.UPGRADEABLE_LOADER],
    instructions: [{ program: 2, accounts: [1, 0], data }],
  });
}

/** Mostly transfers; some fail, look an account up, create one with data, or swap tokens. */
function randomTransaction(kind = below(20)) {
  if (kind >= 18) return amm.transactions.next().value;
  const [from, step] = [below(WALLETS), 1 + below(WALLETS - 1)];
  const to = (from + step) % WALLETS;
  const pay = (lamports, program, target) => [
    { program, accounts: [0, target], data: [...u32(2), ...u64(lamports)] },
  ];
  serial++;
  if (kind === 0) {
    const data = [...u32(0), ...u64(SOL), ...u64(below(3000)), ...key(Address.TOKEN_PROGRAM)];
    return wire({
      header: [2, 0, 1],
      keys: [from, 1000 + serial, Address.SYSTEM_PROGRAM],
      instructions: [{ program: 2, accounts: [0, 1], data }],
    });
  }
  if (kind < 4) {
    return wire({
      version: 0,
      header: [1, 0, 1],
      keys: [from, Address.SYSTEM_PROGRAM],
      instructions: pay(serial, 1, 2),
      lookups: [{ table: TABLE, writable: [to] }],
    });
  }
  return wire({
    header: [1, 0, 1],
    keys: [from, to, Address.SYSTEM_PROGRAM],
    instructions: pay(kind === 4 ? 1e15 + serial : serial, 2, 1),
  });
}

async function runWithKills(kills, compile) {
  const wallets = range(WALLETS, address);
  const hits = { all: 0, locked: 0, midCommit: 0 };
  let killed = 0;
  const run = await RecordedRun.start({
    accounts: {
      ...funded(wallets, 10_000 * SOL),
      [address(TABLE)]: tableAccount(wallets),
      [address(LARGE)]: largeAccount,
      ...amm.accounts,
    },
    programs: amm.programs,
    anyBlockhash: true,
    limits: { blockCost: 5_000_000 },
    leader: wallets[0],
    workers: WORKERS,
    compile,
    // The thread is gone and its replacement has not started, so the bank is as the thread left it.
    onFault({ worker }) {
      const { holder, hasChanges } = run.bank.state.heap.section;
      hits.all++;
      if (holder === worker + 1) hits.locked++;
      if (holder === worker + 1 && hasChanges) hits.midCommit++;
    },
  });
  const { engine } = run;
  const { heap } = run.bank.state;
  const [start, startHash] = await engine.exclusively((bank) => [bank.snapshot(), bank.stateHash()]);

  /** Terminates whichever worker is next seen changing the bank, or any after a few milliseconds. */
  async function kill(aim) {
    for (let turns = below(4); turns > 0; turns--) await setImmediate();
    const victim = below(WORKERS);
    for (let turns = aim ? 10 : 0; turns > 0 && engine.pending > 0; turns--) {
      await setImmediate();
      for (const end = performance.now() + 0.5; performance.now() < end; ) {
        const { holder, hasChanges } = heap.section;
        if (holder > 0 && hasChanges && engine.restartWorker(holder - 1)) return true;
      }
    }
    return engine.restartWorker(victim) || engine.restartWorker((victim + 1) % WORKERS);
  }

  try {
    while (hits.all < kills || (hits.midCommit < MID_COMMIT_KILLS && hits.all < 5 * KILLS)) {
      for (const _ of range(150))
        await run.submit(below(30) === 0 ? range(3, () => randomTransaction(5)) : randomTransaction());
      await run.submit(largeWrite());
      for (const _ of range(WORKERS)) if (await kill(below(3) > 0)) killed++;
      await until(() => hits.all >= killed);
      // Now and then the next kill comes while the replacement is still starting.
      if (below(4) > 0) await engine.drain();
    }
  } finally {
    await run.close();
  }
  console.log(
    `${run.entries.length} transactions; ${hits.all} kills, ${hits.locked} with the bank's lock, ${hits.midCommit} in mid-change`,
  );
  assert.is(engine.failure, undefined);
  assert.ok(hits.midCommit >= MID_COMMIT_KILLS);
  assert.is(run.committed.length, run.entries.length);
  await run.assertSerial();
  // The old values were saved in the same commits.
  run.bank.restore(start);
  assert.equal([run.bank.stateHash(), run.bank.state.statuses.size], [startHash, 0]);
  return run;
}

// A quarter of the kills are under always, where each new thread translates its programs again.
const COMPILED_KILLS = Math.ceil(KILLS / 4);

test("after many kills, some in mid-commit, each transaction has one result and the state is a serial run's", () =>
  runWithKills(KILLS - COMPILED_KILLS, "auto"));

test("the same holds for compiled code, and each transaction is counted once", async () => {
  const { engine, committed } = await runWithKills(COMPILED_KILLS, "always");
  const { executed, declined } = engine.compiled.counts;
  assert.equal(Object.keys(declined), ["NATIVE_PROGRAM"]);
  assert.is(executed + declined.NATIVE_PROGRAM, committed.length);
  assert.ok(executed > 0.98 * committed.length);
});

test.run();
