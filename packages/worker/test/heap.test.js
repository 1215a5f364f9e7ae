import { test } from "uvu";
import * as assert from "uvu/assert";
import { Bank, BankCopy, completeAccount } from "../dist/internal.js";
import { BankModel } from "./support/bank-model.js";
import { address, range, seeded } from "./support/chain.js";
import { exhaust } from "./support/exhaust.js";

const MIB = 2 ** 20;
const zeros = new Uint8Array(10 * MIB);
const accountOf = (length) => completeAccount({ lamports: 1, data: zeros.subarray(0, length) });
const REMOVED = completeAccount({ lamports: 0 });

function compact(bank) {
  const { heap } = bank.state;
  bank.setAccount(address(1000), REMOVED);
  const live = heap.liveWords;
  // Blocks that were freed, and never touched.
  heap.tryLock(0);
  heap.free(heap.allocate(20 * MIB), 20 * MIB);
  heap.unlock();
  assert.ok(heap.isFragmented);
  bank.setAccount(address(1000), REMOVED);
  assert.not(heap.isFragmented);
  return heap.liveWords - live;
}

test("compaction keeps accounts, hashes, costs, included messages and snapshots, and loses no block", () => {
  for (const seed of range(4)) {
    const random = seeded(seed);
    const bank = Bank.create();
    let model = new BankModel(random);
    const snapshots = [[bank.snapshot(), model.clone()]];
    compact(bank);
    for (const _ of range(12)) {
      for (const _ of range(random.below(40))) model.change(bank);
      if (random.below(3) === 0) snapshots.push([bank.snapshot(), model.clone()]);
      const { generation } = bank.state;
      assert.is(compact(bank), 0);
      assert.is.not(bank.state.generation, generation);
      model.assertEquals(bank);
      if (random.below(3) > 0) continue;
      const [snapshot, expected] = random.pick(snapshots);
      bank.restore(snapshot);
      model = expected.clone();
      model.assertEquals(bank);
    }
  }
});

test("blocks never overlap, also when a full heap splits its larger free ones", () => {
  const { below } = seeded(1);
  const { heap } = Bank.create().state;
  heap.tryLock(0);
  const room = heap.allocate(2 ** 20);
  heap.unlock();
  exhaust(heap, 1);
  heap.tryLock(0);
  heap.free(room, 2 ** 20);
  heap.commit();
  const blocks = new Map();
  for (const mark of range(3000)) {
    const words = 1 + below(2 ** below(11));
    const block = heap.allocate(words);
    assert.ok(block >= room && block + words <= room + 2 ** 20 && block % 16 === 0);
    assert.ok(heap.blockWords(words) < 1.25 * words + 16);
    heap.words.fill(mark, block, block + words);
    blocks.set(block, [mark, words]);
    if (below(3) > 0) continue;
    const [oldest, [, size]] = blocks.entries().next().value;
    blocks.delete(oldest);
    heap.free(oldest, size);
    heap.commit();
  }
  for (const [block, [mark, words]] of blocks)
    assert.ok(heap.words.subarray(block, block + words).every((word) => word === mark));
});

test("the space of removed accounts serves larger and smaller ones, in the bank and in its copy", () => {
  const { below } = seeded(2);
  const bank = Bank.create();
  const copy = new BankCopy(bank);
  let [next, live] = [0, []];
  for (const size of [10 * MIB, 20_000, 6 * MIB, MIB, 300_000, 3 * MIB, 70_000]) {
    const added = range(Math.ceil((40 * MIB) / size), () => address(next++));
    for (const each of added) bank.setAccount(each, accountOf(size));
    bank.advanceTo(bank.slot + 1);
    // Survivors lie between the gaps.
    const kept = added.filter(() => below(2 ** 20) * size < 2 ** 32);
    for (const each of added) if (!kept.includes(each)) bank.setAccount(each, REMOVED);
    live = live.concat(kept.map((each) => [each, size]));
    bank.advanceTo(bank.slot + 1);
  }
  for (const each of [bank, copy.bank]) {
    assert.ok(each.state.heap.memory.buffer.byteLength < 180 * MIB);
    for (const [kept, size] of live) assert.is(each.getAccount(kept).data.length, size);
  }
});

test.run();
