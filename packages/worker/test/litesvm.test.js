// What the svm executor assumes about the pinned LiteSVM. Run these first when changing its version.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { Address, decodeBase58, encodeBase58 } from "#bindings";
import { wire } from "../../../test/support/wire.js";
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

test("a simulation returns the accounts that are writable after demotion, in the order of their keys", () => {
  const { svm, view } = new Serial(funded([alice]));
  const reserved = [Address.CLOCK_SYSVAR, Address.SECP256R1_PROGRAM, Address.LOADER_V4];
  // A program that is called stays writable only beside the upgradeable loader.
  for (const last of [value, Address.UPGRADEABLE_LOADER]) {
    const keys = [alice, nonce, ...reserved, Address.MEMO_PROGRAM, bob, last];
    const bytes = wire({ header: [1, 0, 1], keys, instructions: [{ program: 5 }] });
    assert.is(view.parse(bytes) || view.resolve(new Uint8Array(0)), 0);
    const written = svm.simulateVersionedTransaction(bytes).postAccounts();
    assert.equal(
      written.map((each) => encodeBase58(each.address)),
      keys.filter((_, key) => view.isWritable(key)),
    );
    assert.is(written.length, last === value ? 3 : 4);
  }
});

test.run();
