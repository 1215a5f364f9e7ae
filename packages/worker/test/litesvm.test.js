// What the svm executor assumes about the pinned LiteSVM. Run these first when changing its version.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { Address, decodeBase58, encodeBase58 } from "#bindings";
import { Bank, createBank, rentExemptMinimum } from "../dist/internal.js";
import { INSTRUCTION_ERRORS, TRANSACTION_ERRORS } from "../dist/litesvm/errors.js";
import { knownFeatures } from "../dist/svm/built-in-addresses.js";
import { BuiltIns } from "../dist/svm/built-ins.js";
import {
  address,
  advanceNonce,
  funded,
  nonceAccount,
  nonceOf,
  pay,
  range,
  transaction,
} from "./support/chain.js";
import { durableNonce, Serial } from "./support/serial.js";

const [alice, bob, nonce, value, blockhash] = range(5, address);

test("the lists of error names are those of LiteSVM's declarations", () => {
  const text = readFileSync(createRequire(import.meta.url).resolve("litesvm/dist/internal.d.ts"), "utf8");
  const declared = (name) => {
    const names = [];
    for (const [, member, position] of text
      .match(new RegExp(`enum ${name} {[^}]*`))[0]
      .matchAll(/(\w+) = (\d+)/g))
      names[position] = member;
    return names;
  };
  assert.equal(TRANSACTION_ERRORS, declared("TransactionErrorFieldless"));
  assert.equal(INSTRUCTION_ERRORS, declared("InstructionErrorFieldless"));
});

test("rent is 5,080 lamports a byte, and a balance below it may stay or grow but not shrink", () => {
  const serial = new Serial({ ...funded([alice]), [bob]: { lamports: 100_000 } });
  for (const bytes of [0, 80, 10 * 2 ** 20]) {
    assert.is(
      BigInt(rentExemptMinimum(Bank.create().genesis, bytes)),
      serial.svm.minimumBalanceForRentExemption(BigInt(bytes)),
    );
  }
  assert.is(serial.send(pay(alice, bob, 1)).err, null);
  assert.is(serial.send(pay(bob, alice, 0)).err, "InsufficientFundsForRent { account_index: 0 }");
});

test("a nonce advances from the blockhash in the message", () => {
  const serial = new Serial({ ...funded([alice]), [nonce]: nonceAccount(alice, value) });
  assert.is(serial.send(transaction(alice, [advanceNonce(nonce, alice)], { blockhash })).err, null);
  assert.is(nonceOf(serial.get(nonce)), durableNonce(blockhash));
});

test("the list of built-in addresses misses no account of an instance, under any rules and features", async () => {
  const features = knownFeatures().map((key) => encodeBase58(key));
  for (const options of [{}, { rules: 1 }, { deactivatedFeatures: features }]) {
    const builtIns = new BuiltIns((await createBank(options)).genesis);
    const svm = builtIns.createInstance();
    const owners = new Set(builtIns.addresses().map((each) => builtIns.find(decodeBase58(each), 0).owner));
    for (const owner of [...owners, Address.LOADER_V4, Address.TOKEN_2022_PROGRAM, Address.STAKE_PROGRAM]) {
      const owned = svm.getProgramAccounts(decodeBase58(owner)).map((each) => encodeBase58(each.address));
      assert.equal(builtIns.addresses(owner).sort(), owned.sort(), owner);
    }
    assert.ok(owners.size >= 5);
  }
});

test.run();
