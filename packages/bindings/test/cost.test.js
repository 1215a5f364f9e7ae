import { PublicKey, SystemProgram } from "@solana/web3.js";
import fc from "fast-check";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { withCorpus } from "../../../test/support/corpus.js";
import { blockTransactions } from "../../../test/support/transactions.js";
import { key, u32, u64, wire } from "../../../test/support/wire.js";
import {
  Address,
  errorOfReason,
  Reason,
  reasonName,
  reasonOfError,
  TransactionCost,
  TransactionView,
} from "../dist/internal.js";

const U64_MAX = 2n ** 64n - 1n;
const MEBIBYTE = 1024 * 1024;
const view = new TransactionView();
const cost = new TransactionCost();

/** Prices a transaction of `[program address, data]` instructions. */
function price(calls, fields = {}) {
  const programs = [...new Set(calls.map(([program]) => program))];
  const instructions = calls.map(([program, data]) => ({ program: 2 + programs.indexOf(program), data }));
  assert.is(
    view.parse(wire({ header: [1, 0, programs.length], keys: [0, 1, ...programs], instructions, ...fields })),
    0,
  );
  return cost.compute(view);
}
const budget = (...data) => [Address.COMPUTE_BUDGET_PROGRAM, data];
const system = (...data) => [Address.SYSTEM_PROGRAM, data];
const transfer = system(...u32(2), ...u64(1));
const allocate = (space) => system(...u32(8), ...u64(space));

withCorpus(test)("fee and cost agree with all 1,194 transactions of block 432104870", () => {
  const transactions = blockTransactions("mainnet-432104870-json.json.gz");
  assert.is(transactions.length, 1194);
  for (const { bytes, meta } of transactions) {
    assert.is(view.parse(bytes) || cost.compute(view), 0);
    assert.is(cost.fee, meta.fee);
    // The block does not record the loaded bytes; what is left must be a whole number of pages.
    const loadedDataCost = meta.costUnits - cost.actualCost(meta.computeUnitsConsumed, 0);
    assert.ok(loadedDataCost >= 0 && loadedDataCost % 8 === 0, `${loadedDataCost} units are left`);
    assert.ok(loadedDataCost <= cost.estimatedCost - cost.fixedCost - cost.computeUnitLimit);
    assert.ok(meta.computeUnitsConsumed <= cost.computeUnitLimit);
  }
});

withCorpus(test)("fee and cost agree with a v1 transaction that Agave ran", () => {
  const [{ bytes, meta }] = blockTransactions("localnet-6-v1-base64.json").filter(
    ({ version }) => version === 1,
  );
  assert.is(view.parse(bytes) || cost.compute(view), 0);
  assert.is(cost.fee, meta.fee);
  assert.is(cost.actualCost(meta.computeUnitsConsumed, 1), meta.costUnits);
});

test("a plain transfer is estimated at 20,707 units and costs 1,481", () => {
  assert.is(price([transfer]), 0);
  assert.equal([cost.estimatedCost, cost.fee, cost.reward, cost.priority], [20_707, 5000, 2500, 120_726]);
  assert.is(cost.actualCost(150, 149), 1481);
});

test("the default limit is 3,000 per builtin and 200,000 per other instruction, clamped", () => {
  price([
    transfer,
    [Address.LOADER_V4],
    [Address.ED25519_PROGRAM],
    [Address.VOTE_PROGRAM],
    [Address.SECP256R1_PROGRAM],
  ]);
  assert.is(cost.computeUnitLimit, 409_000);
  price(new Array(8).fill([Address.MEMO_PROGRAM]));
  assert.is(cost.computeUnitLimit, 1_400_000);
});

test("precompile signatures are charged and costed", () => {
  price([
    [Address.ED25519_PROGRAM, [2]],
    [Address.SECP256K1_PROGRAM, [3]],
    [Address.SECP256R1_PROGRAM, [4]],
  ]);
  assert.is(cost.baseFee, 50_000);
  assert.is(cost.fixedCost, 720 + 600 + 2 * 2400 + 3 * 6690 + 4 * 4800);
});

test("requested limits are clamped, and trailing bytes allowed", () => {
  assert.is(price([budget(2, ...u32(2e6), 9), budget(4, ...u32(2 ** 32 - 1)), budget(1, ...u32(65_536))]), 0);
  assert.equal(
    [cost.computeUnitLimit, cost.loadedDataLimit, cost.heapBytes],
    [1_400_000, 64 * MEBIBYTE, 65_536],
  );
  assert.is(cost.error(), null);
});

test("a bad compute budget gives Agave's error", () => {
  const invalid = { InstructionError: [1, "InvalidInstructionData"] };
  for (const [calls, error] of [
    [[transfer, budget()], invalid],
    [[transfer, budget(0, ...u64(0))], invalid],
    [[transfer, budget(5, ...u64(0))], invalid],
    [[transfer, budget(3, ...u32(1))], invalid],
    [[budget(4, ...u32(0)), budget(1, ...u32(33_000)), budget(2, ...u32(1))], invalid],
    [[budget(1, ...u32(1)), transfer, budget(1, ...u32(1))], { DuplicateInstruction: 2 }],
    [[budget(4, ...u32(0))], "InvalidLoadedAccountsDataSizeLimit"],
  ]) {
    assert.is(price(calls), reasonOfError(error));
    assert.equal(cost.error(), error);
  }
});

test("v1 takes its budget from the header alone, where absent means zero", () => {
  assert.is(price([budget(), budget(3, ...u64(1e9))], { version: 1 }), 0);
  assert.equal([cost.computeUnitLimit, cost.loadedDataLimit, cost.heapBytes, cost.fee], [0, 0, 32_768, 5000]);
  assert.is(cost.estimatedCost, cost.actualCost(0, 1));
  price([transfer], { version: 1, config: { fee: 77, units: 2e6, loaded: 2 ** 31, heap: 65_536 } });
  assert.equal(
    [cost.computeUnitLimit, cost.loadedDataLimit, cost.heapBytes, cost.fee],
    [1.4e6, 64 * MEBIBYTE, 65_536, 5077],
  );
});

test("fee and priority equal saturating 64-bit arithmetic at every magnitude", () => {
  const saturate = (value) => (value > U64_MAX ? U64_MAX : value);
  const bids = fc.tuple(fc.bigInt(0n, U64_MAX), fc.bigInt(0n, 63n)).map(([bid, shift]) => bid >> shift);
  const property = fc.property(bids, fc.nat(1_400_000), fc.boolean(), (bid, units, v1) => {
    if (v1) price([transfer], { version: 1, config: { fee: bid, units, loaded: 1 } });
    else price([budget(2, ...u32(units)), budget(3, ...u64(bid))]);
    const priorityFee = v1 ? bid : saturate((bid * BigInt(units) + 999_999n) / 1_000_000n);
    assert.is(cost.exactFee(), saturate(priorityFee + 5000n));
    assert.is(cost.priorityFee, Number(priorityFee));
    assert.is(
      cost.priority,
      Number(saturate((priorityFee + 2500n) * 1_000_000n) / BigInt(cost.estimatedCost + 1)),
    );
  });
  fc.assert(property, {
    seed: 2,
    numRuns: 3000,
    examples: [
      [U64_MAX, 1_400_000, false],
      [U64_MAX, 0, true],
    ],
  });
});

test("allocations add up to at most 20 MiB, and a failing System instruction cancels them", () => {
  const allocated = (...calls) => price(calls) || cost.allocatedBytes;
  assert.is(allocated(allocate(5), transfer, allocate(6)), 11);
  assert.is(allocated(...new Array(3).fill(allocate(10 * MEBIBYTE))), 20 * MEBIBYTE);
  const badSeed = system(...u32(10), ...key(0), ...u64(1), 0xff, ...key(0));
  for (const failing of [allocate(10 * MEBIBYTE + 1), system(), system(...u32(14)), badSeed]) {
    assert.is(allocated(allocate(5), failing, allocate(5)), 0);
  }
});

test("every System instruction that web3.js builds is decoded, but not with a byte missing", () => {
  const names = "from to newAccount account nonce authorized newAuthorized".split(" ");
  const address = new PublicKey(key(1));
  const plain = Object.fromEntries(names.map((name) => [`${name}Pubkey`, address]));
  Object.assign(plain, { programId: address, lamports: 7, space: 100 });
  const seeded = { ...plain, basePubkey: address, seed: "graine é" };
  for (const [method, fields, space] of [
    ["createAccount", plain, 100],
    ["createAccountWithSeed", seeded, 100],
    ...[plain, seeded].flatMap((fields) => [
      ["allocate", fields, 100],
      ["assign", fields, 0],
      ["transfer", fields, 0],
    ]),
    ...["nonceInitialize", "nonceAdvance", "nonceWithdraw", "nonceAuthorize"].map((method) => [
      method,
      plain,
      0,
    ]),
  ]) {
    const { data } = SystemProgram[method](fields);
    assert.is(price([allocate(1), system(...data)]) || cost.allocatedBytes, 1 + space, method);
    assert.is(price([allocate(1), system(...data.subarray(0, -1))]) || cost.allocatedBytes, 0, method);
  }
});

test("reasons and RPC errors convert both ways", () => {
  for (const [name, code] of Object.entries(Reason)) {
    assert.is(reasonName(code), name);
    assert.is(reasonOfError(errorOfReason(code)), code < 64 ? 0 : code);
  }
  assert.is(errorOfReason(71), "BlockhashNotFound");
  assert.equal(errorOfReason(95, 3), { InsufficientFundsForRent: { account_index: 3 } });
  assert.is(reasonName(200), "UNKNOWN_200");
});

test.run();
