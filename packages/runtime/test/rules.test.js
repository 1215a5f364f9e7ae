// The expected values are those of Agave 4.4's crates. Those of calls and genesis accounts were also seen on its validator.
import {
  createAssociatedTokenAccountInstruction,
  getAssociatedTokenAddressSync,
  NATIVE_MINT,
} from "@solana/spl-token";
import { AddressLookupTableProgram, SystemProgram } from "@solana/web3.js";
import { suite } from "uvu";
import * as assert from "uvu/assert";
import { Address, encodeBase58 } from "#bindings";
import { Bank, completeAccount } from "#worker";
import {
  address,
  createAccount,
  funded,
  instruction,
  nonceAccount,
  range,
  SOL,
  transaction,
  transfer,
} from "../../worker/test/support/chain.js";
import {
  alice,
  bob,
  bufferOf,
  carol,
  deploy,
  extend,
  MEMO,
  publicKey,
  upgrade,
} from "../../worker/test/support/programs.js";
import { Runtime } from "../dist/api/index.js";

const INCINERATOR = "1nc1nerator11111111111111111111111111111111";
const SLOT_HISTORY = "SysvarS1otHistory11111111111111111111111111";
const CONFIG = "Config1111111111111111111111111111111111111";
const [program, startingProgram, nonce, ...buffers] = range(6, (index) => address(100 + index));
const UNSUPPORTED = { InstructionError: [1, "UnsupportedProgramId"] };

let sent = 0;
const wire = (instructions, tables) =>
  transaction(alice, instructions, { blockhash: address(1000 + sent++), tables });
const call = (id) => [transfer(alice, bob, SOL), instruction(id, [], Buffer.from("a"))];

const test = suite("the newest rules");
let runtime;
const send = (instructions, tables) => runtime.submit(wire(instructions, tables), { logs: true });
/** Each worker has its own LiteSVM, so the call is repeated, and simulated too. */
async function errorOfCall(id) {
  const results = [
    await runtime.simulate(wire(call(id))),
    ...(await Promise.all(range(4, () => send(call(id))))),
  ];
  for (const { err } of results) assert.equal(err, results[0].err);
  return results[0].err;
}

test.before(async () => {
  runtime = await Runtime.start({
    workers: 2,
    sigverify: false,
    anyBlockhash: true,
    accounts: {
      ...funded([alice], 1000 * SOL),
      ...Object.fromEntries(buffers.map((buffer) => [buffer, bufferOf(MEMO)])),
      [nonce]: nonceAccount(alice, address(1)),
    },
    programs: { [startingProgram]: MEMO, [CONFIG]: MEMO },
  });
});
test.after(() => runtime.close());

test("a starting program can be called in slot 0, also after a transaction has named it as writable", async () => {
  assert.is((await send([transfer(alice, startingProgram, 1)])).err, null);
  assert.is(await errorOfCall(startingProgram), null);
});

test("a program cannot be called in the slot that deploys, upgrades or extends it", async () => {
  const create = createAccount(alice, program, SOL, 36, Address.UPGRADEABLE_LOADER);
  const changes = [
    [create, deploy(program, buffers[0], MEMO.length)],
    [upgrade(program, buffers[1])],
    [extend(program, 10_240)],
  ];
  for (const change of changes) {
    assert.is((await send(change)).err, null);
    assert.equal(await errorOfCall(program), UNSUPPORTED);
    assert.is((await send(call(program))).logs.at(-2), "Program is not deployed");
    await runtime.advanceSlot();
    assert.is(await errorOfCall(program), null);
  }
});

test("a call to the native loader does not load, and one to a buffer fails where it stands", async () => {
  const native = await send(call(Address.NATIVE_LOADER));
  assert.equal(
    [native.err, native.computeUnits, native.logs, native.fee],
    ["ProgramAccountNotFound", 0, [], 5000],
  );
  assert.is(await errorOfCall(bob), "InvalidProgramForExecution");
  assert.is(await errorOfCall(carol), "ProgramAccountNotFound");

  const before = await runtime.getAccount(buffers[2]);
  const { err, computeUnits, logs, failure } = await send(call(buffers[2]));
  assert.equal([err, computeUnits, failure.programAddress], [UNSUPPORTED, 150, buffers[2]]);
  assert.equal(logs.slice(-2), [
    "Program is not cached",
    `Program ${buffers[2]} failed: Unsupported program id`,
  ]);
  const earlier = await send([transfer(alice, bob, 2000 * SOL), instruction(buffers[2])]);
  assert.equal(earlier.err, { InstructionError: [0, { Custom: 1 }] });
  assert.equal(await runtime.getAccount(buffers[2]), before);
  assert.is((await send([upgrade(program, buffers[2])])).err, null);
});

test("Memo 4 is built in, and the Config program can be supplied", async () => {
  assert.is(await errorOfCall("Memo4c2pN8afCj432Lb7RMVKi9PbQnnW7ewFFaV3oAH"), null);
  assert.is(await errorOfCall(CONFIG), null);
});

test("wrapped SOL has its mint, which outlasts a simulation that writes it", async () => {
  const [owner, mint] = [publicKey(alice), NATIVE_MINT.toBase58()];
  for (let round = 0; round < 3; round++) {
    const { accounts } = await runtime.simulate(wire([transfer(alice, mint, 5)]));
    assert.is(accounts[mint].lamports, 1_000_000_005n);
  }
  const holding = getAssociatedTokenAddressSync(NATIVE_MINT, owner, true);
  assert.is(
    (await send([createAssociatedTokenAccountInstruction(owner, holding, owner, NATIVE_MINT)])).err,
    null,
  );
  const { lamports, data, owner: tokenProgram } = await runtime.getAccount(mint);
  assert.equal(
    [lamports, data.length, data[44], tokenProgram],
    [1_000_000_000n, 82, 9, Address.TOKEN_PROGRAM],
  );
});

test("the incinerator is emptied at the end of each slot", async () => {
  for (const lamports of [5, SOL]) {
    await send([transfer(alice, INCINERATOR, lamports)]);
    assert.is((await runtime.getAccount(INCINERATOR)).lamports, BigInt(lamports));
    await runtime.advanceSlot();
    assert.is(await runtime.getAccount(INCINERATOR), null);
  }
});

test("SlotHistory and RecentBlockhashes list the slots that have ended", async () => {
  await runtime.advanceSlot(203);
  const previous = runtime.blockhash;
  await runtime.advanceSlot();
  const recent = Buffer.from((await runtime.getAccount(Address.RECENT_BLOCKHASHES_SYSVAR)).data);
  assert.equal([recent.length, recent.readUInt32LE(0), recent.readUInt32LE(40)], [6008, 150, 5000]);
  assert.equal([encodeBase58(recent, 8, 32), encodeBase58(recent, 48, 32)], [runtime.blockhash, previous]);
  const history = Buffer.from((await runtime.getAccount(SLOT_HISTORY)).data);
  assert.equal([history.length, history.readBigUInt64LE(131_089)], [131_097, 204n]);
  assert.equal([...history.subarray(9 + 24, 9 + 27)], [0xff, 0x0f, 0]);

  // A transaction sees them too: it loads the whole list.
  const advance = SystemProgram.nonceAdvance({
    noncePubkey: publicKey(nonce),
    authorizedPubkey: publicKey(alice),
  });
  const limit = (bytes) =>
    instruction(Address.COMPUTE_BUDGET_PROGRAM, [], [4, bytes & 255, bytes >> 8, 0, 0]);
  assert.is((await send([limit(6000), advance])).err, "MaxLoadedAccountsDataSizeExceeded");
  assert.is((await send([limit(7000), advance])).err, null);
});

test("submit and simulate name the same fault of a lookup", async () => {
  const roles = { authority: publicKey(alice), payer: publicKey(alice) };
  const [create, key] = AddressLookupTableProgram.createLookupTable({
    ...roles,
    recentSlot: runtime.slot - 1,
  });
  const addresses = [publicKey(bob)];
  assert.is(
    (
      await send([
        create,
        AddressLookupTableProgram.extendLookupTable({ ...roles, lookupTable: key, addresses }),
      ])
    ).err,
    null,
  );
  const faults = {
    [key.toBase58()]: "INVALID_ADDRESS_LOOKUP_TABLE_INDEX",
    [nonce]: "INVALID_ADDRESS_LOOKUP_TABLE_OWNER",
    [carol]: "ADDRESS_LOOKUP_TABLE_NOT_FOUND",
  };
  for (const [table, reason] of Object.entries(faults)) {
    const bytes = wire([transfer(alice, bob, 1)], { [table]: [bob] });
    assert.equal(
      [(await runtime.simulate(bytes)).reason, (await runtime.submit(bytes)).reason],
      [reason, reason],
    );
  }
  await runtime.advanceSlot();
  assert.is((await send([transfer(alice, bob, 1)], { [key.toBase58()]: [bob] })).err, null);
});

test("the leader's fees are burnt unless its account can take them", () => {
  function balanceAfter(leader, account, reward) {
    const bank = Bank.create({ leader });
    if (account) bank.setAccount(leader, completeAccount(account));
    bank.state.heap.tryLock(0);
    bank.state.addToBlock({ ...bank.state.block, reward });
    bank.state.heap.unlock();
    bank.advanceTo(1);
    return bank.getAccount(leader)?.lamports;
  }
  assert.is(balanceAfter(bob, undefined, 650_239n), undefined);
  assert.is(balanceAfter(bob, undefined, 650_240n), 650_240n);
  assert.is(balanceAfter(bob, { lamports: 1 }, 5n), 6n);
  assert.is(balanceAfter(bob, { lamports: SOL, owner: Address.TOKEN_PROGRAM }, 5n), BigInt(SOL));
  for (const leader of [Address.RENT_SYSVAR, Address.TOKEN_PROGRAM, INCINERATOR])
    assert.is(balanceAfter(leader, undefined, BigInt(SOL)), undefined);
});

test("a block takes transactions up to its entry bytes, 10 MiB by default", async () => {
  assert.is(Bank.create().genesis.limits.entryBytes, 10_485_760);
  const payments = range(200, () => wire([transfer(alice, bob, SOL / 100)]));
  const limits = { entryBytes: 30 * payments[0].length + 10 };
  const small = await Runtime.start({
    workers: 2,
    sigverify: false,
    anyBlockhash: true,
    accounts: funded([alice]),
    limits,
  });
  const counts = [];
  for (const { slot } of await Promise.all(payments.map((bytes) => small.submit(bytes))))
    counts[slot] = (counts[slot] ?? 0) + 1;
  await small.close();
  assert.equal(counts, [30, 30, 30, 30, 30, 30, 20]);
});

test.run();
