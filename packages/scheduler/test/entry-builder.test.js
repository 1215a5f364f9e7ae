import fc from "fast-check";
import { test } from "uvu";
import * as assert from "uvu/assert";
import {
  Address,
  classifyKey,
  decodeBase58,
  KnownProgram,
  TransactionView,
} from "../../bindings/dist/internal.js";
import { EntryBuilder, TransactionTable } from "../dist/internal.js";
import { address } from "./support/core-driver.js";

const KEYS = [
  ...[Address.SYSTEM_PROGRAM, Address.UPGRADEABLE_LOADER, Address.VOTE_PROGRAM].map((each) =>
    decodeBase58(each),
  ),
  ...Array.from({ length: 12 }, (_, number) => Uint8Array.from(address(1 + number))),
];

/** A v0 transaction with any split of its keys into signers, writable and looked-up ones. */
const transaction = fc
  .record({
    keys: fc.oneof(
      { weight: 4, arbitrary: fc.shuffledSubarray(KEYS, { minLength: 2 }) },
      fc.array(fc.constantFrom(...KEYS), { minLength: 2 }),
    ),
    cuts: fc.array(fc.nat(99), { minLength: 5, maxLength: 5 }),
    programs: fc.array(fc.nat(99), { maxLength: 3 }),
  })
  .map(({ keys, cuts, programs }) => {
    const statics = 2 + (cuts[0] % (keys.length - 1));
    const signers = 1 + (cuts[1] % Math.min(statics, 3));
    const lookedUp = keys.slice(statics);
    const writable = cuts[2] % (lookedUp.length + 1);
    const indexes = (count) => [count, ...Array(count).fill(0)];
    const bytes = Uint8Array.from([
      ...[
        signers,
        ...new Uint8Array(64 * signers),
        0x80,
        signers,
        cuts[3] % signers,
        cuts[4] % (statics - signers + 1),
      ],
      ...[statics, ...Buffer.concat(keys.slice(0, statics)), ...new Uint8Array(32)],
      ...[programs.length, ...programs.flatMap((program) => [1 + (program % (statics - 1)), 0, 0])],
      ...(lookedUp.length === 0
        ? [0]
        : [1, ...KEYS[3], ...indexes(writable), ...indexes(lookedUp.length - writable)]),
    ]);
    return { bytes, keys, lookedUp: new Uint8Array(Buffer.concat(lookedUp)) };
  });

test("the builder locks what a resolved view says, refuses what that refuses, and leaks no reference", () => {
  const table = new TransactionTable(1);
  const builder = new EntryBuilder(table);
  const view = new TransactionView();
  const ids = new Int32Array(64);
  const texts = (keys) => keys.map(String).sort();
  const property = fc.property(transaction, ({ bytes, keys, lookedUp }) => {
    assert.is(view.parse(bytes), 0);
    table.accounts.acquireAll(lookedUp, 0, view.lookedUpCount, ids, 3);
    const reason = builder.addAccounts(view, ids, 3);
    assert.is(reason, view.resolve(lookedUp));
    if (reason !== 0) builder.discard();
    else {
      const entry = table.entries[builder.insert(false)];
      const listed = (start, end) =>
        texts([...table.lists.subarray(start, end)].map((id) => table.accounts.address(id)));
      const isRead = (key, index) => !view.isWritable(index) && classifyKey(key, 0) === KnownProgram.OTHER;
      assert.equal(
        listed(entry.listStart, entry.readsStart),
        texts(keys.filter((_, index) => view.isWritable(index))),
      );
      assert.equal(listed(entry.readsStart, entry.listEnd), texts(keys.filter(isRead)));
      table.delete(entry);
    }
    assert.is(table.accounts.size, 0);
  });
  fc.assert(property, { seed: 3, numRuns: 500 });
});

test.run();
