// The four checks, through real rings.
import { test } from "uvu";
import * as assert from "uvu/assert";
import { CheckFlags, ProcessedCode, StatusCheckFlags } from "#bindings";
import { key } from "../../../test/support/wire.js";
import {
  address,
  advanceNonce,
  createAccount,
  funded,
  instruction,
  nonceAccount,
  pay,
  range,
  SOL,
  tableAccount,
  transaction,
  unitLimit,
  unitPrice,
} from "./support/chain.js";
import { withPool } from "./support/manual-pack.js";

const ALL = 15;
const [REQUESTED, DONE, FAILED] = [1, 3, 7];
const [alice, bob, carol, nobody, table, closing, nonce, value] = range(8, address);
const accounts = {
  ...funded([alice, bob]),
  [table]: tableAccount([bob, carol]),
  [closing]: tableAccount([nobody], 8),
  [nonce]: nonceAccount(alice, value),
};
const flagsOf = (response) => [
  response.parsingFlags,
  response.statusCheckFlags,
  response.feePayerBalanceFlags,
  response.resolveFlags,
  response.schedulingDetailsFlags,
];
const lookingUp = transaction(alice, [instruction(address(99), [[carol], [bob, "w"]])], {
  tables: { [table]: [bob, carol] },
});

test("a check with no flags, an unknown flag, no transactions or over 42 is invalid", () =>
  withPool({ accounts }, async (pack) => {
    const sized = (count) => pack.batch(range(count, () => lookingUp));
    const cases = [
      [sized(1), 0],
      [sized(1), 17],
      [sized(0), ALL],
      [sized(43), ALL],
      [{ batchOffset: 2 ** 40, batchCount: 1 }, ALL],
    ];
    for (const [batch, flags] of cases) {
      pack.sendCheck(batch, flags);
      const { batchOffset, batchCount, processedCode } = await pack.checkReply();
      assert.equal(
        { batchOffset, batchCount, processedCode },
        { ...batch, processedCode: ProcessedCode.INVALID },
      );
    }
    const responses = await pack.check(
      range(42, () => lookingUp),
      ALL,
    );
    assert.equal(
      responses.map(flagsOf),
      range(42, () => [0, DONE, DONE, DONE, DONE]),
    );
  }));

test("only what is asked is answered, by any worker, in order, with or without a bank", () =>
  withPool({ accounts, workers: 3 }, async (pack, pool) => {
    const batch = pack.batch([lookingUp]);
    await pool.endSlot();
    for (const index of range(150)) pack.sendCheck(batch, 1 + (index % ALL));
    for (const index of range(150)) {
      const [response] = (await pack.checkReply()).responses;
      const flags = 1 + (index % ALL);
      assert.equal(flagsOf(response), [0, ...[1, 2, 4, 8].map((bit) => (flags & bit ? DONE : 0))]);
      assert.is(response.resolvedCount, flags & CheckFlags.LOAD_ADDRESS_LOOKUP_TABLES ? 2 : 0);
    }
  }));

test("balances are the committed ones, a missing payer has 0, and details are the cost model's", () =>
  withPool({ accounts, slot: 10 }, async (pack) => {
    await pack.execute([pay(alice, bob, 7)]);
    const priced = transaction(alice, [
      unitLimit(1000),
      unitPrice(2_000_001),
      createAccount(alice, carol, SOL, 77),
    ]);
    const [plain, highFee, missing] = await pack.check(
      [pay(alice, bob, 1), priced, pay(nobody, bob, 1)],
      ALL,
    );
    const details = (each) => [
      each.transactionFee,
      each.prioritizationFee,
      each.estimatedCostUnits,
      each.allocatedBytes,
    ];
    assert.equal([plain.feePayerBalance, plain.balanceSlot], [BigInt(100 * SOL - 5007), 10]);
    assert.equal([missing.feePayerBalance, missing.feePayerBalanceFlags], [0n, DONE]);
    assert.equal(details(plain), [5000n, 0n, 20_707, 0]);
    assert.equal(details(highFee), [10_000n, 2001n, 1440 + 600 + 16 + 1000 + 16_384, 77]);
  }));

test("the status check reports a duplicate and its slot, and calls a stale blockhash or a bad nonce too old", () =>
  withPool({ accounts, slot: 10 }, async (pack) => {
    await pack.execute([pay(alice, bob, 7)]);
    await pack.advance(14);
    const nonced = (blockhash, authority = alice) =>
      transaction(authority, [advanceNonce(nonce, authority)], { blockhash });
    const batch = [
      pay(alice, bob, 7),
      pay(alice, bob, 8),
      nonced(value),
      pay(alice, bob, 7, { blockhash: value }),
      nonced(nobody),
      nonced(value, bob),
    ];
    const responses = await pack.check(batch, CheckFlags.STATUS_CHECKS);
    const { ALREADY_PROCESSED, TOO_OLD } = StatusCheckFlags;
    assert.equal(
      responses.map(({ statusCheckFlags }) => statusCheckFlags - DONE),
      [ALREADY_PROCESSED, 0, 0, TOO_OLD, TOO_OLD, TOO_OLD],
    );
    assert.is(responses[0].includedSlot, 10);
  }));

test("a failure to parse, to resolve or to price skips what depends on it, and returns no keys", () =>
  withPool({ accounts }, async (pack) => {
    const unresolved = pay(alice, bob, 1, { tables: { [nobody]: [bob] } });
    const unpriced = transaction(alice, [unitLimit(1), unitLimit(2), instruction(nobody, [[bob]])], {
      tables: { [table]: [bob] },
    });
    const responses = await pack.check([Uint8Array.of(1), unresolved, unpriced], ALL);
    assert.equal(responses.map(flagsOf), [
      [1, REQUESTED, REQUESTED, REQUESTED, REQUESTED],
      [0, REQUESTED, DONE, FAILED, FAILED],
      [0, REQUESTED, DONE, REQUESTED, FAILED],
    ]);
    assert.equal(
      responses.map(({ resolvedCount }) => resolvedCount),
      [0, 0, 0],
    );
  }));

test("looked-up keys come writable first, with the least deactivation slot, which is otherwise u64 max", () =>
  withPool({ accounts, slot: 10 }, async (pack) => {
    const both = transaction(alice, [instruction(address(99), [[carol], [nobody, "w"]])], {
      tables: { [table]: [bob, carol], [closing]: [nobody] },
    });
    const responses = await pack.check(
      [pay(alice, bob, 1), lookingUp, both],
      CheckFlags.LOAD_ADDRESS_LOOKUP_TABLES,
    );
    const keys = (...addresses) => new Uint8Array(Buffer.concat(addresses.map(key)));
    assert.equal(
      responses.map((each) => [each.resolved, each.minAltDeactivationSlot, each.resolutionSlot]),
      [
        [keys(), Infinity, 10],
        [keys(bob, carol), Infinity, 10],
        [keys(nobody, carol), 8, 10],
      ],
    );
  }));

test.run();
