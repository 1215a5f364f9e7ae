// The inputs that the benchmarks build for themselves are what their rows say.
import { test } from "uvu";
import * as assert from "uvu/assert";
import { Address, encodeBase58 } from "#bindings";
import { readSource } from "#pack";
import { tokenLedger } from "../bench/dist/runtime/token-ledger.js";
import { generatedBlockFiles } from "../bench/dist/scheduling/generated-blocks.js";
import { Serial } from "../packages/worker/test/support/serial.js";
import { corpusPath, withCorpus } from "./support/corpus.js";
import { MAINNET_BLOCKS } from "./support/transactions.js";

test("the token ledger calls seven instructions of both token programs, and only its overdrafts fail in either order", async () => {
  const lines = (await tokenLedger(600)).trimEnd().split("\n");
  const records = lines.map((line) => JSON.parse(line));
  const accounts = records
    .filter(({ pubkey }) => pubkey)
    .map(({ pubkey, account }) => [pubkey, { ...account, data: Buffer.from(...account.data) }]);
  const transactions = records.flatMap(({ transaction }) =>
    transaction ? [Buffer.from(transaction, "base64")] : [],
  );
  assert.is(new Set(transactions.map((bytes) => bytes.toString("hex"))).size, 600);

  for (const order of [transactions, transactions.toReversed()]) {
    const serial = new Serial(Object.fromEntries(accounts));
    const { view } = serial;
    const errors = [];
    const called = new Set();
    for (const bytes of order) {
      const { err } = serial.send(bytes);
      if (err) errors.push(err);
      // The first two instructions set the compute budget.
      else
        called.add(encodeBase58(bytes, view.keyOffset(view.programIndex(2)), 32) + bytes[view.dataOffset(2)]);
    }
    assert.equal(errors, new Array(30).fill("InstructionError(2, Custom(1))"));
    const expected = [Address.TOKEN_PROGRAM, Address.TOKEN_2022_PROGRAM].flatMap((program) =>
      [3, 4, 5, 7, 8, 9, 12].map((tag) => program + tag),
    );
    assert.equal([...called].sort(), [...expected, `${Address.ASSOCIATED_TOKEN_PROGRAM}0`].sort());
  }
});

/** Means over the blocks. */
async function shapeOf(files) {
  const shape = {};
  const add = (name, value) => (shape[name] = (shape[name] ?? 0) + value / files.length);
  for (const file of files) {
    const { transactions } = (await readSource(file, { votes: false })).workload;
    add("transactions", transactions.length);
    for (const { computeUnits } of transactions) add("compute units", computeUnits);
    for (const access of ["writes", "reads"]) {
      const keys = transactions.flatMap((transaction) => transaction[access]);
      const uses = new Map();
      for (const key of keys) uses.set(key, (uses.get(key) ?? 0) + 1);
      const ranked = [...uses.values()].sort((left, right) => right - left);
      add(access, keys.length);
      for (const rank of [1, 20, 100]) add(`${access} of the account at rank ${rank}`, ranked[rank - 1]);
    }
  }
  return shape;
}

withCorpus(test)(
  "the generated blocks have mainnet's keys, hot accounts and compute units, within a third",
  async () => {
    const real = await shapeOf(MAINNET_BLOCKS.map((name) => corpusPath(`blocks/${name}`)));
    const generated = await shapeOf(await generatedBlockFiles());
    for (const [name, value] of Object.entries(real))
      assert.ok(Math.abs(generated[name] - value) < value / 3, `${name}: ${generated[name]}, not ${value}`);
  },
);

test.run();
