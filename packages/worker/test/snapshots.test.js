import { test } from "uvu";
import * as assert from "uvu/assert";
import { Address } from "#bindings";
import { Bank, BankCopy } from "../dist/internal.js";
import { BankModel } from "./support/bank-model.js";
import { address, range, seeded } from "./support/chain.js";

test("snapshots are restored in any order, any number of times", () => {
  for (const seed of range(8)) {
    const random = seeded(seed);
    const bank = Bank.create({ anyBlockhash: seed % 2 === 0 });
    const copy = new BankCopy(bank);
    let model = new BankModel(random);
    const snapshots = [];
    for (const _ of range(200)) {
      const step = random.below(8);
      if (step === 0) snapshots.push([bank.snapshot(), model.clone()]);
      else if (step > 1 || snapshots.length === 0) model.change(bank);
      else {
        const [snapshot, expected] = random.pick(snapshots);
        bank.restore(snapshot);
        model = expected.clone();
        model.assertEquals(bank);
        assert.equal([...copy.bank.accounts()], [...bank.accounts()]);
        assert.is(copy.bank.slot, bank.slot - 1);
      }
    }
  }
});

test("a restore brings back the messages that have expired since, and removes all that were added", () => {
  const bank = Bank.create();
  const { statuses, heap } = bank.state;
  const message = (number) => Int32Array.of(1, Math.imul(number, 0x2545f491), number, 0, 0);
  const include = (from, to) => {
    heap.tryLock(0);
    for (let number = from; number < to; number++) {
      statuses.reserve(1, bank.slot);
      statuses.add(message(number), 0, bank.slot);
    }
    heap.unlock();
  };
  const known = () => range(110_000).filter((number) => statuses.find(message(number), 0, bank.slot) >= 0);
  include(0, 10_000);
  const first = bank.snapshot();
  for (let slot = 1; slot <= 10; slot++) {
    include(slot * 10_000, (slot + 1) * 10_000);
    bank.advanceTo(slot * 200);
  }
  const [last, knownAtLast] = [bank.snapshot(), known()];
  assert.ok(knownAtLast[0] > 20_000);
  for (const _ of range(2)) {
    bank.restore(first);
    assert.equal(known(), range(10_000));
    bank.restore(last);
    assert.equal(known(), knownAtLast);
  }
});

test("workers keep their copies across a restore, unless a program, a sysvar or an earlier slot comes back", () => {
  const bank = Bank.create();
  const account = { lamports: 1n, data: Buffer.of(1), owner: address(1), executable: false, rentEpoch: 0n };
  const snapshot = bank.snapshot();
  const dropsCopies = (change) => {
    change();
    const { generation } = bank.state;
    bank.restore(snapshot);
    return bank.state.generation !== generation;
  };
  assert.not(dropsCopies(() => bank.setAccount(address(2), account)));
  assert.ok(dropsCopies(() => bank.setAccount(address(2), { ...account, executable: true })));
  assert.ok(dropsCopies(() => bank.setAccount(Address.CLOCK_SYSVAR, account)));
  assert.ok(dropsCopies(() => bank.advanceTo(1)));
});

test("a snapshot of another bank is refused", () => {
  for (const snapshot of [Bank.create().snapshot(), { slot: 0 }, undefined])
    assert.throws(() => Bank.create().restore(snapshot), /not taken of this chain/);
});

test.run();
