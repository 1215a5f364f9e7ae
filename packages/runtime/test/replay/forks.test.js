import { test } from "uvu";
import * as assert from "uvu/assert";
import { Bank, completeAccount } from "#worker";
import { BankModel } from "../../../worker/test/support/bank-model.js";
import { address, range, seeded } from "../../../worker/test/support/chain.js";
import { BankFork } from "../../dist/replay/fork.js";

const depthOf = ({ parent }) => (parent ? 1 + depthOf(parent) : 1);

test("in a tree of forks that change, are kept and are discarded, each has its own state", () => {
  for (const seed of range(5)) {
    const random = seeded(seed);
    const models = new Map([[new BankFork(Bank.create()), new BankModel(random)]]);
    for (const _ of range(80)) {
      const [fork, model] = random.pick([...models]);
      const step = random.below(12);
      if (step < 5) for (const _ of range(2 ** random.below(6))) model.change(fork.bank);
      else if (step < 10) {
        model.endBlock(fork.bank);
        models.set(fork.fork(), model.clone());
        if (step === 9) models.set(fork.fork(), model.clone());
      } else if (step === 10) fork.keep();
      else if (fork.parent) fork.discard();
      for (const each of models.keys()) if (each.state instanceof Error) models.delete(each);
      if (models.has(fork) && random.below(2) === 0) model.assertEquals(fork.bank);
    }
    for (const [fork, model] of models) {
      model.assertEquals(fork.bank);
      assert.equal(new Map(fork.bank.accounts()), model.accounts);
    }
  }
});

test("a fork holds only what it changes, and a long chain of forks stays shallow", () => {
  const root = Bank.create();
  for (const index of range(5000)) root.setAccount(address(index), completeAccount({ lamports: 1 }));
  let fork = new BankFork(root);
  for (const index of range(300)) {
    fork = fork.fork();
    fork.keep();
    fork.setAccount(address(index), { lamports: index % 2 });
    assert.is(fork.getAccount(address(4999)).lamports, 1n);
    assert.is(fork.bank.weight, 1);
    assert.ok(depthOf(fork.bank.memory) <= 10);
  }
  assert.is([...fork.bank.accounts()].length, 5000 - 150);
});

test.run();
