// Bad bytes and bad messages through the real pool. A panic in LiteSVM would abort this file's process.
// TEST_SEED and FUZZ_ROUNDS make another or a longer run.
import { test } from "uvu";
import * as assert from "uvu/assert";
import { Address, ProcessedCode, TransactionRegion } from "#bindings";
import { key, u32, u64, wire } from "../../../test/support/wire.js";
import {
  address,
  BLOCKHASH,
  funded,
  nonceAccount,
  pay,
  range,
  SOL,
  seeded,
  tableAccount,
} from "./support/chain.js";
import { withPool } from "./support/manual-pack.js";
import { until } from "./support/scripted.js";

const ROUNDS = Number(process.env.FUZZ_ROUNDS ?? 200);
const { below, pick } = seeded(process.env.TEST_SEED ?? 1);
const [alice, bob] = range(2, address);
const { UPGRADEABLE_LOADER: LOADER } = Address;
const WELL_KNOWN = Object.values(Address);
const TABLE = 20;

const owned = (owner, data, executable = false) => ({
  lamports: 10 * SOL,
  owner,
  data: Uint8Array.from(data),
  executable,
});
const specimens = [
  nonceAccount(alice, BLOCKHASH),
  owned(LOADER, [...u32(1), 1, ...key(0), 1, 2, 3]),
  owned(LOADER, [...u32(2), ...key(7)], true),
  owned(LOADER, [...u32(3), ...u64(0), 1, ...key(0), 1, 2, 3]),
  owned(LOADER, new Uint8Array(36)),
  owned(Address.STAKE_PROGRAM, new Uint8Array(200)),
  owned(Address.VOTE_PROGRAM, new Uint8Array(3762)),
  owned(Address.TOKEN_PROGRAM, new Uint8Array(82).with(45, 1)),
  owned(Address.SYSTEM_PROGRAM, [], true),
  owned(Address.NATIVE_LOADER, [1], true),
];
const accounts = {
  ...funded(range(4, address), 1e6 * SOL),
  ...Object.fromEntries(specimens.map((account, index) => [address(4 + index), account])),
  [address(TABLE)]: tableAccount([...range(16, address), ...WELL_KNOWN]),
};

/** A well-formed call of any built-in program, with plausible data, on any accounts; then perhaps damaged. */
function randomTransaction() {
  const names = [
    ...new Set([
      below(4),
      ...range(1 + below(6), () => below(16)),
      ...range(1 + below(4), () => pick(WELL_KNOWN)),
    ]),
  ];
  const instructions = range(1 + below(2), () => {
    const fields = range(below(5), () =>
      pick([
        u32(below(9)),
        u64(below(300)),
        u64(SOL),
        [...key(below(16))],
        [...key(pick(WELL_KNOWN))],
        [below(256)],
      ]),
    );
    return {
      program: below(5) > 0 ? names.length - 1 : 1 + below(names.length - 1),
      accounts: range(below(9), () => below(names.length)),
      data: [...(below(3) > 0 ? u32(below(14)) : [below(40)]), ...fields.flat()],
    };
  });
  const header = [1 + below(names.length - 1), 0, below(2)];
  const lookups = below(3) === 0 ? [{ table: TABLE, writable: [below(45)] }] : [];
  const config = { units: 200_000, loaded: 2 ** 21, fee: below(1000) };
  const bytes = wire({ version: below(3) - 1, header, keys: names, instructions, lookups, config });
  for (let changes = below(2) * below(4); changes > 0; changes--)
    bytes[below(bytes.length)] = pick([0, 1, 0x80, 0xff, below(256)]);
  return below(40) === 0 ? bytes.subarray(0, below(bytes.length)) : bytes;
}

test("random and damaged transactions get the same answers from one worker as from three in turn, and kill none", async () => {
  const faults = [];
  const options = {
    accounts,
    slot: 5,
    anyBlockhash: true,
    onFault: ({ error }) => faults.push(error.message),
  };
  let included = 0;
  await withPool(options, (single) =>
    withPool({ ...options, workers: 3 }, async (several) => {
      for (let round = 0; round < ROUNDS; round++) {
        const [batch, flags] = [range(1 + below(42), randomTransaction), pick([0, 0, 1, 2, 3])];
        const [expected, actual] = await Promise.all([
          single.execute(batch, { flags }),
          several.execute(batch, { flags, worker: below(3) }),
          single.check(batch, 1 + below(15)),
        ]);
        assert.equal(actual.responses, expected.responses);
        included += expected.reasons.filter((reason) => reason === "NONE").length;
        for (const pack of [single, several]) pack.freeBatches();
        if (round % 8 === 0) await Promise.all([single.advance(), several.advance()]);
      }
      for (const name of range(16, address))
        assert.equal(await several.pool.getAccount(name), await single.pool.getAccount(name));
    }),
  );
  assert.equal(faults, []);
  assert.ok(included > 3 * ROUNDS);
});

test("messages and batch arrays of random bytes each get one reply", async () => {
  const faults = [];
  await withPool({ accounts, workers: 2, onFault: (fault) => faults.push(fault) }, async (pack) => {
    const { arena } = pack.session;
    const codes = new Set();
    for (let round = 0; round < 10 * ROUNDS; round++) {
      const batch = pack.batch(range(3, randomTransaction));
      const wild = (value) =>
        below(6) > 0
          ? value
          : pick([
              value + below(99) - 9,
              below(300),
              below(arena.bytes.length),
              2 ** 32 - 1,
              2 ** (32 + below(32)),
            ]);
      const region = new TransactionRegion(arena.buffer).at(batch.batchOffset + 16 * below(3));
      region.transactionOffset = wild(region.transactionOffset);
      region.transactionLength = wild(region.transactionLength);
      const garbled = { batchOffset: wild(batch.batchOffset), batchCount: wild(3) & 255 };
      const worker = below(2);
      pack.send(garbled, { worker, flags: wild(below(4)), maxWorkingSlot: Math.max(0, wild(0)) });
      pack.sendCheck(garbled, wild(below(16)));
      for (const reply of [await pack.reply(worker), await pack.checkReply()]) {
        assert.is(reply.batchCount, garbled.batchCount);
        codes.add(reply.processedCode);
      }
      pack.freeBatches();
    }
    assert.equal([...codes].sort(), [ProcessedCode.PROCESSED, ProcessedCode.INVALID]);
  });
  assert.equal(faults, []);
});

test("a pack that overwrites transactions in flight still gets its replies", () =>
  withPool({ accounts, limits: { blockCost: Infinity, accountCost: Infinity } }, async (pack) => {
    const { arena, workers } = pack.session;
    for (const round of range(10)) {
      pack.send(pack.batch(range(64, (index) => pay(alice, bob, 1e7 * SOL + 64 * round + index))));
      const inFlight = pack.owned.slice(1);
      for (
        const end = performance.now() + 20;
        workers[0].replies.pending() === 0 && performance.now() < end;
      ) {
        if (below(200) === 0) arena.bytes[pick(inFlight) + pick([0, 65, 68, 197, 199])] = 0xff;
      }
      assert.is((await pack.reply()).responses.length, 64);
      pack.freeBatches();
    }
  }));

test("a ring whose cursor is corrupt stops the pool with an error", async () => {
  let failure;
  await withPool({ accounts, workers: 2, onError: (error) => (failure = error) }, async (pack, pool) => {
    pack.session.packToCheck.publishCursor.move(0, 1e6);
    pack.send(pack.batch([]));
    await until(() => failure);
    assert.match(failure.message, /keeps failing: a ring of \d+ slots has cursors/);
    assert.equal([failure.code, failure.cause.code], ["ERR_WORKER_FAILED", "ERR_CORRUPT_MEMORY"]);
    assert.throws(() => pool.submit(pay(alice, bob, 1)), /keeps failing/);
    assert.is(await pack.lamports(alice), 1e6 * SOL);
    await pack.reply();
  });
});

test.run();
