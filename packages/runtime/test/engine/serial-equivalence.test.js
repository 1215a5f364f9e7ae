// Whatever the workers and the policy, a run equals one plain LiteSVM run in commit order. TEST_SEED makes another.
import { test } from "uvu";
import * as assert from "uvu/assert";
import { Address } from "#bindings";
import { POLICIES } from "#scheduler";
import { openGenerated } from "../../../../test/support/generated.js";
import {
  address,
  advanceNonce,
  createAccount,
  funded,
  instruction,
  memo,
  nonceAccount,
  pay,
  range,
  SOL,
  seeded,
  tableAccount,
  transaction,
  transfer,
  unitLimit,
  unitPrice,
} from "../../../worker/test/support/chain.js";
import { RecordedRun } from "./recorded-run.js";

const SEED = process.env.TEST_SEED ?? 1;
const policies = Object.keys(POLICIES);
const leader = address(0);
/** Runs this short compile nothing under auto. */
const modeOf = (index) => (index % 2 === 0 ? "auto" : "always");

async function runAll(options, items) {
  const run = await RecordedRun.start(options);
  try {
    for (const item of items) await run.submit(item);
  } finally {
    await run.close();
  }
  await run.assertSerial();
  if (options.compile === "always")
    assert.ok(run.engine.compiled.counts.executed > 0.8 * run.committed.length, "too few ran compiled");
  return run;
}

async function generated(workload) {
  const options = { workload, transactions: 500, accounts: 24, seed: SEED };
  const { transactions, ...start } = await openGenerated(options);
  return { start, transactions: [...transactions] };
}

for (const [row, workload] of ["hot", "tokens", "mixed", "swaps"].entries()) {
  const { start, transactions } = await generated(workload);
  const limits = { blockCost: 700_000, accountCost: 450_000 };
  for (const [column, policy] of policies.entries()) {
    const workers = 1 + ((row + column) % 4);
    const compile = modeOf(column);
    test(`the ${workload} workload under ${policy} on ${workers} workers, with compile ${compile}`, async () => {
      const options = {
        ...start,
        limits,
        leader,
        workers,
        compile,
        policy: POLICIES[policy],
        sigverify: true,
      };
      const run = await runAll(options, transactions);
      assert.equal([...new Set(run.entries.map(({ reason }) => reason))], ["NONE"]);
      assert.ok(run.blocks.length > 1);
    });
  }
}

for (const [column, policy] of policies.entries()) {
  const compile = modeOf(column + 1);
  test(`swaps in shallow pools, where the order decides which fail, under ${policy} in full-size blocks, with compile ${compile}`, async () => {
    const { start, transactions } = await generated("swaps");
    // The vaults are the token accounts with no delegate.
    for (const { owner, data } of Object.values(start.accounts)) {
      if (owner === Address.TOKEN_PROGRAM && data.length === 165 && data.readUInt32LE(72) === 0)
        data.writeBigUInt64LE(data.readBigUInt64LE(64) / 2000n, 64);
    }
    const run = await runAll(
      { ...start, leader, workers: 3, compile, policy: POLICIES[policy] },
      transactions,
    );
    assert.is(run.committed.length, 500);
    const failed = run.committed.filter(({ err }) => err !== null).length;
    assert.ok(failed > 50 && failed < 400, `${failed} failed, and 50 do in deep pools`);
  });
}

/** Items to submit, each a transaction or a bundle, with the reasons that may rightly keep it out. */
function awkwardLedger(seed) {
  const { below, pick } = seeded(seed);
  const [rich, poor, nonces] = [range(6), range(4), range(6)].map((names, group) =>
    names.map((name) => address(10 * group + name)),
  );
  const table = address(99);
  const accounts = {
    ...funded(rich, 10_000 * SOL),
    ...funded(poor, 128 * 5080 + 12_000),
    ...Object.fromEntries(nonces.map((nonce) => [nonce, nonceAccount(rich[0], nonce)])),
    [table]: tableAccount([...rich, ...poor]),
  };
  let serial = 0;
  const priced = (payer, instructions, options) =>
    transaction(
      payer,
      [...instructions, unitLimit(10_000 + serial++), unitPrice(below(3) * below(100_000))],
      options,
    );
  const sound = (payer = pick(rich), options = {}) =>
    priced(payer, [transfer(payer, pick([...rich, ...poor]), below(3000))], options);
  const failing = (payer = pick(rich)) =>
    priced(payer, [transfer(payer, pick(rich), 1), transfer(payer, pick(rich), 10n ** 15n)]);
  const POOR = ["INSUFFICIENT_FUNDS_FOR_FEE", "INSUFFICIENT_FUNDS_FOR_RENT", "ACCOUNT_NOT_FOUND"];
  const SPOILED = ["ALL_OR_NOTHING_BATCH_FAILURE", "INSTRUCTION_ERROR"];
  const kinds = [
    () => [[sound()]],
    () => [[sound(pick(rich), { tables: { [table]: [...rich, ...poor] } })]],
    () => [[failing()]],
    () => [[priced(pick(rich), [memo(`note ${serial}`), transfer(pick(rich), pick(rich), 5)])]],
    () => [[priced(pick(rich), [instruction(address(98))])]],
    () => [[sound(pick(poor)), POOR]],
    () => [[sound(pick(rich), { blockhash: table }), ["BLOCKHASH_NOT_FOUND"], 0]],
    () => [[priced(rich[1], [createAccount(rich[1], address(100 + below(40)), SOL, below(2) * 900)])]],
    () => [
      [
        transaction(rich[2], [unitLimit(1_400_000), unitPrice(serial++)]),
        ["WOULD_EXCEED_MAX_BLOCK_COST_LIMIT"],
        0,
      ],
    ],
    () => [[range(1 + below(5), () => sound())]],
    () => [[[sound(), failing(), sound()], SPOILED, 0]],
    () => [
      [
        [sound(), sound(pick(poor))],
        [...SPOILED, ...POOR],
      ],
    ],
    () => {
      const [passing, bytes] = [address(1000 + serial), pick([sound, failing])()];
      const bundle = [pay(rich[3], passing, SOL), pay(passing, rich[4], SOL - 5000)];
      return [[bundle], [bytes, ["ALREADY_PROCESSED"]], [bytes.with(1, 1), ["ALREADY_PROCESSED"]]];
    },
    () => {
      const [nonce, payer] = [pick(nonces), pick(rich)];
      const instructions = [advanceNonce(nonce, rich[0]), transfer(payer, rich[5], pick([1, 10n ** 15n]))];
      return [[priced(payer, instructions, { blockhash: nonce }), ["BLOCKHASH_NOT_FOUND"]]];
    },
  ];
  const plans = range(500, () => pick(kinds)()).flat();
  return { accounts, nonces, plans };
}

for (const [column, policy] of policies.entries()) {
  const workers = 4 - ((column + Number(SEED)) % 4);
  const compile = modeOf(column + 1);
  test(`failures, duplicates, bundles, nonces and poor payers in small blocks, under ${policy} on ${workers} workers, with compile ${compile}`, async () => {
    const { accounts, nonces, plans } = awkwardLedger(`${SEED} ${policy} ${workers}`);
    const limits = { blockCost: 400_000, accountCost: 200_000, allocatedBytes: 2000 };
    const run = await runAll(
      { accounts, limits, leader, workers, compile, policy: POLICIES[policy] },
      plans.map(([item]) => item),
    );

    const entries = run.entries.values();
    const included = new Set(run.committed.map(({ bytes }) => String(bytes.subarray(65))));
    for (const [item, reasons = [], most = 5] of plans) {
      const members = (Array.isArray(item) ? item : [item]).map(() => entries.next().value);
      const [first] = members;
      const isIn = first.reason === "NONE";
      assert.ok(!isIn || members.length <= most);
      for (const [index, { reason, position, slot, err, bytes }] of members.entries()) {
        if (isIn) assert.equal([reason, position, slot], ["NONE", first.position + index, first.slot]);
        else assert.ok(reasons.includes(reason), `${reason}, not one of [${reasons}]`);
        if (isIn && Array.isArray(item)) assert.is(err, null);
        if (reason === "ALREADY_PROCESSED") assert.ok(included.has(String(bytes.subarray(65))));
      }
    }
    const used = nonces.filter(
      (nonce) => String(run.bank.getAccount(nonce).data) !== String(accounts[nonce].data),
    );
    assert.ok(used.length >= nonces.length - 1 && run.blocks.length > 3);
  });
}

test.run();
