import {
  createInitializeInterestBearingMintInstruction,
  ExtensionType,
  getMintLen,
  TOKEN_2022_PROGRAM_ID,
} from "@solana/spl-token";
import { AddressLookupTableProgram } from "@solana/web3.js";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { Address, encodeBase58 } from "#bindings";
import { u32, u64 } from "../../../test/support/wire.js";
import { address, createAccount, funded, instruction, memo, pay, SOL, transfer } from "./support/chain.js";
import { withPool } from "./support/manual-pack.js";

import { alice, bob, buffer, carol, everywhere, options, publicKey, succeed } from "./support/programs.js";

const { UPGRADEABLE_LOADER: LOADER, CLOCK_SYSVAR } = Address;

test("a lookup table serves from the slot after it is extended until 512 slots after it is deactivated", () =>
  withPool({ ...options, accounts: funded([alice, bob, carol]) }, async (pack, pool) => {
    const authority = publicKey(alice);
    const [create, lookupTable] = AddressLookupTableProgram.createLookupTable({
      authority,
      payer: authority,
      recentSlot: 9,
    });
    const extend = (entry) =>
      AddressLookupTableProgram.extendLookupTable({
        lookupTable,
        authority,
        payer: authority,
        addresses: [publicKey(entry)],
      });
    const through = (to) =>
      everywhere(pack, [transfer(alice, to, 1), memo("")], { tables: { [lookupTable]: [bob, carol] } });
    const NOT_FOUND = "ADDRESS_LOOKUP_TABLE_NOT_FOUND";

    await succeed(pack, 0, create, extend(bob));
    assert.is(await through(bob), NOT_FOUND);
    await pack.advance();
    await succeed(pack, 1, extend(carol));
    assert.equal([await through(bob), await through(carol)], ["NONE", NOT_FOUND]);
    await pack.advance(20);
    await succeed(pack, 2, AddressLookupTableProgram.deactivateLookupTable({ lookupTable, authority }));
    assert.is(await through(carol), "NONE");
    const closing = AddressLookupTableProgram.closeLookupTable({
      lookupTable,
      authority,
      recipient: authority,
    });
    await pack.advance(532);
    assert.equal([await through(carol), await everywhere(pack, [closing])], ["NONE", "INSTRUCTION_ERROR"]);
    await pack.advance();
    assert.is(await through(carol), NOT_FOUND);
    await succeed(pack, 0, closing);
    assert.is(await pool.getAccount(lookupTable), null);
    assert.equal([await pack.lamports(bob), await pack.lamports(carol)], [100 * SOL + 3, 100 * SOL + 6]);
  }));

let mints = 0;
/** The time that a program sees, which a new interest-bearing mint records. */
async function timeOn(pack, worker) {
  const account = address(5000 + mints++);
  const size = getMintLen([ExtensionType.InterestBearingConfig]);
  const initialize = createInitializeInterestBearingMintInstruction(
    publicKey(account),
    publicKey(alice),
    1,
    TOKEN_2022_PROGRAM_ID,
  );
  await succeed(
    pack,
    worker,
    createAccount(alice, account, SOL, size, Address.TOKEN_2022_PROGRAM),
    initialize,
  );
  return Number(Buffer.from((await pack.pool.getAccount(account)).data).readBigInt64LE(166 + 4 + 32));
}

test("the clock runs on from where it was set, and is the same on old workers, new ones and the host", () =>
  withPool({ ...options, accounts: funded([alice]) }, async (pack, pool) => {
    const setClock = (slot, time) =>
      pool.setAccount(CLOCK_SYSVAR, {
        lamports: SOL,
        owner: Address.SYSVAR_OWNER,
        data: Uint8Array.of(...u64(slot), ...new Uint8Array(24), ...u64(time)),
      });
    const times = async () => {
      const clock = Buffer.from((await pool.getAccount(CLOCK_SYSVAR)).data);
      assert.is(Number(clock.readBigUInt64LE(0)), pool.slot);
      return [await timeOn(pack, 0), await timeOn(pack, 1), Number(clock.readBigInt64LE(32))];
    };
    await timeOn(pack, 0);
    await pack.advance(60);
    assert.equal(await times(), [10, 10, 10]);
    await setClock(60, 7000);
    await pack.advance(70);
    assert.equal(await times(), [7002, 7002, 7002]);
    await setClock(100, 9000);
    await pack.advance(99);
    assert.equal(await times(), [9000, 9000, 9000]);
    await pack.advance(110);
    assert.equal(await times(), [9002, 9002, 9002]);
  }));

test("an account of 10 MiB is created on one worker, written on another, and closed on a third", () =>
  withPool({ ...options, accounts: funded([alice]) }, async (pack, pool) => {
    const size = 10 * 2 ** 20;
    await succeed(
      pack,
      0,
      createAccount(alice, buffer, 60 * SOL, size, LOADER),
      instruction(LOADER, [[buffer, "w"], [alice]], u32(0)),
    );
    for (const worker of [1, 2, 0]) {
      await succeed(
        pack,
        worker,
        instruction(
          LOADER,
          [
            [buffer, "w"],
            [alice, "s"],
          ],
          [...u32(1), ...u32(size - 40 + worker), ...u64(1), 7 + worker],
        ),
      );
    }
    const { data } = await pool.getAccount(buffer);
    assert.equal([data.length, encodeBase58(data, 5, 32), ...data.subarray(-3)], [size, alice, 7, 8, 9]);
    await succeed(
      pack,
      2,
      instruction(
        LOADER,
        [
          [buffer, "w"],
          [bob, "w"],
          [alice, "s"],
        ],
        u32(5),
      ),
    );
    assert.equal([await pool.getAccount(buffer), await pack.lamports(bob)], [null, 60 * SOL]);
    assert.equal(await pack.reasons([pay(alice, buffer, SOL), pay(buffer, bob, 1)]), ["NONE", "NONE"]);
  }));

test.run();
