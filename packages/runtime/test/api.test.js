import { rejects } from "node:assert/strict";
import { createRequire } from "node:module";
import { setImmediate } from "node:timers/promises";
import { getBase58Decoder, getBase58Encoder } from "@solana/kit";
import { createInitializeMint2Instruction, TOKEN_PROGRAM_ID } from "@solana/spl-token";
import {
  ComputeBudgetProgram,
  Keypair,
  PublicKey,
  SYSVAR_CLOCK_PUBKEY,
  SystemProgram,
  Transaction,
  TransactionMessage,
  VersionedTransaction,
} from "@solana/web3.js";
import { suite } from "uvu";
import * as assert from "uvu/assert";
import { Runtime } from "../dist/api/index.js";

const MEMO = new PublicKey("MemoSq4gqABAXKb96qnH8TysNcWxMyWCqXgDLGmfcHr");
const [alice, bob, carol] = [1, 2, 3].map((seed) => Keypair.fromSeed(new Uint8Array(32).fill(seed)));
const accounts = [[alice.publicKey, { lamports: 1e15 }]];
let amounts = 1_000_000;

function signed(runtime, signer, ...instructions) {
  const transaction = new Transaction({ recentBlockhash: runtime.blockhash }).add(...instructions);
  transaction.sign(signer);
  return transaction;
}

const transfer = (from, to, lamports) =>
  SystemProgram.transfer({ fromPubkey: from.publicKey, toPubkey: to.publicKey, lamports });
const pay = (runtime, from = alice, to = bob, lamports = ++amounts) =>
  signed(runtime, from, transfer(from, to, lamports));
const balance = async (runtime, { publicKey }) => (await runtime.getAccount(publicKey))?.lamports ?? 0n;

/** Distinct transfers for a runtime that checks no signatures, in one buffer that is overwritten each time. */
function* unsignedTransfers(runtime, count) {
  const bytes = pay(runtime).serialize();
  for (let index = 0; index < count; index++) {
    bytes.writeUInt32LE(++amounts, bytes.length - 8);
    bytes.writeUInt32BE(index + 1, 1);
    yield bytes;
  }
}

const indexOf = ({ signature }) => Buffer.from(getBase58Encoder().encode(signature)).readUInt32BE(0) - 1;

async function withRuntime(options, use) {
  const runtime = await Runtime.start({ workers: 2, accounts, ...options });
  try {
    await use(runtime);
  } finally {
    await runtime.close().catch(() => {});
  }
}

const shared = suite("one runtime");
shared.before(async (context) => {
  context.runtime = await Runtime.start({ workers: 2, accounts });
});
shared.after(({ runtime }) => runtime.close());

shared("a legacy transaction, a versioned one and wire bytes are all taken", async ({ runtime }) => {
  const legacy = pay(runtime);
  const message = new TransactionMessage({
    payerKey: alice.publicKey,
    recentBlockhash: runtime.blockhash,
    instructions: [transfer(alice, bob, ++amounts)],
  });
  const versioned = new VersionedTransaction(message.compileToV0Message());
  versioned.sign([alice]);
  const results = await Promise.all(
    [legacy, versioned, pay(runtime).serialize()].map((input) => runtime.submit(input)),
  );
  assert.equal(
    results.map(({ included, err }) => [included, err]),
    new Array(3).fill([true, null]),
  );
  assert.equal(results[0], {
    signature: getBase58Decoder().decode(legacy.signature),
    included: true,
    slot: runtime.slot,
    fee: 5000,
    costUnits: 720 + 2 * 300 + 3 + 150 + 8,
    computeUnits: 150,
    err: null,
    estimate: { fee: 5000, costUnits: 720 + 2 * 300 + 3 + 3000 + 16_384, priority: 120_726 },
  });
});

shared("what is no transaction gets a reason, and what is no input an error", async ({ runtime }) => {
  const unsigned = new Transaction({ recentBlockhash: runtime.blockhash, feePayer: alice.publicKey });
  const inputs = [
    new Uint8Array(0),
    new Uint8Array(5000),
    Uint8Array.of(1, 2),
    unsigned.add(transfer(alice, bob, 1)),
  ];
  const results = await Promise.all(inputs.map((input) => runtime.submit(input)));
  assert.equal(results[0], { signature: null, included: false, reason: "SANITIZE_FAILURE", estimate: null });
  assert.equal(results.map(({ reason }) => reason).slice(1), [
    "SANITIZE_FAILURE",
    "SANITIZE_FAILURE",
    "SIGNATURE_FAILURE",
  ]);
  for (const input of ["AQID", null, {}]) await rejects(runtime.submit(input), /wire bytes/);
  await rejects(runtime.submitBundle([]), /1 to 5/);
  await rejects(runtime.submitBundle(new Array(6).fill(inputs[2])), /1 to 5/);
  await rejects(runtime.getAccount("nonsense"), /address/);
  await rejects(runtime.setAccount(bob.publicKey, { lamports: -1 }), /lamports/);
  await rejects(runtime.setProgram(carol.publicKey, Uint8Array.of(1, 2, 3)), TypeError);
  await rejects(runtime.advanceSlot(runtime.slot), /after/);
  assert.ok((await runtime.submit(pay(runtime))).included);
});

shared("logs and return data come on request", async ({ runtime }) => {
  const mint = Keypair.generate().publicKey;
  await runtime.setAccount(mint, { lamports: 1e9, data: new Uint8Array(82), owner: TOKEN_PROGRAM_ID });
  const initialize = createInitializeMint2Instruction(mint, 6, alice.publicKey, null);
  assert.is((await runtime.submit(signed(runtime, alice, initialize))).logs, undefined);
  const keys = [{ pubkey: mint, isSigner: false, isWritable: false }];
  const getAccountDataSize = { programId: TOKEN_PROGRAM_ID, keys, data: Buffer.of(21) };
  const { logs, returnData } = await runtime.submit(signed(runtime, alice, getAccountDataSize), {
    logs: true,
  });
  assert.is(logs.at(-1), `Program ${TOKEN_PROGRAM_ID} success`);
  assert.is(returnData.programAddress, TOKEN_PROGRAM_ID.toBase58());
  assert.is(Buffer.from(returnData.data).readBigUInt64LE(), 165n);
});

shared("a bundle can fund its own payer, and its culprit says how it failed", async ({ runtime }) => {
  const payer = Keypair.generate();
  const failed = await runtime.submitBundle([pay(runtime, alice, payer, 1e7), pay(runtime, payer, bob, 2e7)]);
  assert.equal(
    failed.map(({ reason }) => reason),
    ["ALL_OR_NOTHING_BATCH_FAILURE", "INSTRUCTION_ERROR"],
  );
  assert.equal(failed[1].err, { InstructionError: [0, { Custom: 1 }] });
  assert.is(failed[1].failure.programAddress, SystemProgram.programId.toBase58());
  assert.is(await runtime.getAccount(payer.publicKey), null);
  const landed = await runtime.submitBundle([pay(runtime, alice, payer, 1e7), pay(runtime, payer, bob, 2e6)]);
  assert.ok(landed.every(({ included }) => included));
  assert.is(await balance(runtime, payer), 7_995_000n);
  const malformed = await runtime.submitBundle([pay(runtime), new Uint8Array(0)]);
  assert.equal(
    malformed.map(({ reason }) => reason),
    ["ALL_OR_NOTHING_BATCH_FAILURE", "SANITIZE_FAILURE"],
  );
});

shared("a simulation keeps nothing", async ({ runtime }) => {
  const before = await runtime.stateHash();
  const transaction = pay(runtime, alice, carol, 3e6);
  const simulation = await runtime.simulate(transaction);
  assert.equal(
    [simulation.err, simulation.reason, simulation.fee, simulation.logs.length],
    [null, undefined, 5000, 2],
  );
  assert.is(simulation.accounts[carol.publicKey].lamports, 3_000_000n);
  assert.is(await runtime.stateHash(), before);

  const stale = pay({ blockhash: MEMO.toBase58() });
  assert.is((await runtime.simulate(stale)).reason, "BLOCKHASH_NOT_FOUND");
  assert.is((await runtime.simulate(stale, { replaceBlockhash: true })).err, null);
  const forged = transaction.serialize().fill(7, 1, 9);
  assert.is((await runtime.simulate(forged)).err, null);
  assert.is((await runtime.simulate(forged, { sigverify: true })).err, "SignatureFailure");
  assert.is((await runtime.simulate(new Uint8Array(9000))).reason, "SANITIZE_FAILURE");
  assert.ok((await runtime.submit(transaction)).included);
});

shared("a program can be added while it runs", async ({ runtime }) => {
  const { LiteSvm } = createRequire(import.meta.url)("litesvm/dist/internal.js");
  const programId = Keypair.generate().publicKey;
  const call = (text) => signed(runtime, alice, { programId, keys: [], data: Buffer.from(text) });
  assert.is((await runtime.submit(call("before"))).err, "ProgramAccountNotFound");
  await runtime.setProgram(programId, new LiteSvm().getAccount(MEMO.toBytes()).data());
  assert.match((await runtime.submit(call("hello"), { logs: true })).logs.join(), /hello.* success$/);
});

shared("slots advance, the clock with them, and blockhashes age", async ({ runtime }) => {
  const [first, last, late] = [pay(runtime), pay(runtime), pay(runtime)];
  const { slot } = await runtime.submit(first);
  const block = await runtime.advanceSlot(slot + 150);
  assert.equal([block.slot, block.transactions > 0, runtime.slot], [slot, true, slot + 150]);
  assert.is(
    Buffer.from((await runtime.getAccount(SYSVAR_CLOCK_PUBKEY)).data).readBigUInt64LE(),
    BigInt(slot + 150),
  );
  assert.is((await runtime.submit(last)).slot, slot + 150);
  await runtime.advanceSlot();
  assert.is((await runtime.submit(late)).reason, "BLOCKHASH_NOT_FOUND");
});

shared("a source that throws does so after the results of what it gave", async ({ runtime }) => {
  async function* source() {
    yield pay(runtime);
    throw new Error("the source broke");
  }
  const seen = [];
  await rejects(async () => {
    for await (const result of runtime.stream(source())) seen.push(result.included);
  }, /the source broke/);
  assert.equal(seen, [true]);
  await rejects(runtime.submitAll(source()), /the source broke/);
});

shared("a stream yields results while its source is silent, and a signal ends it", async ({ runtime }) => {
  const controller = new AbortController();
  async function* source() {
    yield pay(runtime);
    await new Promise(() => {});
  }
  const results = runtime.stream(source(), { signal: controller.signal });
  assert.ok((await results.next()).value.included);
  const next = results.next();
  controller.abort(new Error("enough"));
  await rejects(next, /enough/);
  const before = await balance(runtime, alice);
  await rejects(runtime.submit(pay(runtime), { signal: controller.signal }), /enough/);
  await rejects(runtime.submitAll([pay(runtime)], { signal: controller.signal }), /enough/);
  assert.is(await balance(runtime, alice), before);
});

shared.run();

const test = suite("runtimes");

test("a stream is read under back pressure, and its results keep its order", () =>
  withRuntime({ sigverify: false, bufferSize: 100 }, async (runtime) => {
    let [read, answered] = [0, 0];
    function* source() {
      for (const bytes of unsignedTransfers(runtime, 40_000)) {
        read++;
        yield bytes;
      }
    }
    for await (const result of runtime.stream(source())) {
      if (!result.included || read - answered > 4097)
        assert.unreachable(`${read} read at ${answered}: ${result.reason}`);
      if (answered % 1000 === 0) assert.is(indexOf(result), answered);
      answered++;
    }
    assert.is(answered, 40_000);
    assert.ok(runtime.slot >= 2, "one account's limit spreads them over slots");
  }));

test("leaving a stream stops and closes its source", () =>
  withRuntime({ sigverify: false }, async (runtime) => {
    let closed;
    const isClosed = new Promise((resolve) => (closed = resolve));
    function* endless() {
      try {
        yield* unsignedTransfers(runtime, Infinity);
      } finally {
        closed();
      }
    }
    for await (const result of runtime.stream(endless())) if (result.included) break;
    await isClosed;
  }));

test("submissions beyond every queue wait their turn, and close finishes them all", () =>
  withRuntime({ sigverify: false, bufferSize: 10, policy: "fifo" }, async (runtime) => {
    const first = amounts + 2;
    const pending = Array.from(unsignedTransfers(runtime, 20_000), (bytes) => runtime.submit(bytes));
    await runtime.close();
    const results = await Promise.all(pending);
    assert.ok(
      results.every(({ included, slot }, index) => included && slot >= (results[index - 1]?.slot ?? 0)),
    );
    assert.is(await balance(runtime, bob), BigInt(10_000 * (2 * first + 19_999)));
    await rejects(runtime.submit(pay(runtime)), /closed/);
    await runtime.close();
  }));

test("submitAll counts the results of a source", () =>
  withRuntime({}, async (runtime) => {
    const twice = pay(runtime);
    const totals = await runtime.submitAll([
      twice,
      twice,
      pay(runtime, alice, bob, 2e15),
      pay(runtime, carol),
    ]);
    assert.equal(totals, {
      received: 4,
      included: 2,
      failed: 1,
      notIncluded: { ACCOUNT_NOT_FOUND: 1, ALREADY_PROCESSED: 1 },
      fees: 10_000n,
      costUnits: 2 * 1481,
    });
    assert.is((await runtime.submitAll([])).received, 0);
  }));

test("the runtime's signal answers all that is pending, and the accounts agree with the answers", () => {
  const controller = new AbortController();
  return withRuntime({ sigverify: false, signal: controller.signal }, async (runtime) => {
    let amount = amounts + 1;
    const pending = Array.from(unsignedTransfers(runtime, 40_000), (bytes) => runtime.submit(bytes));
    await Promise.race(pending);
    controller.abort();
    let [received, closed] = [0, 0];
    for (const { included, reason } of await Promise.all(pending)) {
      amount++;
      if (included) received += amount;
      else if (reason === "RUNTIME_CLOSED") closed++;
      else assert.unreachable(reason);
    }
    assert.ok(received > 0 && closed > 0);
    assert.is(await balance(runtime, bob), BigInt(received));
    await runtime.close();
  });
});

test("two runtimes in one process share nothing", () =>
  withRuntime({ workers: 1 }, (one) =>
    withRuntime({ workers: 1 }, async (other) => {
      const transaction = pay(one, alice, bob, 5e6);
      assert.ok((await one.submit(transaction)).included);
      assert.is(await balance(other, bob), 0n);
      await one.close();
      assert.ok((await other.submit(transaction)).included);
      assert.is(await other.stateHash(), await one.stateHash());
    }),
  ));

test("with a clock, slots pass by themselves and a full buffer evicts the cheapest", () =>
  withRuntime(
    { slotMs: 20, bufferSize: 2, limits: { blockCost: 21_000 }, sigverify: false, anyBlockhash: true },
    async (runtime) => {
      while (runtime.slot < 2) await setImmediate();
      const priced = (microLamports) =>
        signed(
          runtime,
          alice,
          ComputeBudgetProgram.setComputeUnitLimit({ units: 3000 }),
          ComputeBudgetProgram.setComputeUnitPrice({ microLamports }),
          transfer(alice, bob, ++amounts),
        ).serialize();
      const transactions = Array.from({ length: 12 }, (_, index) => priced(1e6 * (index + 1)));
      const results = await Promise.all(transactions.map((bytes) => runtime.submit(bytes)));
      assert.ok(results.at(-1).included);
      assert.ok(results.some(({ reason }) => reason === "BUFFER_FULL"));
      const slots = results.flatMap(({ slot }) => slot ?? []);
      assert.is(new Set(slots).size, slots.length, "a block holds one of them");
    },
  ));

test("a policy that throws or never schedules fails the runtime, and nothing hangs", async () => {
  const idle = { add() {}, remove() {}, schedule() {} };
  const broken = { ...idle, schedule: () => assert.unreachable("a bug of the policy") };
  for (const [policy, message] of [
    [broken, /a bug of the policy/],
    [idle, /assigned none/],
  ]) {
    await withRuntime({ workers: 1, anyBlockhash: true, policy: () => policy }, async (runtime) => {
      await rejects(runtime.submit(pay(runtime)), message);
      await rejects(runtime.close(), message);
    });
  }
});

test("bad options are refused, and leave no thread running", async () => {
  const cases = [
    [{ workers: 0 }, /workers/],
    [{ policy: "best" }, /greedy/],
    [{ bufferSize: 0.5 }, /whole number/],
    [{ slotMs: -1 }, /slotMs/],
    [{ limits: { blockCost: Number.NaN } }, /blockCost/],
    [{ accounts: { short: { lamports: 1 } } }, /address/],
    [{ executor: { module: "./missing.js" } }, /missing\.js/],
    [{ plugins: ["./missing.js"] }, /missing\.js/],
    [{ signal: AbortSignal.abort(new Error("too late")) }, /too late/],
  ];
  for (const [options, message] of cases) await rejects(Runtime.start({ workers: 1, ...options }), message);
});

test.run();
