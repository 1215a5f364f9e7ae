// Workers that throw, exit or stall, and memory that runs out.
import { test } from "uvu";
import * as assert from "uvu/assert";
import { Address } from "#bindings";
import { Bank, completeAccount } from "#worker";
import { u32, u64, wire } from "../../../../test/support/wire.js";
import {
  address,
  BLOCKHASH,
  createAccount,
  funded,
  pay,
  range,
  SOL,
  transaction,
} from "../../../worker/test/support/chain.js";
import { exhaust } from "../../../worker/test/support/exhaust.js";
import { scripted, scriptedExecutor } from "../../../worker/test/support/scripted.js";
import { Runtime } from "../../dist/api/index.js";
import { RecordedRun } from "./recorded-run.js";

const [alice, bob, counter, fresh] = range(4, address);
const state = { accounts: funded([alice, bob]), blockhashes: [BLOCKHASH], sigverify: false };
const counting = (first, count) =>
  range(count, (index) => scripted(alice, `count ${first + index}`, counter));
const moduleOf = (source) => ({ module: `data:text/javascript,${encodeURIComponent(source)}` });
const rejection = (promise) =>
  promise.then(
    () => assert.unreachable("it did not reject"),
    (error) => error.message,
  );

/** Sends `script` amid ten valid transactions that write the same account. */
async function runAmidOthers(script, options) {
  const faults = [];
  const { executor } = scriptedExecutor();
  const run = await RecordedRun.start({
    ...state,
    workers: 1,
    executor,
    onFault: (fault) => faults.push(fault.error.message),
    ...options,
  });
  for (const item of [...counting(0, 5), script, ...counting(5, 5)]) await run.submit(item);
  await run.close();
  const { length } = run.committed;
  assert.is(run.bank.getAccount(counter).lamports, BigInt(length), "a write was lost or repeated");
  assert.is(run.bank.getAccount(alice).lamports, BigInt(100 * SOL - 5000 * length));
  assert.equal(
    [...run.entries.slice(0, 5), ...run.entries.slice(-5)].filter(({ reason }) => reason !== "NONE"),
    [],
  );
  return { faults, reasons: run.entries.slice(5, -5).map(({ reason }) => reason) };
}

const MISHAPS = {
  throw: /scripted failure/,
  exit: /exited with code: 3/,
  sleep: /no progress for 600 ms/,
  spin: /no progress for 600 ms/,
};
for (const [fault, message] of Object.entries(MISHAPS)) {
  test(`after an executor's ${fault}, the worker is replaced and its batch runs again`, async () => {
    const stallMs = message === MISHAPS.throw || message === MISHAPS.exit ? undefined : 600;
    const { faults, reasons } = await runAmidOthers(scripted(alice, `${fault} once`, counter), { stallMs });
    assert.equal(reasons, ["NONE"]);
    assert.match(faults[0], message);
  });
}

test("a transaction that kills its worker three times is left out, and its neighbours are not", async () => {
  const { faults, reasons } = await runAmidOthers(scripted(alice, "exit", counter), { workers: 2 });
  assert.equal([faults.length, reasons], [3, ["WORKER_CRASHED"]]);
});

test("a bundle whose member kills its worker is left out whole", async () => {
  const { reasons } = await runAmidOthers([...counting(20, 1), scripted(alice, "throw", counter)]);
  assert.equal(reasons, ["ALL_OR_NOTHING_BATCH_FAILURE", "WORKER_CRASHED"]);
});

test("a simulation that kills its worker is rejected, and one that only waits on that worker is not", async () => {
  const runtime = await Runtime.start({ ...state, workers: 1, executor: scriptedExecutor().executor });
  try {
    const [poison, sound] = ["throw", "count"].map((script) =>
      runtime.simulate(scripted(alice, script, counter)),
    );
    sound.catch(() => {});
    assert.match(await rejection(poison), "the worker died during the simulation: scripted failure");
    assert.is((await sound).accounts[counter].lamports, 1n);
    assert.ok((await runtime.submit(counting(0, 1)[0])).included);
  } finally {
    await runtime.close();
  }
});

test("an executor that cannot load fails the start with its own error", async () => {
  const cases = [
    [{ module: "/no/such/executor.js" }, /Cannot find module/],
    [moduleOf("export default 5"), /must export, as its default, a function/],
    [moduleOf("export default () => { throw new Error('no licence') }"), /no licence/],
    [moduleOf("process.exit(0)"), /exited with code: 0/],
  ];
  for (const [executor, message] of cases)
    assert.match(await rejection(Runtime.start({ workers: 1, executor })), message);
});

test("an outcome of the wrong shape is its transaction's crash, and does not stop the pool", async () => {
  const outcomes = {
    "{ err: new Error('no') }": /err must be as RPC prints it/,
    "{ logs: [() => 1] }": /logs must be an array of strings/,
    "{ returnData: { data: Symbol() } }": /returnData must be/,
    "Promise.resolve()": /must not be asynchronous/,
  };
  const payers = range(4, (index) => address(50 + index));
  const executor = moduleOf(`const outcomes = [${Object.keys(outcomes)}];
    export default ({ data }) => ({ execute: ({ addresses }) => outcomes[data.indexOf(addresses[0])] })`);
  const runtime = await Runtime.start({
    ...state,
    accounts: funded([alice, ...payers]),
    workers: 1,
    executor: { ...executor, data: payers },
  });
  try {
    for (const [index, message] of Object.values(outcomes).entries()) {
      assert.match(await rejection(runtime.simulate(pay(payers[index], bob, 1))), message);
    }
    const results = await Promise.all(
      [payers[1], alice].map((payer) => runtime.submit(pay(payer, bob, 1), { logs: true })),
    );
    assert.equal(
      results.map(({ reason }) => reason),
      ["WORKER_CRASHED", undefined],
    );
  } finally {
    await runtime.close();
  }
});

test("a small arena and small rings slow the producer and lose nothing", async () => {
  const session = {
    arenaBytes: 4 * 2 ** 20,
    tpuToPackCapacity: 8,
    workerCapacity: 2,
    checkCapacity: 2,
    replyBlocks: 64,
  };
  const wallets = range(50, address);
  const run = await RecordedRun.start({ accounts: funded(wallets), workers: 2, session });
  let mostPending = 0;
  for (const index of range(4000)) {
    const instructions = range(40, () => ({
      program: 2,
      accounts: [0, 1],
      data: [...u32(2), ...u64(index)],
    }));
    await run.submit(
      wire({ header: [1, 0, 1], keys: [index % 49, 49, Address.SYSTEM_PROGRAM], instructions }),
    );
    mostPending = Math.max(mostPending, run.engine.pending);
  }
  await run.close();
  assert.is(run.committed.length, 4000);
  assert.ok(mostPending <= 2048, `${mostPending} were pending at once`);
  await run.assertSerial();
});

test("the store grows while workers run, and its accounts survive the sweep of empty ones", async () => {
  const run = await RecordedRun.start({ accounts: funded(range(8, address), 1e6 * SOL), workers: 2 });
  const { heap } = run.bank.state;
  const before = heap.memory.buffer.byteLength;
  for (const index of range(8))
    await run.submit(
      transaction(address(index), [
        createAccount(address(index), address(50 + index), 100 * SOL, 4 * 2 ** 20),
      ]),
    );
  // Each names 55 addresses that have no account.
  for (const index of range(2000)) {
    const instructions = [{ program: 2, accounts: [0, 1], data: [...u32(2), ...u64(SOL + index)] }];
    const keys = [
      index % 8,
      100 + (index % 500),
      Address.SYSTEM_PROGRAM,
      ...range(55, (each) => 1000 + 55 * index + each),
    ];
    await run.submit(
      wire({ version: 1, header: [1, 0, 56], keys, instructions, config: { units: 1000, loaded: 9000 } }),
    );
  }
  await run.engine.drain();
  await run.engine.endSlot();
  assert.ok(run.bank.state.accounts.entries().length < 50_000, "nothing was swept");
  for (const index of range(500))
    await run.submit(
      pay(address(100 + index), address(index % 2 ? 1000 + index : 50 + (index % 8)), SOL / 2),
    );
  await run.close();
  assert.ok(heap.memory.buffer.byteLength > before + 32 * 2 ** 20);
  assert.is(run.committed.length, run.entries.length);
  await run.assertSerial();
});

test("a full store refuses an account, and keeps the one that it would have replaced", () => {
  const bank = Bank.create();
  const account = (fill, length) => completeAccount({ lamports: 1, data: new Uint8Array(length).fill(fill) });
  bank.setAccount(alice, account(1, 100));
  exhaust(bank.state.heap, 2 ** 16);
  assert.throws(() => bank.setAccount(alice, account(2, 2 ** 20)), /the account store is full/);
  bank.setAccount(bob, account(3, 100));
  assert.equal([bank.getAccount(alice), bank.getAccount(bob)], [account(1, 100), account(3, 100)]);
});

test("a store that fills during a commit stops the engine with a clear error, and with the last whole state", async () => {
  const run = await RecordedRun.start({ ...state, workers: 2 });
  const { engine, bank } = run;
  await engine.exclusively(() => exhaust(bank.state.heap, 2 ** 16));
  await run.submit(transaction(bob, [createAccount(bob, counter, SOL, 1000)]));
  await engine.drain();
  const hash = await engine.exclusively(() => bank.stateHash());
  await run.submit(transaction(alice, [createAccount(alice, fresh, 10 * SOL, 2 ** 20)]));
  await engine.close();
  assert.match(engine.failure.message, "the account store is full");
  assert.equal(
    run.entries.map(({ reason }) => reason),
    ["NONE", "RUNTIME_CLOSED"],
  );
  assert.equal([bank.stateHash(), bank.getAccount(alice).lamports], [hash, BigInt(100 * SOL)]);
});

test.run();
