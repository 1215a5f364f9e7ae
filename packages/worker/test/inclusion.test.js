// Solana's rules for what enters a block.
import { NonceAccount, PublicKey, SystemProgram } from "@solana/web3.js";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { Address, ExecutionFlags } from "#bindings";
import { wire } from "../../../test/support/wire.js";
import {
  address,
  advanceNonce,
  funded,
  instruction,
  nonceAccount,
  nonceOf,
  pay,
  range,
  SOL,
  transaction,
  transfer,
  U64_MAX,
  unitLimit,
  unitPrice,
} from "./support/chain.js";
import { withPool } from "./support/manual-pack.js";
import { durableNonce } from "./support/serial.js";

const [alice, bob, carol, nobody, nonce, value, leader] = range(7, address);
const accounts = { ...funded([alice, bob, carol]), [nonce]: nonceAccount(alice, value) };
const START = 100 * SOL;
const FEE = 5000;
const nonced = (blockhash, instructions, payer = alice) =>
  transaction(payer, [advanceNonce(nonce, alice), ...instructions], { blockhash });

test("a blockhash is valid until 150 more blocks have followed it", () =>
  withPool({ accounts, slot: 10, workers: 2 }, async (pack) => {
    assert.equal(await pack.reasons([pay(alice, bob, 1, { blockhash: nobody })]), ["BLOCKHASH_NOT_FOUND"]);
    const { blockhash } = await pack.advance();
    const seen = [];
    for (const slot of [160, 161, 162]) {
      await pack.advance(slot);
      seen.push(
        await pack.reasons([pay(alice, bob, slot), pay(alice, bob, slot, { blockhash })], {
          worker: slot % 2,
        }),
      );
    }
    assert.equal(seen, [
      ["NONE", "NONE"],
      ["BLOCKHASH_NOT_FOUND", "NONE"],
      ["BLOCKHASH_NOT_FOUND", "BLOCKHASH_NOT_FOUND"],
    ]);
    assert.is(await pack.lamports(alice), START - 160 - 160 - 161 - 3 * FEE);
  }));

test("a message is included once: in a batch, across workers and slots, under another signature, and if it failed", () =>
  withPool({ accounts, workers: 2 }, async (pack) => {
    const [sound, failing] = [pay(alice, bob, 1), pay(alice, bob, 1000 * SOL)];
    const copies = [sound, failing, sound.with(1, 7), failing.with(64, 7)];
    const refused = range(4, () => "ALREADY_PROCESSED");
    assert.equal(await pack.reasons([sound, failing, ...copies]), ["NONE", "NONE", ...refused]);
    assert.equal(await pack.reasons(copies, { worker: 1 }), refused);
    await pack.advance(150);
    assert.equal(await pack.reasons(copies, { worker: 1 }), refused);
    assert.is(await pack.lamports(alice), START - 1 - 2 * FEE);
  }));

test("where any blockhash is accepted, a duplicate is known however old, also once the cache has grown", () =>
  withPool(
    { accounts, anyBlockhash: true, limits: { blockCost: Infinity, accountCost: Infinity } },
    async (pack) => {
      const template = Buffer.from(pay(alice, bob, 0, { blockhash: nobody }));
      const batch = (number) =>
        range(64, (position) => {
          const bytes = Buffer.from(template);
          bytes.writeUInt32LE(64 * number + position, bytes.length - 8);
          return bytes;
        });
      for (const number of range(700)) {
        pack.send(pack.batch(batch(number)));
        pack.session.allocator.free((await pack.next(pack.session.workers[0].replies)).responsesOffset);
        if (number === 0) await pack.advance(10_000);
      }
      assert.is((await pack.advance()).transactions, 699 * 64);
      for (const number of [0, 1, 699])
        assert.equal(
          await pack.reasons(batch(number)),
          range(64, () => "ALREADY_PROCESSED"),
        );
    },
  ));

test("a nonce advances to the value that the latest blockhash gives, whether its transaction succeeds or fails", () =>
  withPool({ accounts, workers: 2 }, async (pack, pool) => {
    const bodies = [[transfer(alice, bob, 7)], [transfer(alice, bob, 1000 * SOL)], [instruction(nobody)], []];
    let current = value;
    for (const [index, body] of bodies.entries()) {
      const [worker, next] = [index % 2, durableNonce(pool.blockhash)];
      const batch = [nonced(current, body), nonced(current, [transfer(alice, carol, 1)]), nonced(next, [])];
      assert.equal(await pack.reasons(batch, { worker }), [
        "NONE",
        "BLOCKHASH_NOT_FOUND",
        "BLOCKHASH_NOT_FOUND",
      ]);
      assert.is(nonceOf(await pool.getAccount(nonce)), next);
      await pack.advance();
      assert.equal(await pack.reasons([batch[0]], { worker: 1 - worker }), ["BLOCKHASH_NOT_FOUND"]);
      current = next;
    }
    assert.equal([await pack.lamports(alice), await pack.lamports(bob)], [START - 7 - 4 * FEE, START + 7]);
  }));

test("a nonce stays as it was if its transaction is left out, or fails while using a recent blockhash", () =>
  withPool({ accounts }, async (pack, pool) => {
    const failing = [transfer(alice, bob, 1000 * SOL)];
    assert.equal(await pack.reasons([nonced(value, failing)], { flags: ExecutionFlags.DROP_ON_FAILURE }), [
      "INSTRUCTION_ERROR",
    ]);
    assert.equal(await pack.reasons([nonced(value, [], nobody), nonced(pool.blockhash, failing)]), [
      "ACCOUNT_NOT_FOUND",
      "NONE",
    ]);
    assert.is(nonceOf(await pool.getAccount(nonce)), value);
    assert.equal(await pack.reasons([nonced(value, [])], { flags: ExecutionFlags.DROP_ON_FAILURE }), [
      "NONE",
    ]);
  }));

test("a nonce needs its authority's signature, the first place, and an account that is a current nonce", () => {
  const { data } = accounts[nonce];
  const impostors = [
    { data: data.with(0, 0) },
    { data: data.with(4, 0) },
    { data, owner: Address.TOKEN_PROGRAM },
    { data: Uint8Array.of(...data, 0) },
  ];
  const others = Object.fromEntries(
    impostors.map((account, index) => [address(50 + index), { lamports: SOL, ...account }]),
  );
  return withPool({ accounts: { ...accounts, ...others } }, async (pack) => {
    const drafts = [
      [advanceNonce(nonce, bob), transfer(alice, bob, 1)],
      [unitLimit(9000), advanceNonce(nonce, alice)],
      ...[...Object.keys(others), nobody].map((account) => [advanceNonce(account, alice)]),
    ];
    const reasons = await pack.reasons(
      drafts.map((draft) => transaction(alice, draft, { blockhash: value })),
    );
    assert.equal(
      reasons,
      range(7, () => "BLOCKHASH_NOT_FOUND"),
    );
  });
});

test("a nonce that a transaction creates serves from the next slot on, on another worker", () =>
  withPool({ accounts: funded([alice, bob]), workers: 2 }, async (pack, pool) => {
    await pack.advance();
    const [fromPubkey, noncePubkey] = [alice, nonce].map((each) => new PublicKey(each));
    const { instructions } = SystemProgram.createNonceAccount({
      fromPubkey,
      noncePubkey,
      authorizedPubkey: fromPubkey,
      lamports: SOL,
    });
    await pack.execute([transaction(alice, instructions)]);
    const created = NonceAccount.fromAccountData((await pool.getAccount(nonce)).data).nonce;
    assert.is(created, durableNonce(pool.blockhash));
    const use = [nonced(created, [transfer(alice, bob, 7)])];
    assert.equal(await pack.reasons(use, { worker: 1 }), ["BLOCKHASH_NOT_FOUND"]);
    await pack.advance(1000);
    assert.equal(await pack.reasons(use, { worker: 1 }), ["NONE"]);
    assert.is(await pack.lamports(bob), START + 7);
  }));

test("a fee payer must exist, be a wallet or a nonce account, cover the fee, and stay exempt from rent or end empty", () => {
  const [wallet, nonceRent] = [128 * 5080, 208 * 5080];
  const cases = [
    [{ lamports: 0 }, "ACCOUNT_NOT_FOUND"],
    [{ lamports: FEE - 1 }, "INSUFFICIENT_FUNDS_FOR_FEE"],
    [{ lamports: FEE }, "NONE"],
    [{ lamports: FEE + 1 }, "INSUFFICIENT_FUNDS_FOR_RENT"],
    [{ lamports: wallet + FEE - 1 }, "INSUFFICIENT_FUNDS_FOR_RENT"],
    [{ lamports: wallet + FEE }, "NONE"],
    [{ lamports: SOL, owner: Address.TOKEN_PROGRAM }, "INVALID_ACCOUNT_FOR_FEE"],
    [{ lamports: SOL, data: new Uint8Array(80) }, "INVALID_ACCOUNT_FOR_FEE"],
    [nonceAccount(alice, value, nonceRent + FEE - 1), "INSUFFICIENT_FUNDS_FOR_FEE"],
    [nonceAccount(alice, value, nonceRent + FEE), "NONE"],
    [{ lamports: U64_MAX }, "NONE"],
  ];
  const payers = cases.map(([account], index) => [address(50 + index), account]);
  return withPool(
    { accounts: [...payers, [Address.SYSTEM_PROGRAM, { lamports: SOL }]] },
    async (pack, pool) => {
      const reasons = await pack.reasons(payers.map(([payer]) => transaction(payer, [])));
      assert.equal(
        reasons,
        cases.map(([, reason]) => reason),
      );
      for (const [index, [payer, { lamports }]] of payers.entries()) {
        const paid = reasons[index] === "NONE" ? BigInt(FEE) : 0n;
        assert.is((await pool.getAccount(payer))?.lamports ?? 0n, BigInt(lamports) - paid);
      }
      assert.equal(await pack.reasons([wire({ keys: [Address.SYSTEM_PROGRAM] })]), [
        "INVALID_ACCOUNT_FOR_FEE",
      ]);
    },
  );
});

test("at a slot's end the leader gets half the base fees and all the priority fees, exactly, and can spend them", () =>
  withPool(
    { accounts: { ...accounts, [carol]: { lamports: U64_MAX } }, leader, workers: 2 },
    async (pack, pool) => {
      const priced = (payer, price) =>
        transaction(payer, [unitLimit(1_000_000), unitPrice(price), transfer(payer, bob, 1)]);
      const huge = 2n ** 60n + 1n;
      await pack.execute([
        pay(alice, bob, 1),
        pay(alice, bob, 1000 * SOL),
        priced(alice, 33),
        pay(nobody, bob, 1),
      ]);
      await pack.execute([priced(carol, huge)], { worker: 1 });
      assert.is(await pool.getAccount(leader), null);
      await pack.advance();
      await pack.advance();
      assert.is((await pool.getAccount(leader)).lamports, 4n * 2500n + 33n + huge);
      assert.is((await pool.getAccount(carol)).lamports, U64_MAX - huge - 5001n);
      assert.equal(await pack.reasons([pay(leader, bob, SOL)], { flags: ExecutionFlags.DROP_ON_FAILURE }), [
        "NONE",
      ]);
    },
  ));

test.run();
