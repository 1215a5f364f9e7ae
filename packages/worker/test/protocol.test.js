import { test } from "uvu";
import * as assert from "uvu/assert";
import { ExecutionFlags, ProcessedCode, TransactionRegion } from "#bindings";
import { wire } from "../../../test/support/wire.js";
import {
  address,
  createAccount,
  funded,
  instruction,
  pay,
  range,
  SOL,
  tableAccount,
  transaction,
  unitLimit,
} from "./support/chain.js";
import { withPool } from "./support/manual-pack.js";
import { scripted, scriptedExecutor } from "./support/scripted.js";

const { DROP_ON_FAILURE, ALL_OR_NOTHING } = ExecutionFlags;
const [alice, bob, carol, nobody, fresh, table, counter] = range(7, address);
const accounts = funded([alice, bob, carol]);
const START = 100 * SOL;
const FEE = 5000;
const TRANSFER_COST = { estimated: 20_707, actual: 1481 };
const overdraft = (payer) => pay(payer, fresh, 1000 * SOL);
const callsNothing = (payer) => transaction(payer, [instruction(nobody)]);

test("each request gets exactly one reply, in order, with its batch echoed", () =>
  withPool({ accounts }, async (pack) => {
    const batches = range(100, (index) =>
      pack.batch(range(index % 4, (each) => pay(alice, bob, 4 * index + each))),
    );
    for (const batch of batches) pack.send(batch);
    for (const batch of batches) {
      const { batchOffset, batchCount, processedCode, reasons } = await pack.reply();
      assert.equal({ batchOffset, batchCount }, batch);
      assert.is(processedCode, batchCount === 0 ? ProcessedCode.INVALID : ProcessedCode.PROCESSED);
      assert.equal(
        reasons,
        range(batchCount, () => "NONE"),
      );
    }
  }));

test("no transactions, over 64, an unknown flag or an offset outside the arena make a message invalid", () =>
  withPool({ accounts }, async (pack) => {
    const { arena } = pack.session;
    const sound = pack.batch([pay(alice, bob, 1)]);
    const withRegion = (fields) => {
      const batch = pack.batch([pay(alice, bob, 1), pay(alice, bob, 2)]);
      Object.assign(
        new TransactionRegion(arena.buffer).at(batch.batchOffset + TransactionRegion.SIZE),
        fields,
      );
      return batch;
    };
    const outside = [0, arena.bytes.length - 8, arena.bytes.length, 2 ** 32 + sound.batchOffset, Infinity];
    const cases = [
      [pack.batch([])],
      [pack.batch(range(65, (index) => pay(alice, bob, index)))],
      ...range(14, (bit) => [sound, 4 << bit]),
      ...outside.map((batchOffset) => [{ ...sound, batchOffset }]),
      ...outside.map((transactionOffset) => [withRegion({ transactionOffset })]),
      [withRegion({ transactionLength: 2 ** 32 - 1 })],
    ];
    for (const [batch, flags] of cases) {
      pack.send(batch, { flags });
      const { batchOffset, batchCount, processedCode } = await pack.reply();
      assert.equal(
        { batchOffset, batchCount, processedCode },
        { ...batch, processedCode: ProcessedCode.INVALID },
      );
    }
    assert.is(await pack.lamports(alice), START);
    assert.equal(
      await pack.reasons(range(64, (index) => pay(alice, bob, index))),
      range(64, () => "NONE"),
    );
  }));

test("validity is tested first, then the bank, then the slot; with no bank every reason is 1 and the slot 0", () =>
  withPool({ accounts, slot: 10 }, async (pack, pool) => {
    const batch = [pay(alice, bob, 1), Uint8Array.of(1)];
    assert.is(
      (await pack.execute(batch, { flags: 4, maxWorkingSlot: 9 })).processedCode,
      ProcessedCode.INVALID,
    );
    await pool.endSlot();
    assert.is((await pack.execute(batch, { flags: 4 })).processedCode, ProcessedCode.INVALID);
    for (const maxWorkingSlot of [0, 11, Infinity]) {
      const { processedCode, reasons, responses } = await pack.execute(batch, { maxWorkingSlot });
      assert.is(processedCode, ProcessedCode.PROCESSED);
      assert.equal(reasons, ["BANK_NOT_AVAILABLE", "BANK_NOT_AVAILABLE"]);
      assert.equal(
        responses.map(({ executionSlot }) => executionSlot),
        [0, 0],
      );
    }
    assert.is(await pack.lamports(alice), START);

    await Promise.all([pool.startSlot(), pool.endSlot()]);
    assert.equal(await pack.reasons([batch[0]]), ["BANK_NOT_AVAILABLE"], "the last call counts");
  }));

test("the maximum working slot is inclusive, and an earlier bank executes", () =>
  withPool({ accounts, slot: 10 }, async (pack) => {
    const late = await pack.execute([pay(alice, bob, 1)], { maxWorkingSlot: 9 });
    assert.is(late.processedCode, ProcessedCode.MAX_WORKING_SLOT_EXCEEDED);
    assert.is(await pack.lamports(alice), START);
    for (const maxWorkingSlot of [10, 11, Infinity]) {
      const { responses } = await pack.execute([pay(alice, bob, Math.min(maxWorkingSlot, 99))], {
        maxWorkingSlot,
      });
      assert.equal([responses[0].notIncludedReason, responses[0].executionSlot], [0, 10]);
    }
  }));

test("a batch whose slot ends while it runs commits nothing, nor do those queued behind it", async () => {
  const { executor, held, release } = scriptedExecutor();
  await withPool({ accounts, slot: 10, executor }, async (pack, pool) => {
    const batch = [scripted(alice, "count", counter), scripted(bob, "hold", counter)];
    pack.send(pack.batch(batch));
    pack.send(pack.batch([scripted(carol, "count", counter)]));
    await held();
    const ending = pool.endSlot();
    release();
    const [running, queued] = [await pack.reply(), await pack.reply()];
    assert.equal(
      [...running.reasons, ...queued.reasons],
      range(3, () => "BANK_NOT_AVAILABLE"),
    );
    assert.equal([running.responses[0].executionSlot, queued.responses[0].executionSlot], [10, 0]);
    assert.is((await ending).transactions, 0);
    assert.equal([await pack.lamports(alice), await pack.lamports(counter)], [START, 0]);
    await pool.startSlot();
    assert.equal(await pack.reasons(batch), ["NONE", "NONE"]);
  });
});

test("a batch past the block's entry bytes commits nothing, and fits the next block", () =>
  withPool({ accounts, slot: 10, entryBytes: 3 * pay(alice, bob, 1).length }, async (pack) => {
    const [first, second] = [
      [overdraft(alice), pay(alice, bob, 2)],
      [overdraft(bob), pay(bob, carol, 4)],
    ];
    assert.equal(await pack.reasons(first), ["NONE", "NONE"]);
    const { reasons, responses } = await pack.execute(second);
    assert.equal([...reasons, responses[0].executionSlot], ["BANK_NOT_AVAILABLE", "BANK_NOT_AVAILABLE", 10]);
    await pack.advance();
    assert.equal(await pack.reasons(second), ["NONE", "NONE"]);
    assert.is(await pack.lamports(bob), START + 2 - 4 - 2 * FEE);
  }));

test("with no flags, failures in execution and in loading are included and pay; cost and balance are reported", () =>
  withPool({ accounts }, async (pack) => {
    const { reasons, responses } = await pack.execute([
      pay(alice, bob, 7),
      overdraft(alice),
      callsNothing(alice),
      pay(nobody, bob, 1),
    ]);
    assert.equal(reasons, ["NONE", "NONE", "NONE", "ACCOUNT_NOT_FOUND"]);
    assert.equal(
      responses.map((each) => Number(each.feePayerBalance)),
      [1, 2, 3].map((fees) => START - 7 - fees * FEE).concat(0),
    );
    const costs = responses.map(({ costUnits }) => costUnits);
    assert.equal([costs[0], costs[1], costs[3]], [TRANSFER_COST.actual, TRANSFER_COST.actual, 0]);
    assert.ok(costs[2] >= 1020 && costs[2] <= 1028, "a signature, a write lock and at most a page");
    assert.is((await pack.advance()).costUnits, costs[0] + costs[1] + costs[2]);
  }));

test("DROP_ON_FAILURE leaves a failure out, unpaid, with its error as the reason", () =>
  withPool({ accounts }, async (pack) => {
    const batch = [overdraft(alice), callsNothing(alice), pay(alice, fresh, 1), pay(alice, bob, 7)];
    const { reasons, responses } = await pack.execute(batch, { flags: DROP_ON_FAILURE });
    assert.equal(reasons, [
      "INSTRUCTION_ERROR",
      "PROGRAM_ACCOUNT_NOT_FOUND",
      "INSUFFICIENT_FUNDS_FOR_RENT",
      "NONE",
    ]);
    assert.equal([responses[0].costUnits, responses[0].feePayerBalance], [0, 0n]);
    assert.equal(await pack.reasons([batch[0]]), ["NONE"], "what was left out is no duplicate");
    assert.is(await pack.lamports(alice), START - 7 - 2 * FEE);
  }));

test("ALL_OR_NOTHING alone commits failures, but nothing once one is left out", () =>
  withPool({ accounts }, async (pack) => {
    const flags = ALL_OR_NOTHING;
    for (const [failureOf, reason] of [
      [pay(nobody, bob, 1), "ACCOUNT_NOT_FOUND"],
      [Uint8Array.of(1), "SANITIZE_FAILURE"],
    ]) {
      const reasons = await pack.reasons([overdraft(alice), failureOf, pay(bob, carol, 1)], { flags });
      assert.equal(reasons, ["ALL_OR_NOTHING_BATCH_FAILURE", reason, "ALL_OR_NOTHING_BATCH_FAILURE"]);
    }
    assert.equal(await pack.reasons([overdraft(alice), pay(bob, carol, 1)], { flags }), ["NONE", "NONE"]);
    assert.equal([await pack.lamports(alice), await pack.lamports(carol)], [START - FEE, START + 1]);
  }));

test("both flags make a bundle, whose members see each other's writes and leave none behind", () =>
  withPool({ accounts }, async (pack) => {
    const flags = ALL_OR_NOTHING | DROP_ON_FAILURE;
    const members = [transaction(alice, [createAccount(alice, fresh, SOL, 0)]), pay(fresh, bob, 5)];
    const reasons = await pack.reasons([...members, overdraft(bob)], { flags });
    assert.equal(reasons, [
      "ALL_OR_NOTHING_BATCH_FAILURE",
      "ALL_OR_NOTHING_BATCH_FAILURE",
      "INSTRUCTION_ERROR",
    ]);
    assert.equal([await pack.lamports(alice), await pack.lamports(fresh)], [START, 0]);
    assert.equal(await pack.reasons(members, { flags }), ["NONE", "NONE"]);
    assert.equal([await pack.lamports(bob), await pack.lamports(fresh)], [START + 5, SOL - 5 - FEE]);
  }));

test("conflicts inside a batch run in order", () =>
  withPool({ accounts }, async (pack) => {
    const batch = [
      pay(fresh, bob, 1),
      pay(alice, fresh, SOL),
      pay(fresh, bob, SOL - FEE),
      pay(fresh, bob, 2),
    ];
    assert.equal(await pack.reasons(batch), ["ACCOUNT_NOT_FOUND", "NONE", "NONE", "ACCOUNT_NOT_FOUND"]);
  }));

test("a conflict with another worker's running batch is ACCOUNT_IN_USE, and a retry then succeeds", async () => {
  const { executor, held, release } = scriptedExecutor();
  await withPool({ accounts, workers: 2, executor }, async (pack) => {
    pack.send(pack.batch([scripted(alice, "hold", counter), scripted(alice, "count", table, "")]));
    await held();
    const conflicting = [
      scripted(bob, "count", counter),
      scripted(bob, "count", counter, ""),
      scripted(bob, "count", table),
    ];
    const sharing = scripted(bob, "count", table, "");
    const bundle = [scripted(carol, "count", fresh), conflicting[0]];
    const reasons = await pack.reasons([...conflicting, sharing], { worker: 1 });
    const bundled = await pack.reasons(bundle, { worker: 1, flags: ALL_OR_NOTHING });
    release();
    assert.equal(reasons, ["ACCOUNT_IN_USE", "ACCOUNT_IN_USE", "ACCOUNT_IN_USE", "NONE"]);
    assert.equal(bundled, ["ALL_OR_NOTHING_BATCH_FAILURE", "ACCOUNT_IN_USE"]);
    assert.equal((await pack.reply()).reasons, ["NONE", "NONE"]);
    assert.equal(await pack.reasons(conflicting, { worker: 1 }), ["NONE", "NONE", "NONE"]);
    assert.is(await pack.lamports(counter), 2);
  });
});

test("lookup table trouble is reason 87, and anything else that cannot be read is 78", () =>
  withPool(
    {
      accounts: {
        ...accounts,
        [table]: tableAccount([bob]),
        [counter]: { ...tableAccount([bob]), data: new Uint8Array(9) },
      },
    },
    async (pack) => {
      const through = (name, entries) => pay(alice, bob, 1, { tables: { [name]: entries } });
      const lookups = [
        through(nobody, [bob]),
        through(carol, [bob]),
        through(counter, [bob]),
        through(table, [carol, bob]),
      ];
      assert.equal(
        await pack.reasons(lookups),
        range(4, () => "ADDRESS_LOOKUP_TABLE_NOT_FOUND"),
      );
      const malformed = [
        new Uint8Array(0),
        pay(alice, bob, 1).subarray(0, 100),
        wire({ keys: [alice, bob, bob] }),
        wire({ version: 0, keys: [alice, bob], lookups: [{ table, writable: [0] }] }),
        wire({ version: 0, keys: [alice], lookups: [{ table, writable: range(64, () => 0) }] }),
        transaction(alice, [unitLimit(1), unitLimit(2)]),
      ];
      assert.equal(
        await pack.reasons(malformed),
        range(6, () => "SANITIZE_FAILURE"),
      );
      assert.equal(await pack.reasons([through(table, [bob])]), ["NONE"]);
    },
  ));

test("what would pass a limit gets that limit's reason, and is included in a later slot", async () => {
  const { estimated, actual } = TRANSFER_COST;
  const allocate = (name) => transaction(alice, [createAccount(alice, address(name), SOL, 600)]);
  const cases = [
    [
      { blockCost: estimated + actual - 1 },
      [pay(alice, bob, 1), pay(carol, fresh, SOL)],
      "WOULD_EXCEED_MAX_BLOCK_COST_LIMIT",
    ],
    [
      { accountCost: estimated + actual - 1 },
      [pay(alice, bob, 1), pay(carol, bob, 1)],
      "WOULD_EXCEED_MAX_ACCOUNT_COST_LIMIT",
    ],
    [{ allocatedBytes: 1199 }, [allocate(50), allocate(51)], "WOULD_EXCEED_ACCOUNT_DATA_BLOCK_LIMIT"],
  ];
  for (const [limits, batch, reason] of cases) {
    await withPool({ accounts, limits }, async (pack) => {
      assert.equal(await pack.reasons(batch), ["NONE", reason]);
      assert.equal(await pack.reasons([batch[1]]), [reason]);
      await pack.advance();
      assert.equal(await pack.reasons([batch[1]]), ["NONE"]);
    });
  }
});

test("a running batch holds its estimate against the block, and gives back what it did not use", async () => {
  const { executor, held, release } = scriptedExecutor();
  await withPool({ accounts, workers: 2, executor, limits: { blockCost: 300_000 } }, async (pack) => {
    pack.send(pack.batch([scripted(alice, "hold", counter)]));
    await held();
    const other = [scripted(bob, "count", fresh)];
    const meanwhile = await pack.reasons(other, { worker: 1 });
    release();
    assert.equal(meanwhile, ["WOULD_EXCEED_MAX_BLOCK_COST_LIMIT"]);
    await pack.reply();
    assert.equal(await pack.reasons(other, { worker: 1 }), ["NONE"]);
  });
});

test.run();
