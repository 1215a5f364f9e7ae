// Programs must be the same on every worker, whatever each has seen before.
import { isDeepStrictEqual } from "node:util";
import {
  createAssociatedTokenAccountIdempotentInstruction,
  getAssociatedTokenAddressSync,
} from "@solana/spl-token";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { Address, decodeBase58, ExecutionFlags } from "#bindings";
import { u32, u64 } from "../../../test/support/wire.js";
import {
  address,
  createAccount,
  funded,
  instruction,
  range,
  SOL,
  seeded,
  transfer,
} from "./support/chain.js";
import { withPool } from "./support/manual-pack.js";

import {
  alice,
  bob,
  buffer,
  bufferOf,
  carol,
  close,
  dataAddressOf,
  deploy,
  everywhere,
  extend,
  greet,
  MEMO,
  mint,
  options,
  program,
  programData,
  publicKey,
  shipped,
  succeed,
  TOKEN,
  unique,
  upgrade,
  upgradeable,
} from "./support/programs.js";

const { DROP_ON_FAILURE, ALL_OR_NOTHING } = ExecutionFlags;
const { UPGRADEABLE_LOADER: LOADER, TOKEN_PROGRAM, SYSTEM_PROGRAM, CLOCK_SYSVAR } = Address;

test("a program from the starting state runs under either loader, and one that is not an ELF file is refused", async () => {
  const fixed = { lamports: SOL, owner: Address.LOADER_V2, executable: true, data: MEMO };
  await withPool(
    { ...options, accounts: { ...funded([alice]), [bob]: fixed }, programs: { [program]: MEMO } },
    async (pack, pool) => {
      assert.is(await everywhere(pack, [greet, instruction(bob, [], [65])]), "NONE");
      await pool.setAccount(programData, upgradeable(program, TOKEN)[programData]);
      assert.is(await everywhere(pack, [greet]), "INSTRUCTION_ERROR");
      await pool.setAccount(program, { lamports: 0 });
      assert.is(await everywhere(pack, [greet]), "PROGRAM_ACCOUNT_NOT_FOUND");
    },
  );
  const error = await withPool({ programs: { [program]: MEMO.subarray(0, 99) } }).catch((thrown) => thrown);
  assert.match(error.message, "is not a Solana program");
});

test("a program that transactions deploy, extend, upgrade and close is the same on every worker", () =>
  withPool({ ...options, accounts: funded([alice]) }, async (pack, pool) => {
    assert.is(await everywhere(pack, [greet]), "PROGRAM_ACCOUNT_NOT_FOUND");
    await succeed(
      pack,
      0,
      createAccount(alice, buffer, SOL, 37 + MEMO.length, LOADER),
      instruction(LOADER, [[buffer, "w"], [alice]], u32(0)),
    );
    for (let at = 0; at < MEMO.length; at += 800) {
      const part = MEMO.subarray(at, at + 800);
      await succeed(
        pack,
        (at / 800) % 3,
        instruction(
          LOADER,
          [
            [buffer, "w"],
            [alice, "s"],
          ],
          [...u32(1), ...u32(at), ...u64(part.length), ...part],
        ),
      );
    }
    await succeed(
      pack,
      1,
      createAccount(alice, program, SOL, 36, LOADER),
      deploy(program, buffer, MEMO.length),
    );
    await pack.advance();
    assert.is(await everywhere(pack, [greet]), "NONE");

    await succeed(pack, 2, extend(program, TOKEN.length));
    await pack.advance();
    assert.is((await pool.getAccount(programData)).data.length, 45 + MEMO.length + TOKEN.length);
    assert.is(await everywhere(pack, [greet]), "NONE");

    await pool.setAccount(buffer, bufferOf(TOKEN));
    await succeed(pack, 0, upgrade());
    assert.is(await everywhere(pack, [greet]), "INSTRUCTION_ERROR");
    await pack.advance();
    await pool.setAccount(buffer, bufferOf(MEMO));
    await succeed(pack, 1, upgrade());
    await pack.advance();
    assert.is(await everywhere(pack, [greet]), "NONE");

    await succeed(pack, 2, close(program));
    assert.is(await pool.getAccount(programData), null);
    assert.is(await everywhere(pack, [greet]), "INSTRUCTION_ERROR");
    assert.is(await everywhere(pack, [transfer(alice, program, 1)]), "NONE");
    assert.ok((await pool.getAccount(program)).executable);
  }));

test("an upgrade or a closing that is not committed leaves no trace on its worker", () =>
  withPool(
    {
      ...options,
      accounts: {
        ...funded([alice]),
        ...upgradeable(program, [...MEMO, ...new Uint8Array(TOKEN.length)]),
        [buffer]: bufferOf(TOKEN),
      },
    },
    async (pack) => {
      for (const change of [upgrade(), close(program)]) {
        const reasons = await pack.reasons([unique([change]), unique([greet])], {
          flags: DROP_ON_FAILURE | ALL_OR_NOTHING,
        });
        assert.equal(reasons, ["ALL_OR_NOTHING_BATCH_FAILURE", "INSTRUCTION_ERROR"]);
        assert.is(await everywhere(pack, [greet]), "NONE");
        assert.equal(await pack.reasons([unique([change, transfer(alice, bob, 1000 * SOL)])]), ["NONE"]);
        assert.is(await everywhere(pack, [greet]), "NONE");
      }
    },
  ));

test("paying a closed program and the address of its data, also while closing it, aborts nothing", async () => {
  const revive = [transfer(alice, programData, SOL), transfer(alice, program, 1)];
  for (const steps of [
    [[close(program)], revive, revive],
    [[close(program), ...revive], revive],
  ]) {
    await withPool(
      { ...options, workers: 2, accounts: { ...funded([alice]), ...upgradeable(program, MEMO) } },
      async (pack) => {
        for (const instructions of steps) await succeed(pack, 0, ...instructions);
        assert.is(await pack.lamports(programData), 2 * SOL);
        assert.is.not(await everywhere(pack, [greet], { workers: [0, 1] }), "NONE");
      },
    );
  }
});

test("any order of loader instructions, payments and calls ends the same on one worker as on three that compile", () => {
  const { below, pick } = seeded(process.env.TEST_SEED ?? 1);
  const elves = [MEMO, shipped.get("Memo1UhkJRfHyvLMcVucJwxXeuD728EqVDDwQDxFMNo").data, [1, 2, 3]];
  const lives = range(Number(process.env.FUZZ_ROUNDS ?? 20), (life) =>
    range(5, (part) => address(20_000 + 5 * life + part)),
  );
  const accounts = funded([alice], 1e6 * SOL);
  for (const [id, ...buffers] of lives) {
    if (below(2)) Object.assign(accounts, upgradeable(id, [...MEMO, ...new Uint8Array(15_000)]));
    for (const each of buffers) accounts[each] = bufferOf(pick(elves));
  }
  const step = ([id, ...buffers], data = dataAddressOf(id)) =>
    pick([
      () => [createAccount(alice, id, SOL, 36, LOADER), deploy(id, pick(buffers), 20_000)],
      () => [upgrade(id, pick(buffers))],
      () => [extend(id, 10_240)],
      () => [close(id)],
      () => [
        instruction(
          LOADER,
          [
            [data, "w"],
            [alice, "w"],
            [alice, "s"],
          ],
          u32(5),
        ),
      ],
      () => [instruction(LOADER, [[data, "w"], [alice]], u32(0))],
      () => [transfer(alice, data, SOL)],
      () => [transfer(alice, id, SOL)],
      () => [instruction(id, [], [65])],
      () => [instruction(id, [], [65])],
    ])();
  return withPool({ ...options, workers: 1, accounts }, (single) =>
    withPool({ ...options, compile: "always", accounts }, async (several) => {
      for (const life of lives) {
        for (const _ of range(12)) {
          const batch = range(1 + below(3), () => unique(range(1 + below(2), () => step(life)).flat()));
          const flags = below(4);
          const replies = await Promise.all([
            single.execute(batch, { flags }),
            several.execute(batch, { flags, worker: below(3) }),
          ]);
          assert.equal(replies[1].responses, replies[0].responses);
          if (below(2)) await Promise.all([single.advance(), several.advance()]);
        }
        for (const each of [life[0], dataAddressOf(life[0])]) {
          const [expected, actual] = [
            await single.pool.getAccount(each),
            await several.pool.getAccount(each),
          ];
          assert.ok(isDeepStrictEqual(actual, expected), each);
        }
      }
    }),
  );
});

test("whether a program counts as just deployed depends on neither the batches nor the back ends", async () => {
  // Its program data names slot 0, so it counts once a transaction of that slot has locked both accounts.
  const inLiteSvm = instruction(Address.ED25519_PROGRAM, [], [0, 0]);
  const [call, lock, lockData] = [
    [greet, inLiteSvm],
    ...[program, programData].map((each) => [transfer(alice, each, 0)]),
  ];
  const accounts = { ...funded([alice]), ...upgradeable(program, MEMO) };
  for (const [compile, steps] of [
    ["always", [call, [...lock, ...lockData], [greet]]],
    ["never", [lock, call, lockData, [greet]]],
  ]) {
    await withPool({ ...options, workers: 1, slot: 0, compile, accounts }, async (pack) => {
      const batch = steps.map((instructions) => unique(instructions));
      const reasons = await pack.reasons(batch, { flags: DROP_ON_FAILURE });
      assert.equal(reasons, steps.map(() => "NONE").with(-1, "INSTRUCTION_ERROR"), compile);
      assert.is(await everywhere(pack, [greet], { workers: [0] }), "INSTRUCTION_ERROR");
    });
  }
});

const mintAccount = { lamports: SOL, owner: TOKEN_PROGRAM, data: new Uint8Array(82).with(45, 1) };
/** The associated token program calls the Token program for this. */
function createTokenAccount(owner) {
  const [payerKey, ownerKey, mintKey] = [alice, owner, mint].map(publicKey);
  return createAssociatedTokenAccountIdempotentInstruction(
    payerKey,
    getAssociatedTokenAddressSync(mintKey, ownerKey, true),
    ownerKey,
    mintKey,
  );
}

test("a program that is replaced by an invalid program cannot be called through another either", async () => {
  const endings = [
    (pack) =>
      pack.pool.setAccount(
        dataAddressOf(TOKEN_PROGRAM),
        upgradeable(TOKEN_PROGRAM, [1, 2, 3])[dataAddressOf(TOKEN_PROGRAM)],
      ),
    (pack) => pack.pool.setAccount(TOKEN_PROGRAM, { lamports: SOL }),
  ];
  for (const end of endings) {
    await withPool(
      {
        ...options,
        accounts: { ...funded([alice]), ...upgradeable(TOKEN_PROGRAM, TOKEN), [mint]: mintAccount },
      },
      async (pack) => {
        await succeed(pack, 1, createTokenAccount(bob));
        await end(pack);
        assert.is(await everywhere(pack, [createTokenAccount(carol)]), "INSTRUCTION_ERROR");
      },
    );
  }
});

test("what is built in comes back on every worker once a transaction removes the account that shadowed it", async () => {
  const drain = transfer(TOKEN_PROGRAM, bob, SOL);
  const cases = [
    [upgradeable(TOKEN_PROGRAM, MEMO), close(TOKEN_PROGRAM)],
    [{ [TOKEN_PROGRAM]: { lamports: SOL } }, drain],
  ];
  for (const [cover, removal] of cases) {
    await withPool(
      { ...options, accounts: { ...funded([alice]), ...cover, [mint]: mintAccount } },
      async (pack) => {
        assert.is(await everywhere(pack, [createTokenAccount(bob)], { workers: [1] }), "INSTRUCTION_ERROR");
        await succeed(pack, 0, removal);
        for (const worker of range(3)) await succeed(pack, worker, createTokenAccount(address(60 + worker)));
      },
    );
  }
});

test("a built-in program follows its program data in the store, whether or not a worker has seen it named", () =>
  withPool({ ...options, accounts: { ...funded([alice]), [mint]: mintAccount } }, async (pack, pool) => {
    const data = dataAddressOf(TOKEN_PROGRAM);
    const call = [instruction(TOKEN_PROGRAM, [], Buffer.from("zzz"))];
    for (const [elf, reason] of [
      [MEMO, "NONE"],
      [[1, 2, 3], "INSTRUCTION_ERROR"],
    ]) {
      await pool.setAccount(data, upgradeable(TOKEN_PROGRAM, elf)[data]);
      await succeed(pack, 0, transfer(alice, data, 1));
      assert.is(await everywhere(pack, call), reason);
    }
    await succeed(pack, 0, transfer(alice, TOKEN_PROGRAM, 1));
    assert.is(await everywhere(pack, call), "INSTRUCTION_ERROR");
  }));

test("executable accounts that are not valid programs can be called and paid without harm", () => {
  const owners = [
    SYSTEM_PROGRAM,
    TOKEN_PROGRAM,
    Address.NATIVE_LOADER,
    Address.LOADER_V1,
    Address.LOADER_V2,
    LOADER,
    Address.LOADER_V4,
    carol,
  ];
  const contents = [
    new Uint8Array(0),
    MEMO,
    Uint8Array.of(...u32(2), ...decodeBase58(bob)),
    Uint8Array.of(...u32(2), ...decodeBase58(CLOCK_SYSVAR)),
    Uint8Array.of(...new Uint8Array(48), ...MEMO),
  ];
  const pretenders = owners
    .flatMap((owner) =>
      contents.flatMap((data) =>
        [true, false].map((executable) => ({ lamports: SOL, owner, data, executable })),
      ),
    )
    .map((account, index) => [address(100 + index), account]);
  return withPool(
    { ...options, compile: "verify", accounts: [...Object.entries(funded([alice, bob])), ...pretenders] },
    async (pack, pool) => {
      for (const [id, account] of pretenders) {
        const runs =
          account.executable &&
          account.data === MEMO &&
          [Address.LOADER_V1, Address.LOADER_V2].includes(account.owner);
        await succeed(pack, 0, transfer(alice, id, 1));
        assert.is(
          (await everywhere(pack, [instruction(id, [], [65])], { workers: [0, 1] })) === "NONE",
          runs,
          JSON.stringify({ ...account, data: account.data.length }),
        );
        const { lamports, executable, owner } = await pool.getAccount(id);
        assert.equal([lamports, executable, owner], [BigInt(SOL + 1), account.executable, account.owner]);
      }
    },
  );
});

test.run();
