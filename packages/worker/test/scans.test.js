import { isDeepStrictEqual } from "node:util";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { encodeBase58 } from "#bindings";
import { AccountList, Bank, BankCopy, completeAccount } from "../dist/internal.js";
import { address, range, seeded } from "./support/chain.js";

/** Ends a block that sets, changes and removes accounts of two owners. */
function endRandomBlock(bank, { below, pick }, writes) {
  for (const _ of range(writes)) {
    const data = new Uint8Array(below(200) === 0 ? 300_000 : pick([0, 3, 165])).fill(below(256));
    const account = completeAccount({ lamports: below(4), data, owner: address(below(2)) });
    // Some addresses differ only in their last byte.
    bank.setAccount(
      below(4) ? address(below(600)) : encodeBase58(new Uint8Array(32).fill(below(256), 31)),
      account,
    );
  }
  bank.advanceTo(bank.slot + 1);
}

function* select(copy, owner) {
  const list = new AccountList();
  const slot = yield* copy.scan((account) => account.addTo(list), owner);
  yield* list.sort();
  return [slot, [...list]];
}

test("overlapping scans each see one slot, through blocks, a restore, a sweep and a compaction", () => {
  const random = seeded(1);
  const bank = Bank.create();
  const copy = new BankCopy(bank);
  const { heap, accounts } = copy.bank.state;
  endRandomBlock(bank, random, 1000);
  const snapshot = bank.snapshot();
  const events = {
    60: () => bank.restore(snapshot),
    300: () => heap.free(heap.allocate(2 ** 25), 2 ** 25),
    400: () =>
      range(120_000, (index) => accounts.intern(new DataView(new Int32Array(8).fill(index + 1).buffer), 0)),
  };
  const scans = new Set();
  for (let step = 0; step < 500 || scans.size > 0; step++) {
    if (step < 500 && step % 50 === 0) {
      const owner = step % 100 === 0 ? undefined : address(1);
      const all = [...copy.bank.accounts()].filter(([, account]) => !owner || account.owner === owner);
      scans.add([select(copy, owner), [copy.bank.slot, all]]);
    }
    for (const scan of scans) {
      const { done, value } = scan[0].next();
      if (!done) continue;
      assert.ok(isDeepStrictEqual(value, scan[1]), `the scan of slot ${scan[1][0]}`);
      scans.delete(scan);
    }
    events[step]?.();
    if (step % 4 === 0) endRandomBlock(bank, random, 20);
  }
  assert.ok(copy.bank.state.generation > 0 && accounts.entries().length < 1000);
});

test("a visitor that throws ends its scan, and not the block that made it visit", () => {
  const bank = Bank.create();
  const copy = new BankCopy(bank);
  const random = seeded(2);
  endRandomBlock(bank, random, 500);
  let throws = false;
  const scan = copy.scan(() => {
    if (throws) throw new Error("too many");
  });
  scan.next();
  throws = true;
  endRandomBlock(bank, random, 500);
  assert.throws(() => scan.next(), /too many/);
});

test.run();
