import { rejects } from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { ComputeBudgetProgram, Keypair, PublicKey, SystemProgram, Transaction } from "@solana/web3.js";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { Address } from "#bindings";
import { readInputs } from "#ledger";
import { Bank, clockAccount, createBank, decodeClock } from "#worker";
import { scratch } from "../../../test/support/cli.js";
import { funded } from "../../worker/test/support/chain.js";
import {
  extend,
  MEMO,
  alice as owner,
  program,
  unique,
  upgradeable,
} from "../../worker/test/support/programs.js";
import { Runtime } from "../dist/api/index.js";
import { Engine } from "../dist/engine/engine.js";
import { RealTimeClock } from "../dist/engine/real-time-clock.js";
import { Feed } from "../dist/ledgers/feed.js";
import { LedgerWriter } from "../dist/ledgers/ledger-writer.js";
import { replayLedger } from "../dist/replay/replay-ledger.js";

const [alice, bob] = [1, 2].map((seed) => Keypair.fromSeed(new Uint8Array(32).fill(seed)));
const accounts = [[alice.publicKey, { lamports: 1e15 }]];
const MINIMUM_EXTENSION_FEATURE = "YbbRLkvenrocjGPGyoQE4wjnvYzTgfsk38NFmcYK7a5";
const SECP256R1_FEATURE = "srremy31J5Y25FrAApwVb9kZcfXbusYMMsvTK9aWv5q";

function signed(recentBlockhash, ...instructions) {
  const transaction = new Transaction({ recentBlockhash }).add(...instructions);
  transaction.sign(alice);
  return transaction.serialize();
}
const pay = (lamports) =>
  SystemProgram.transfer({ fromPubkey: alice.publicKey, toPubkey: bob.publicKey, lamports });
const memo = (text) => ({
  programId: new PublicKey(Address.MEMO_PROGRAM),
  keys: [],
  data: Buffer.from(text),
});
const clockOf = async (chain) => decodeClock((await chain.getAccount(Address.CLOCK_SYSVAR)).data);

async function withRuntime(options, use) {
  const runtime = await Runtime.start({ workers: 1, accounts, ...options });
  const send = (...instructions) =>
    runtime.submit(signed(runtime.blockhash, ...instructions), { logs: true });
  await use(runtime, send).finally(() => runtime.close());
}

test("rent, epochs and the starting time are the chain's own", () =>
  withRuntime(
    { lamportsPerByte: 6960, slotsPerEpoch: 32n, slot: 70, unixTime: 1000 },
    async (runtime, send) => {
      assert.equal((await send(pay(890_879))).err, { InsufficientFundsForRent: { account_index: 1 } });
      assert.is((await send(pay(890_880))).err, null);
      for (const [sysvar, lamports] of [
        [Address.CLOCK_SYSVAR, 1_169_280n],
        [Address.RENT_SYSVAR, 1_009_200n],
      ])
        assert.is((await runtime.getAccount(sysvar)).lamports, lamports);
      await runtime.advanceSlot(100);
      assert.equal(await clockOf(runtime), {
        slot: 100n,
        epochStartTimestamp: 1005n,
        epoch: 3n,
        leaderScheduleEpoch: 4n,
        unixTimestamp: 1006n,
      });
    },
  ));

test("the compute unit limit, the log limit and deactivated features apply", () => {
  const options = { computeUnitLimit: 299, logBytesLimit: 60, deactivatedFeatures: [SECP256R1_FEATURE] };
  return withRuntime(options, async (runtime, send) => {
    assert.equal((await send(pay(1e6))).logs, [
      `Program ${Address.SYSTEM_PROGRAM} invoke [1]`,
      "Log truncated",
    ]);
    assert.equal((await send(pay(1), pay(2))).err, { InstructionError: [1, "ComputationalBudgetExceeded"] });
    assert.is(await runtime.getAccount(SECP256R1_FEATURE), null);
  });
});

test("a transaction that uses more than it asked for stays within the cost that its block reserved", () =>
  withRuntime({ computeUnitLimit: 1_400_000 }, async (_, send) => {
    const limit = ComputeBudgetProgram.setComputeUnitLimit({ units: 10 });
    const [transfer, call] = [await send(limit, pay(1e6)), await send(limit, pay(1e6), memo("more"))];
    assert.equal([transfer.err, transfer.computeUnits, call.err], [null, 300, null]);
    // A signature, two write locks, the instructions' data, the units asked for, and a page of loaded data.
    assert.equal([transfer.costUnits, call.costUnits], [720 + 600 + 4 + 10 + 8, 720 + 600 + 5 + 10 + 8]);
  }));

test("a deactivated feature changes what runs", async () => {
  const extendByOne = async (deactivatedFeatures) => {
    const state = { ...funded([owner]), ...upgradeable(program, MEMO) };
    const runtime = await Runtime.start({
      workers: 1,
      slot: 1,
      sigverify: false,
      anyBlockhash: true,
      accounts: state,
      deactivatedFeatures,
    });
    return (await runtime.submit(unique([extend(program, 1)])).finally(() => runtime.close())).err;
  };
  assert.equal(await extendByOne([]), { InstructionError: [0, "InvalidArgument"] });
  assert.is(await extendByOne([MINIMUM_EXTENSION_FEATURE]), null);
});

test("a parameter out of range is refused by name", async () => {
  await rejects(createBank({ slotsPerEpoch: 31 }), /slotsPerEpoch must be a whole number from 32/);
  await rejects(createBank({ lamportsPerByte: "5" }), /lamportsPerByte must be a whole number/);
  await rejects(createBank({ deactivatedFeatures: ["x"] }), /a deactivated feature must be 32 bytes/);
});

test("every field of a Clock that is set takes effect, and time never runs backwards", async () => {
  const clock = {
    slot: 1000n,
    epochStartTimestamp: 7n,
    epoch: 5n,
    leaderScheduleEpoch: 6n,
    unixTimestamp: 900n,
  };
  const account = clockAccount({ lamportsPerByte: 1 }, clock);
  await withRuntime({ slotsPerEpoch: 2000 }, async (runtime) => {
    await runtime.setAccount(Address.CLOCK_SYSVAR, { lamports: 1, data: account.data });
    assert.is(runtime.slot, 1000);
    assert.is((await runtime.advanceSlot(1000)).slot, 0, "asking for the same slot is no error");
    assert.equal(await clockOf(runtime), clock);
    await runtime.advanceSlot(2005);
    assert.equal(Object.values(await clockOf(runtime)), [2005n, 1100n, 6n, 7n, 1101n]);
  });
  const start = { accounts: { [Address.CLOCK_SYSVAR]: account } };
  assert.is((await createBank(start)).slot, 1000);
  await rejects(createBank({ ...start, slot: 5 }), /the Clock's slot, 1000, is after the first slot, 5/);
  // As a ledger's starting account.
  const bank = Bank.create();
  bank.setAccount(Address.CLOCK_SYSVAR, account);
  assert.equal(
    [0, 999, 1000].map((slot) => bank.time().timeOf(slot)),
    [900n, 1099n, 1100n],
  );
});

test("a Clock that keeps real time is recorded, with the parameters, and the ledger replays", async () => {
  const bank = await createBank({ accounts, unixTime: 5000, lamportsPerByte: 1 });
  const lines = [];
  const writer = new LedgerWriter({ write: (line) => lines.push(line) });
  writer.start(bank, true);
  const engine = Engine.start(bank, { workers: 1 });
  engine.observe(writer);
  const started = Date.now();
  await engine.keepRealTime();
  for (let slot = 0; slot < 500; slot++) await engine.endSlot();
  const early = (await clockOf(engine)).unixTimestamp;
  assert.ok(early <= 5000 + (Date.now() - started) / 1000, "slots alone do not move the time");
  while ((await clockOf(engine)).unixTimestamp === early) await sleep(20);
  await engine.submit(signed(bank.latestBlockhash, pay(128), memo("now")));
  await engine.drain();
  const { unixTimestamp } = await clockOf(engine);
  await engine.finish();

  const path = scratch("real-time.jsonl");
  writeFileSync(path, lines.join(""));
  const replayed = (await replayLedger(new Feed(readInputs([path])), { workers: 1 })).bank;
  assert.is(replayed.getAccount(bob.publicKey.toBase58()).lamports, 128n);
  assert.is(replayed.time().timeOf(500), unixTimestamp);
  assert.is(lines.filter((line) => line.includes(Address.CLOCK_SYSVAR)).length, 1);
});

test("a resumed chain keeps its distance from the present, however many empty slots passed", async () => {
  const now = () => BigInt(Math.floor(Date.now() / 1000));
  const DAY = 86_400n;
  const start = now();
  const bank = Bank.create({ wallClock: true, unixTime: Number(start) - 1000 });
  for (const ahead of [0n, DAY]) {
    if (ahead > 0n) {
      const clock = { ...bank.time().clockAt(bank.slot), unixTimestamp: now() + ahead };
      new RealTimeClock(bank).set(bank, clockAccount(bank.genesis, clock));
    }
    // As a replay leaves it: the ledger names a much later slot, and no time.
    bank.advanceTo(bank.slot + 100_000);
    new RealTimeClock(bank).update(bank);
    const time = bank.time().timeOf(bank.slot) - ahead;
    assert.ok(time >= start && time <= now(), `${time - start} s from the present`);
  }
});

test("StakeHistory has Agave's size and balance", () =>
  withRuntime({ lamportsPerByte: 6960 }, async (runtime) => {
    const { data, lamports } = await runtime.getAccount("SysvarStakeHistory1111111111111111111111111");
    assert.equal([data.length, lamports], [16_392, 114_979_200n]);
  }));

test.run();
