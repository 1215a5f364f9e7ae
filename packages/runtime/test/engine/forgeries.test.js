// Without a clock, signatures are checked where a transaction runs, or earlier by an idle worker.

import { test } from "uvu";
import * as assert from "uvu/assert";
import { Address } from "#bindings";
import { POLICIES } from "#scheduler";
import {
  address,
  advanceNonce,
  BLOCKHASH,
  funded,
  instruction,
  memo,
  nonceAccount,
  range,
  signed,
  signer,
  tableAccount,
  transaction,
  transfer,
  unitLimit,
} from "../../../worker/test/support/chain.js";
import { Runtime } from "../../dist/api/index.js";

const [alice, unfunded] = [signer(1), signer(2)];
const [bob, nonce, table, nonceValue] = range(4, (index) => address(10 + index));
const accounts = {
  ...funded([alice, bob]),
  [nonce]: nonceAccount(alice, nonceValue),
  [table]: tableAccount([bob]),
};
const start = (options) => Runtime.start({ accounts, blockhashes: [BLOCKHASH], workers: 2, ...options });
const verdict = (result) => (result.included ? "included" : result.reason);

function forged(bytes, bit = 0) {
  const copy = bytes.slice();
  copy[1 + (bit >> 3)] ^= 1 << (bit & 7);
  return copy;
}

/** Each reaches its signature check by another path. */
const KINDS = {
  "a plain transfer": [[transfer(alice, bob, 1)], "included"],
  "a program call": [[memo("hello")], "included"],
  "a failing call": [[instruction(Address.TOKEN_PROGRAM, [], [250])], "included"],
  "a call to no program": [[instruction(address(99))], "included"],
  "a call with a lookup": [[memo("a"), transfer(alice, bob, 1)], "included", { tables: { [table]: [bob] } }],
  "a nonce transaction": [[advanceNonce(nonce, alice)], "included", { blockhash: nonceValue }],
  "a stale one": [[memo("old")], "BLOCKHASH_NOT_FOUND", { blockhash: address(98) }],
  "one with no table": [
    [transfer(alice, bob, 1)],
    "ADDRESS_LOOKUP_TABLE_NOT_FOUND",
    { tables: { [address(97)]: [bob] } },
  ],
  "one with two limits": [[unitLimit(1), unitLimit(2)], "DUPLICATE_INSTRUCTION"],
  "an unfunded one": [[memo("poor")], "ACCOUNT_NOT_FOUND", {}, unfunded],
};

for (const policy of Object.keys(POLICIES)) {
  test(`forged copies are left out as forgeries, and the real one is answered as if alone, under ${policy}`, async () => {
    const runtime = await start({ policy });
    try {
      for (const [name, [instructions, expected, options, payer = alice]] of Object.entries(KINDS)) {
        const real = signed(transaction(payer, instructions, options));
        const copies = [forged(real), forged(real, 300), real, forged(real, 9)];
        const results = await Promise.all(copies.map((bytes) => runtime.submit(bytes)));
        const forgery = "SIGNATURE_FAILURE";
        assert.equal(results.map(verdict), [forgery, forgery, expected, forgery], name);
        assert.is(verdict(await runtime.submit(forged(real))), forgery, `${name}, afterwards`);
      }
      assert.is(runtime.slot, 0);
    } finally {
      await runtime.close();
    }
  });
}

test("a forged member keeps its bundle out, and changes nothing", async () => {
  const runtime = await start();
  const [first, second] = [1, 2].map((lamports) =>
    signed(transaction(alice, [memo("b"), transfer(alice, bob, lamports)])),
  );
  const before = await runtime.stateHash();
  const results = await runtime.submitBundle([first, forged(second)]);
  assert.equal(results.map(verdict), ["ALL_OR_NOTHING_BATCH_FAILURE", "SIGNATURE_FAILURE"]);
  assert.is(await runtime.stateHash(), before);
  assert.equal((await runtime.submitBundle([first, second])).map(verdict), ["included", "included"]);
  await runtime.close();
});

test("workers that verify ahead of one busy worker let no forgery through, as memory is reused", async () => {
  const runtime = await start({ workers: 3 });
  const isForged = (index) => index % 3 === 1;
  const transactions = range(9000, (index) => {
    const real = signed(transaction(alice, [transfer(alice, bob, 1 + index)]));
    return isForged(index) ? forged(real, index % 256) : real;
  });
  let index = 0;
  for await (const result of runtime.stream(transactions))
    assert.is(verdict(result), isForged(index++) ? "SIGNATURE_FAILURE" : "included");
  assert.is(index, 9000);
  await runtime.close();
});

test.run();
