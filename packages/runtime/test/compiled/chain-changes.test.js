// Compiled code follows every change to the chain: to its programs, its slot, its Clock and its parameters.
import { readFileSync } from "node:fs";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { Address } from "#bindings";
import { clockAccount, completeAccount, decodeClock } from "#worker";
import { openGenerated } from "../../../../test/support/generated.js";
import {
  address,
  createAccount,
  funded,
  instruction,
  memo,
  range,
  SOL,
  transfer,
  unitLimit,
} from "../../../worker/test/support/chain.js";
import {
  alice,
  bob,
  buffer,
  bufferOf,
  close,
  dataAddressOf,
  deploy,
  extend,
  MEMO,
  program,
  programData,
  unique,
  upgrade,
  upgradeable,
} from "../../../worker/test/support/programs.js";
import { Runtime, SchedulerPool } from "../../dist/api/index.js";
import { RecordedRun } from "../engine/recorded-run.js";

const COUNTER = readFileSync(new URL("../../../../examples/counter.so", import.meta.url));
const counter = address(50);
/** The counter program, with room for the Memo program. */
const deployed = upgradeable(program, Buffer.concat([COUNTER], MEMO.length));
const START = {
  slot: 10,
  anyBlockhash: true,
  accounts: {
    ...funded([alice]),
    ...deployed,
    [buffer]: bufferOf(MEMO),
    [counter]: { lamports: SOL, owner: program, data: new Uint8Array(8) },
  },
};
/** The counter program accepts this, and the Memo program does not, since the account has not signed. */
const count = instruction(program, [[counter, "w"]]);
const NO_SIGNATURE = { InstructionError: [0, "MissingRequiredSignature"] };
const NOT_DEPLOYED = { InstructionError: [0, "UnsupportedProgramId"] };

async function withRun(options, use) {
  const run = await RecordedRun.start({ ...START, workers: 1, compile: "always", ...options });
  const { engine } = run;
  const tally = () => ({ compiled: engine.compiled.counts.executed, ...engine.compiled.counts.declined });
  /** Resolves to the transaction's error, and "compiled" or why it was declined. */
  async function send(...instructions) {
    const before = tally();
    const [entry] = await run.submit(
      instructions[0] instanceof Uint8Array ? instructions[0] : unique(instructions),
    );
    await engine.drain();
    return [entry.err, Object.entries(tally()).find(([way, total]) => total > (before[way] ?? 0))?.[0]];
  }
  await use({ run, engine, send }).finally(() => engine.finish());
}

for (const compile of ["always", "verify"]) {
  test(`an upgrade, an extension and a close take effect in their slot, and a restore undoes them, under ${compile}`, () =>
    withRun({ compile }, async ({ engine, send }) => {
      assert.equal(await send(count), [null, "compiled"]);
      const first = await engine.snapshot();
      assert.equal(await send(upgrade()), [null, "NATIVE_PROGRAM"]);
      assert.equal(await send(count), [NOT_DEPLOYED, "PROGRAM_NOT_LOADED"]);
      const justUpgraded = await engine.snapshot();
      await engine.endSlot();
      assert.equal(await send(count), [NO_SIGNATURE, "compiled"]);

      assert.equal(await send(extend(program, 10_240)), [null, "NATIVE_PROGRAM"]);
      assert.equal(await send(count), [NOT_DEPLOYED, "PROGRAM_NOT_LOADED"]);
      await engine.endSlot();
      assert.equal(await send(count), [NO_SIGNATURE, "compiled"]);
      assert.equal(await send(close(program)), [null, "NATIVE_PROGRAM"]);
      assert.equal(await send(count), [NOT_DEPLOYED, "PROGRAM_NOT_LOADED"]);
      await engine.endSlot();
      assert.equal(await send(count), [NOT_DEPLOYED, "PROGRAM_NOT_LOADED"]);

      await engine.restore(first);
      assert.equal(await send(count), [null, "compiled"]);
      assert.is((await engine.getAccount(counter)).data[0], 2);
      await engine.restore(justUpgraded);
      assert.equal(await send(count), [NOT_DEPLOYED, "PROGRAM_NOT_LOADED"]);
    }));
}

test("a program that is deployed again at an address runs its new code, from the next slot", () =>
  withRun({ compile: "verify" }, async ({ engine, send }) => {
    assert.equal(await send(count), [null, "compiled"]);
    await engine.setAccounts([program, programData].map((each) => [each, completeAccount({ lamports: 0 })]));
    assert.equal(await send(count), ["ProgramAccountNotFound", "PROGRAM_NOT_LOADED"]);
    const create = createAccount(alice, program, SOL, 36, Address.UPGRADEABLE_LOADER);
    assert.equal(await send(create, deploy(program, buffer, MEMO.length)), [null, "NATIVE_PROGRAM"]);
    assert.equal(await send(count), [NOT_DEPLOYED, "PROGRAM_NOT_LOADED"]);
    await engine.endSlot();
    assert.equal(await send(count), [NO_SIGNATURE, "compiled"]);
  }));

test("a bundle that fails leaves no trace of its upgrade, or of what either back end wrote", () =>
  withRun({}, async ({ run, engine, send }) => {
    // A precompile with no signatures to check makes LiteSVM run a transaction.
    const inLiteSvm = [count, instruction(Address.ED25519_PROGRAM, [], [0, 0])];
    const failing = [transfer(alice, bob, 1000 * SOL)];
    for (const [round, members] of [
      [[count], [upgrade()], [count]],
      [[count], [close(program)], [count]],
      [[count], inLiteSvm, [count], failing],
      [inLiteSvm, [count], inLiteSvm, failing],
    ].entries()) {
      const entries = await run.submit(members.map((instructions) => unique(instructions)));
      await engine.drain();
      assert.is(entries.at(-1).reason, "INSTRUCTION_ERROR");
      assert.equal(await send(count), [null, "compiled"]);
      assert.equal(await send(...inLiteSvm), [null, "NATIVE_PROGRAM"]);
      assert.is((await engine.getAccount(counter)).data[0], 2 * (round + 1));
    }
    await run.submit(
      [inLiteSvm, [count], [count], inLiteSvm, [count]].map((instructions) => unique(instructions)),
    );
    await engine.drain();
    assert.is((await engine.getAccount(counter)).data[0], 13);
  }));

test("whatever accounts make up a program, calling or naming it ends as in LiteSVM", async () => {
  const { [program]: head, [programData]: body } = upgradeable(program, MEMO);
  const changed = (data, at, ...bytes) =>
    Buffer.concat([data.subarray(0, at), Buffer.from(bytes), data.subarray(at + bytes.length)]);
  const pointingAt = (name) => upgradeable(name, [])[name];
  const entry = Number(Buffer.from(MEMO).readBigUInt64LE(24));
  const cases = [
    [head, body],
    [{ ...head, executable: false }, body],
    [{ ...head, data: Buffer.concat([head.data], 40) }, body],
    [head, { ...body, owner: Address.SYSTEM_PROGRAM }],
    [head, { ...body, executable: true }],
    [head, { ...body, data: changed(body.data, 0, 1) }],
    [head, { ...body, data: changed(body.data, 4, 10) }],
    [head, { ...body, data: changed(body.data, 4, 0, 0, 1) }],
    [head, { ...body, data: changed(body.data, 45 + entry, 0xff) }],
    ...[0, 44, 45, 46, 500].map((length) => [head, { ...body, data: body.data.subarray(0, length) }]),
    [head, { lamports: 0 }],
    [pointingAt(Address.TOKEN_PROGRAM), body],
    ...[Address.LOADER_V1, Address.LOADER_V2, Address.LOADER_V4].map((owner) => [
      { ...head, owner, data: MEMO },
      body,
    ]),
  ];
  const calls = [
    [instruction(program, [], [65])],
    [instruction(program, [[programData], [Address.TOKEN_PROGRAM]], [65])],
    [instruction(Address.TOKEN_PROGRAM, [[program]], [21])],
    [transfer(alice, programData, 1), instruction(program, [], [65])],
    [transfer(alice, program, 1)],
    [instruction(program, [], [65])],
  ];
  const results = {};
  for (const compile of ["never", "verify"]) {
    await withRun({ compile }, async ({ run, engine, send }) => {
      for (const accounts of cases) {
        await engine.setAccounts(
          accounts.map((account, at) => [[program, programData][at], completeAccount(account)]),
        );
        for (const instructions of calls) await send(...instructions);
        await engine.endSlot();
      }
      results[compile] = run.entries.map(({ err, costUnits }) => [err, costUnits]);
      if (compile === "verify") assert.ok(engine.compiled.counts.executed > 30);
    });
  }
  assert.equal(results.verify, results.never);
});

test("a built-in program follows its program data in the store, and comes back when that goes", () =>
  withRun({ compile: "verify" }, async ({ engine, send }) => {
    const { TOKEN_PROGRAM } = Address;
    const greet = instruction(TOKEN_PROGRAM, [], [122]);
    const asToken = [{ InstructionError: [0, { Custom: 12 }] }, "compiled"];
    assert.equal(await send(greet), asToken);
    const builtIn = await engine.snapshot();
    const replaced = Object.entries(upgradeable(TOKEN_PROGRAM, MEMO)).map(([at, account]) => [
      at,
      completeAccount(account),
    ]);
    await engine.setAccounts(replaced.filter(([at]) => at === dataAddressOf(TOKEN_PROGRAM)));
    assert.equal(await send(greet), [null, "PROGRAM_NOT_LOADED"]);
    await engine.setAccounts(replaced);
    assert.equal(await send(greet), [null, "compiled"]);
    await engine.restore(builtIn);
    assert.equal(await send(greet), asToken);
  }));

test("compiled code reads the Clock of a warp, of a new time and of a restore", async () => {
  const { transactions, accounts, programs } = await openGenerated({
    workload: "swaps",
    transactions: 50,
    accounts: 4,
  });
  const [amm] = Object.keys(programs);
  const pools = Object.keys(accounts).filter((each) => accounts[each].owner === amm);
  const mint = address(60);
  // A mint of Token-2022 that bears 10% a year. The amount that it shows depends on the time.
  const onMint = (...data) => instruction(Address.TOKEN_2022_PROGRAM, [[mint, "w"]], data);
  const key = new Array(32).fill(1);
  const create = createAccount(alice, mint, SOL, 222, Address.TOKEN_2022_PROGRAM);
  await withRun({ accounts: { ...accounts, ...funded([alice]) }, programs }, async ({ engine, send }) => {
    /** The latest slot that a swap has recorded in a pool. */
    async function swap() {
      for (let result = []; result[0] !== null; assert.is(result[1], "compiled"))
        result = await send(transactions.next().value);
      const states = await Promise.all(pools.map((pool) => engine.getAccount(pool)));
      return Math.max(
        ...states.flatMap(({ data }) => range(256, (at) => Buffer.from(data).readUInt32LE(144 + 24 * at))),
      );
    }
    async function worthOf100() {
      const { returnData } = await engine.simulate(unique([onMint(23, 100, 0, 0, 0, 0, 0, 0, 0)]), {});
      return Buffer.from(returnData.data).toString();
    }
    assert.equal(await send(create, onMint(33, 0, ...key, 0xe8, 3), onMint(20, 0, ...key, 0)), [
      null,
      "compiled",
    ]);
    assert.equal([await swap(), await worthOf100()], [10, "100"]);
    const start = await engine.snapshot();
    await engine.endSlot(5000);
    assert.equal([await swap(), await worthOf100()], [5000, "100"]);
    const clock = decodeClock((await engine.getAccount(Address.CLOCK_SYSVAR)).data);
    clock.unixTimestamp += 365n * 86_400n;
    await engine.setAccounts([[Address.CLOCK_SYSVAR, clockAccount(engine.bank.genesis, clock)]]);
    assert.is(await worthOf100(), "111");
    await engine.restore(start);
    assert.equal([await swap(), await worthOf100()], [10, "100"]);
  });
});

test("the chain's compute unit limit replaces the transaction's, and its logs are cut off", () =>
  withRun({ compile: "verify", computeUnitLimit: 449, logBytesLimit: 100 }, async ({ send }) => {
    assert.equal(await send(unitLimit(1), transfer(alice, bob, SOL)), [null, "compiled"]);
    assert.equal(await send(unitLimit(9000), transfer(alice, bob, 1), transfer(alice, bob, 1)), [
      { InstructionError: [2, "ComputationalBudgetExceeded"] },
      "PROGRAM_FAULT",
    ]);
  }));

test("a chain with a deactivated feature, or with more units than the VM meters, is left to LiteSVM", async () => {
  for (const options of [
    { deactivatedFeatures: ["srremy31J5Y25FrAApwVb9kZcfXbusYMMsvTK9aWv5q"] },
    { computeUnitLimit: 2 ** 30 + 1 },
  ])
    await withRun(options, async ({ send }) => assert.equal(await send(count), [null, "UNSUPPORTED_CHAIN"]));
});

test("a Runtime simulates, submits and replaces programs with the same results in every mode", async () => {
  async function resultsOf(compile, transactions) {
    const runtime = await Runtime.start({ ...START, workers: 1, sigverify: false, compile });
    const results = [];
    for (const [at, bytes] of transactions.entries()) {
      if (at === 3) await runtime.setProgram(program, MEMO);
      const before = await runtime.stateHash();
      results.push(await runtime.simulate(bytes));
      assert.is(await runtime.stateHash(), before);
      results.push(await runtime.submit(bytes, { logs: true }), await runtime.stateHash());
    }
    await runtime.close();
    return results;
  }
  const failing = [count, memo("then"), transfer(alice, bob, 1)];
  const transactions = [[count], failing, [count, count], [count]].map((instructions) =>
    unique(instructions),
  );
  const expected = await resultsOf("never", transactions);
  assert.equal(expected.at(-2).err, NO_SIGNATURE);
  assert.equal(await resultsOf("always", transactions), expected);
  const error = await Runtime.start({ compile: true }).catch((thrown) => thrown);
  assert.match(error.message, /compile must be one of "auto", "always", "never", "verify"/);
});

test("workers that move between forks run each fork's own program", async () => {
  const pool = await SchedulerPool.start({ workers: 1, sigverify: false, compile: "always" });
  async function replay(fork, ...instructions) {
    let result;
    const scheduler = pool.take({ slot: fork.slot, fork }, { onResult: (each) => (result = each) });
    scheduler.scheduleExecution(unique(instructions), 0);
    assert.equal([(await scheduler.waitForTermination()).error, scheduler.id], [null, 0]);
    return result.err;
  }
  try {
    const root = await pool.createFork(START);
    assert.is(await replay(root, count), null);
    const [kept, upgraded] = [root.fork(), root.fork()];
    assert.is(await replay(upgraded, upgrade()), null);
    for (const _ of range(2))
      assert.equal([await replay(kept, count), await replay(upgraded, count)], [null, NO_SIGNATURE]);
    assert.equal(
      [root, kept, upgraded].map((fork) => fork.getAccount(counter).data[0]),
      [1, 3, 1],
    );
  } finally {
    await pool.close();
  }
});

test.run();
