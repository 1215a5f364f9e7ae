// The AMM in one plain LiteSVM, against a model in BigInt. Nothing here runs through our runtime.
import { readFileSync } from "node:fs";
import { AccountLayout, MintLayout, TOKEN_PROGRAM_ID } from "@solana/spl-token";
import { PublicKey, TransactionMessage, VersionedTransaction } from "@solana/web3.js";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { range, seeded } from "../packages/worker/test/support/chain.js";
import { Serial } from "../packages/worker/test/support/serial.js";
import { CLANG_VERSION, compile, findClang, SHIPPED } from "../scripts/amm/compile.js";
import { openGenerated } from "./support/generated.js";

const U64_MAX = 2n ** 64n - 1n;
const [TRADER, POOL, AUTHORITY, SOURCE, DESTINATION, VAULT_IN, VAULT_OUT, TOKEN_PROGRAM] = range(8);
const [SLIPPAGE, BAD_INSTRUCTION, BAD_ACCOUNT, NOT_OWNER, OUT_OF_RANGE] = range(
  5,
  (index) => `InstructionError(2, Custom(${6000 + index}))`,
);
const [SWAP_COUNT_AT, RING_AT] = [136, 144];
const [AMOUNT_AT, DELEGATED_AMOUNT_AT] = ["amount", "delegatedAmount"].map((field) =>
  AccountLayout.offsetOf(field),
);

const sum = (values) => values.reduce((total, value) => total + value, 0n);
// biome-ignore lint/complexity/useMathMinMax: Math.min takes no BigInt
const min = (left, right) => (left < right ? left : right);
const abs = (value) => (value < 0n ? -value : value);

async function start(options) {
  const { accounts, programs, transactions } = await openGenerated({ workload: "swaps", ...options });
  const serial = new Serial(accounts);
  serial.addPrograms(programs);
  return { serial, accounts, transactions: [...transactions] };
}

const messageOf = (bytes) => TransactionMessage.decompile(VersionedTransaction.deserialize(bytes).message);
const addressesOf = (bytes) => messageOf(bytes).instructions[2].keys.map(({ pubkey }) => pubkey.toBase58());

/** The transaction, unsigned, after `change` has had its swap instruction. */
function altered(bytes, change) {
  const message = messageOf(bytes);
  change(message.instructions[2]);
  return new VersionedTransaction(message.compileToLegacyMessage()).serialize();
}

const withAmounts = (bytes, amountIn, minimumOut) =>
  altered(bytes, (swap) => {
    swap.data = Buffer.from(BigUint64Array.of(amountIn, minimumOut).buffer);
  });

function edit(serial, address, change) {
  const account = serial.get(address);
  change(Buffer.from(account.data.buffer));
  serial.set(address, account);
}

/** All that a swap between these accounts may change. */
function stateOf(serial, addresses) {
  const pool = Buffer.from(serial.get(addresses[POOL]).data);
  const [source, destination, reserveIn, reserveOut] = [SOURCE, DESTINATION, VAULT_IN, VAULT_OUT].map(
    (role) => AccountLayout.decode(serial.get(addresses[role]).data).amount,
  );
  const ring = range(256, (index) => {
    const [slot, price, volume] = range(3, (field) => pool.readBigUInt64LE(RING_AT + 24 * index + 8 * field));
    return { slot, price, volume };
  });
  const sellsToken0 = new PublicKey(pool.subarray(64, 96)).toBase58() === addresses[VAULT_IN];
  const count = pool.readBigUInt64LE(SWAP_COUNT_AT);
  return { source, destination, reserveIn, reserveOut, ring, count, sellsToken0 };
}

/** The fee in parts per million, the output, and the state after the swap, as docs/internals/workloads.md defines them. */
function model(before, amountIn, slot) {
  const { ring, count, sellsToken0 } = before;
  const average = (of) =>
    sum(ring.map((seen) => of(seen) * seen.volume)) / sum(ring.map((seen) => seen.volume));
  const mean = average(({ price }) => price);
  const fee = 3000n + min((average(({ price }) => abs(price - mean)) * 1_000_000n) / mean, 7000n);
  const net = (amountIn * (1_000_000n - fee)) / 1_000_000n;
  const out = (before.reserveOut * net) / (before.reserveIn + net);
  const [reserveIn, reserveOut] = [before.reserveIn + amountIn, before.reserveOut - out];
  const price = sellsToken0 ? (reserveOut << 32n) / reserveIn : (reserveIn << 32n) / reserveOut;
  const seen = {
    slot,
    price: min(price, U64_MAX),
    volume: min(sellsToken0 ? amountIn : out, 2n ** 56n - 1n),
  };
  const after = {
    source: before.source - amountIn,
    destination: before.destination + out,
    reserveIn,
    reserveOut,
    ring: ring.with(Number(count % 256n), seen),
    count: count + 1n,
    sellsToken0,
  };
  return { fee, out, after };
}

test("each generated swap moves the tokens and records the price that the model does, also once a ring wraps", async () => {
  const { serial, transactions } = await start({ transactions: 800, accounts: 8 });
  const counts = [];
  let failures = 0;
  for (const [index, bytes] of transactions.entries()) {
    const slot = BigInt(index >> 4);
    serial.svm.warpToSlot(slot);
    const addresses = addressesOf(bytes);
    const { data } = messageOf(bytes).instructions[2];
    const before = stateOf(serial, addresses);
    const { out, after } = model(before, data.readBigUInt64LE(0), slot);
    const slips = out < data.readBigUInt64LE(8);
    const { err, computeUnits, fee, logs } = serial.send(bytes);
    assert.is(err, slips ? SLIPPAGE : null);
    assert.equal(stateOf(serial, addresses), slips ? before : after);
    assert.is(logs.filter((line) => line === `Program ${TOKEN_PROGRAM_ID} invoke [2]`).length, slips ? 0 : 2);
    assert.ok(computeUnits >= 20_000 && fee > 5000);
    if (slips) failures++;
    counts.push(before.count);
  }
  assert.is(failures, 80);
  assert.ok(counts.some((count) => count > 256n));
});

test("the arithmetic is exact for reserves and prices of any size, and the minimum output is met to the unit", async () => {
  const { serial, transactions } = await start({ transactions: 300, accounts: 2 });
  const { below } = seeded("arithmetic");
  const bits = (count) => BigInt(`0b1${range(count - 1, () => below(2)).join("")}`);
  const fees = new Set();
  for (const bytes of transactions) {
    const addresses = addressesOf(bytes);
    const reserveIn = bits(below(2) ? 64 : 1 + below(63));
    const amountIn = min(bits(1 + below(64)), U64_MAX - reserveIn);
    const balances = [amountIn, 0n, reserveIn, bits(1 + below(64))];
    for (const [index, balance] of balances.entries())
      edit(serial, addresses[SOURCE + index], (data) => data.writeBigUInt64LE(balance, AMOUNT_AT));
    edit(serial, addresses[SOURCE], (data) => data.writeBigUInt64LE(U64_MAX, DELEGATED_AMOUNT_AT));
    const [centre, steadiness] = [bits(1 + below(63)), BigInt(below(12))];
    edit(serial, addresses[POOL], (data) => {
      for (let at = RING_AT; at < data.length; at += 24) {
        data.writeBigUInt64LE(centre + (((centre * BigInt(below(1000))) / 1000n) >> steadiness), at + 8);
        data.writeBigUInt64LE(bits(1 + below(56)), at + 16);
      }
    });

    const before = stateOf(serial, addresses);
    const { fee, out, after } = model(before, amountIn, 0n);
    assert.is(serial.send(withAmounts(bytes, amountIn, out + 1n)).err, SLIPPAGE);
    assert.is(serial.send(withAmounts(bytes, amountIn, out)).err, out > 0n ? null : SLIPPAGE);
    if (out === 0n) continue;
    assert.equal(stateOf(serial, addresses), after);
    assert.ok(after.reserveIn * after.reserveOut >= before.reserveIn * before.reserveOut);
    fees.add(fee);
  }
  assert.ok(fees.has(3000n) && fees.has(10_000n) && fees.size > 30);
});

test("a swap with the wrong accounts or data is refused", async () => {
  const { serial, transactions } = await start({ transactions: 40, accounts: 8 });
  const bytes = withAmounts(transactions[0], 1000n, 0n);
  const own = addressesOf(bytes);
  const other = transactions
    .map(addressesOf)
    .find((addresses) => addresses[POOL] !== own[POOL] && addresses[TRADER] !== own[TRADER]);
  const errorOf = (change) => serial.send(altered(bytes, change)).err;
  const errorWith = (role, address) => errorOf(({ keys }) => (keys[role].pubkey = new PublicKey(address)));

  assert.is(errorWith(SOURCE, other[SOURCE]), NOT_OWNER);
  for (const role of [POOL, VAULT_IN, VAULT_OUT]) assert.is(errorWith(role, other[role]), BAD_ACCOUNT);
  for (const role of [POOL, SOURCE, TOKEN_PROGRAM]) assert.is(errorWith(role, other[TRADER]), BAD_ACCOUNT);
  assert.is(errorWith(DESTINATION, own[SOURCE]), BAD_ACCOUNT);
  assert.match(errorWith(AUTHORITY, other[TRADER]), "PrivilegeEscalation");
  for (const [change, expected] of [
    [({ keys }) => keys.pop(), BAD_ACCOUNT],
    [(swap) => (swap.data = swap.data.subarray(1)), BAD_INSTRUCTION],
    [({ data }) => data.writeBigUInt64LE(U64_MAX), OUT_OF_RANGE],
    [
      ({ keys }) => {
        keys[TRADER] = { pubkey: new PublicKey(other[TRADER]), isSigner: false, isWritable: false };
        keys[SOURCE].pubkey = new PublicKey(other[SOURCE]);
      },
      NOT_OWNER,
    ],
  ])
    assert.is(errorOf(change), expected);
  assert.is(serial.send(bytes).err, null);
});

test("a few pools take most swaps, and each mint's supply is what its accounts hold", async () => {
  const { accounts, transactions } = await start({ transactions: 1000, accounts: 2000 });
  const swaps = new Map();
  for (const { [POOL]: pool } of transactions.map(addressesOf)) swaps.set(pool, (swaps.get(pool) ?? 0) + 1);
  const [first, second, third] = [...swaps.values()].sort((left, right) => right - left);
  assert.is(swaps.size, 20);
  assert.ok(first > 1.5 * second && first + second + third > 500);

  const ofSize = (size) => Object.entries(accounts).filter(([, { data }]) => data.length === size);
  const holdings = ofSize(AccountLayout.span).map(([, { data }]) => AccountLayout.decode(data));
  assert.is(ofSize(MintLayout.span).length, 2);
  for (const [address, { data }] of ofSize(MintLayout.span)) {
    const held = holdings.filter(({ mint }) => mint.toBase58() === address).map(({ amount }) => amount);
    assert.is(MintLayout.decode(data).supply, sum(held));
  }
});

const clang = findClang();
if (!clang) console.log(`Skipped the rebuild of the programs, which needs clang ${CLANG_VERSION}.`);
(clang ? test : test.skip)("the shipped programs are what their sources build", () => {
  for (const program of SHIPPED)
    assert.ok(
      compile(clang, program).equals(readFileSync(program)),
      "run node scripts/amm/build.js to renew it",
    );
});

test.run();
