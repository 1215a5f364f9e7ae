// When programs are compiled under auto, and how many a worker keeps.
import { hash } from "node:crypto";
import { readFileSync } from "node:fs";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { Address, decodeBase58 } from "#bindings";
import { key, u32, u64, wire } from "../../../../test/support/wire.js";
import { ProgramCache } from "../../../worker/dist/backends/compiled/program-cache.js";
import { address, funded, instruction, memo, range, SOL } from "../../../worker/test/support/chain.js";
import {
  alice,
  buffer,
  bufferOf,
  dataAddressOf,
  MEMO,
  program,
  unique,
  upgrade,
  upgradeable,
} from "../../../worker/test/support/programs.js";
import { until } from "../../../worker/test/support/scripted.js";
import { RecordedRun } from "../engine/recorded-run.js";

const COUNTER = readFileSync(new URL("../../../../examples/counter.so", import.meta.url));
const PAYERS = range(50, (index) => 100 + index);
const fixed = (data) => ({ lamports: SOL, owner: Address.LOADER_V2, executable: true, data });
/** A call for each payer. Its last eight bytes are the memo. */
const CALLS = PAYERS.map((payer) =>
  Buffer.from(
    wire({ header: [1, 0, 1], keys: [payer, program], instructions: [{ program: 1, data: u64(0) }] }),
  ),
);
let serial = 0;

/** Gives `use` a chain with the Memo program at `program`, and ways to call it. */
async function withProgram(workers, use) {
  let restarts = 0;
  const run = await RecordedRun.start({
    accounts: {
      ...funded([alice, ...PAYERS.map(address)]),
      ...upgradeable(program, MEMO),
      [buffer]: bufferOf(COUNTER),
    },
    slot: 1,
    anyBlockhash: true,
    workers,
    onFault: () => restarts++,
  });
  const { engine } = run;
  const { translator } = engine.host;
  const { deliver } = translator;
  const translated = [];
  translator.deliver = (translation) => {
    translated.push(translation.key);
    deliver(translation);
  };
  /** Calls the program once for each payer. Resolves to how many of those calls ran compiled. */
  async function round() {
    const before = engine.compiled.counts.executed;
    for (const bytes of CALLS) {
      bytes.write(String(serial++).padStart(8), bytes.length - 8);
      await run.submit(Buffer.from(bytes));
    }
    await engine.drain();
    return engine.compiled.counts.executed - before;
  }
  /** Calls the program until it has been translated again. */
  async function heat() {
    const before = translated.length;
    await until(async () => {
      if (translator.pending.size === 0 && translated.length === before) await round();
      return translated.length > before;
    });
  }
  async function restart(worker) {
    const before = restarts;
    await until(() => engine.restartWorker(worker));
    await until(() => restarts > before);
  }
  await use({ run, engine, translator, translated, round, heat, restart }).finally(() => engine.finish());
}

test("a short run compiles nothing, and starts no thread to do so", () =>
  withProgram(1, async ({ engine, translator, round }) => {
    for (const _ of range(4)) await round();
    assert.equal(engine.compiled.counts, { executed: 0, declined: { NOT_COMPILED: 200 } });
    assert.is(translator.piscina, undefined);
  }));

test("a hot program is translated once for all workers, and once more for a worker that was replaced", () =>
  withProgram(2, async ({ run, engine, translated, round, heat, restart }) => {
    async function assertCompiledOnEachWorker() {
      const before = engine.busyMs;
      await until(async () => {
        assert.is(await round(), PAYERS.length);
        return engine.busyMs.every((busy, worker) => busy > before[worker]);
      });
    }
    await heat();
    await assertCompiledOnEachWorker();
    assert.equal(translated, [decodeBase58(program)]);
    await restart(0);
    await heat();
    await assertCompiledOnEachWorker();
    assert.is(translated.length, 2);
    assert.ok(run.entries.every(({ reason, err }) => reason === "NONE" && err === null));
  }));

test("an upgrade drops a compiled program, and so does a restore that undoes the upgrade", () =>
  withProgram(1, async ({ run, engine, round, heat }) => {
    const lastRound = async () => [await round(), run.entries.at(-1).err];
    const NOT_A_COUNTER = { InstructionError: [0, { Custom: 1 }] };
    await heat();
    const start = await engine.snapshot();
    await engine.endSlot();
    await engine.restore(start);
    assert.equal(await lastRound(), [PAYERS.length, null], "a restore keeps the code that is still deployed");
    await run.submit(unique([upgrade()]));
    await engine.drain();
    await engine.endSlot();
    assert.equal(await lastRound(), [0, NOT_A_COUNTER]);
    await heat();
    assert.equal(await lastRound(), [PAYERS.length, NOT_A_COUNTER]);
    await engine.restore(start);
    assert.equal(await lastRound(), [0, null]);
  }));

test("counting a transaction toward compilation does not change which programs the next one can call", async () => {
  // A program counts as just deployed once a transaction in the slot of its deployment has locked it and its data.
  const pairs = range(10, (index) => [address(200 + index), address(300 + index)]);
  const accounts = funded([alice]);
  for (const [caller, target] of pairs)
    Object.assign(accounts, { [caller]: fixed(MEMO) }, upgradeable(target, MEMO));
  const transactions = pairs.flatMap(([caller, target]) => [
    unique([
      instruction(caller, [
        [target, "ws"],
        [dataAddressOf(target), "ws"],
      ]),
    ]),
    unique([instruction(target)]),
  ]);
  const errors = [];
  for (const compile of ["never", "auto"]) {
    const run = await RecordedRun.start({ accounts, anyBlockhash: true, workers: 1, compile });
    await run.submit(unique([memo("first")]));
    await run.engine.drain();
    // A bundle is one batch.
    for (let at = 0; at < transactions.length; at += 2) await run.submit(transactions.slice(at, at + 2));
    await run.close();
    errors.push(run.entries.map(({ reason, err }) => [reason, err]));
  }
  assert.equal(errors[1], errors[0]);
});

test("a worker runs more programs than it keeps", async () => {
  const programs = range(520, (index) => 1000 + index);
  const accounts = {
    ...funded([alice]),
    ...Object.fromEntries(programs.map((name) => [address(name), fixed(COUNTER)])),
  };
  const run = await RecordedRun.start({ accounts, workers: 1, compile: "always" });
  for (const [at, name] of [...programs, ...programs.slice(0, 10)].entries())
    await run.submit(
      wire({ header: [1, 0, 1], keys: [alice, name], instructions: [{ program: 1, data: u32(at) }] }),
    );
  await run.close();
  await run.assertSerial();
  assert.equal(run.engine.compiled.counts, { executed: 530, declined: {} });
});

test("past 512 programs or 64 MiB, the least recently used goes; one that is replaced goes at once", () => {
  const deployed = range(600, (name) => ({ key: key(name), address: address(name), elf: key(name) }));
  const deployments = {
    readElf: ({ elf }) => elf,
    ofKey: (wanted) => deployed.find((each) => each.key.equals(wanted)),
  };
  const cache = new ProgramCache();
  const has = (name) => cache.find(deployed[name], deployments) !== undefined;
  const add = (name, moduleBytes) =>
    cache.add({
      key: key(name),
      digest: hash("sha256", deployed[name].elf, "base64"),
      translation: { moduleBytes, readOnly: { bytes: new Uint8Array(0) } },
    });
  for (const name of range(512)) add(name, 1);
  assert.ok(has(0));
  add(512, 1);
  assert.equal([cache.size, has(0), has(1), has(2)], [512, true, false, true]);

  deployed[2] = { ...deployed[2], elf: key(-1) };
  cache.dropReplaced(deployments);
  assert.is(cache.size, 511);

  for (const name of [520, 521, 522]) add(name, 2 ** 25);
  assert.equal([cache.size, has(520), has(521), has(522)], [2, false, true, true]);
});

test.run();
