// A plain LiteSVM has other sysvars than a chain does, so here the reference is a chain that compiles nothing.
import { suite } from "uvu";
import * as assert from "uvu/assert";
import { Address } from "#bindings";
import { key, u32, u64 } from "../../../test/support/wire.js";
import {
  advanceNonce,
  createAccount,
  instruction,
  nonceAccount,
  SOL,
} from "../../worker/test/support/chain.js";
import { payer } from "./support/comparison.js";
import { account, FREE, HEAP_END, INPUT, PROGRAM, RESULT, STACK } from "./support/script.js";
import {
  A,
  ABORTED,
  B,
  compile,
  failed,
  newAddress,
  printed,
  run,
  ScriptChain,
  SYSTEM,
  shown,
  writable,
} from "./support/script-chain.js";

const test = suite("sysvars");

/** Each syscall with the size and the alignment of its struct. */
const GETTERS = [
  ["sol_get_clock_sysvar", 40, 8],
  ["sol_get_rent_sysvar", 24, 8],
  ["sol_get_epoch_schedule_sysvar", 40, 8],
  ["sol_get_epoch_rewards_sysvar", 96, 16],
  ["sol_get_last_restart_slot", 8, 8],
];
const STAKE_HISTORY = "SysvarStakeHistory1111111111111111111111111";
const READABLE = [
  Address.CLOCK_SYSVAR,
  Address.RENT_SYSVAR,
  Address.SLOT_HASHES_SYSVAR,
  "SysvarEpochSchedu1e111111111111111111111111",
  "SysvarEpochRewards1111111111111111111111111",
  "SysvarLastRestartS1ot1111111111111111111111",
  STAKE_HISTORY,
];
const UNREADABLE = [
  Address.RECENT_BLOCKHASHES_SYSVAR,
  Address.INSTRUCTIONS_SYSVAR,
  "SysvarFees111111111111111111111111111111111",
  "SysvarS1otHistory11111111111111111111111111",
  SYSTEM,
];
const [OUT_OF_RANGE, NOT_FOUND] = [1, 2];
const HEAP = 64 * 1024;

const chains = [];
test.before(async () => {
  const options = { lamportsPerByte: 1234, slotsPerEpoch: 64, unixTime: 1_700_000_000 };
  for (const compile of ["always", "never"])
    chains.push(await new ScriptChain().start({ ...options, compile }));
});
test.after(() => Promise.all(chains.map((chain) => chain.close())));

async function expect(instructions, how, err = null, options = {}) {
  const bytes = compile(instructions, options);
  const [actual, expected] = await Promise.all(chains.map((chain) => chain.comparison.submit(bytes)));
  assert.equal(actual, { ...expected, how }, actual.logs.join("\n"));
  assert.is(actual.err, err);
  for (const { pubkey } of [instructions].flat().flatMap(({ keys }) => keys))
    assert.equal(await chains[0].account(`${pubkey}`), await chains[1].account(`${pubkey}`));
  return actual;
}

const set = (each, state) => Promise.all(chains.map((chain) => chain.set(each, state)));
const endSlot = (next) => Promise.all(chains.map((chain) => chain.comparison.engine.endSlot(next)));
const read = (script, id, offset, length, target = FREE) =>
  script.call("sol_get_sysvar", script.put(key(id)), target, offset, length).print(RESULT);

const getAll = run(A, [], (script) => {
  for (const [name, size] of GETTERS)
    script
      .fill(FREE, 0xee, 128)
      .call(name, FREE)
      .print(RESULT)
      .show(FREE, size + 8);
});

async function readAll() {
  await expect(getAll, "compiled");
  for (const id of READABLE) {
    // Programs see StakeHistory without the padding that clients get.
    const length = id === STAKE_HISTORY ? 8 : (await chains[0].account(id)).data.length;
    const reading = run(B, [id], (script) => {
      read(script, id, 0, length).digest(FREE, length).digest();
      for (const [offset, count] of [
        [length - 3, 3],
        [length, 0],
        [length - 3, 4],
        [length + 1, 0],
      ])
        read(script.store(FREE, -1), id, offset, count).show(FREE, 8);
    });
    const result = await expect(reading, "compiled", null, { heap: HEAP });
    assert.equal(printed(result), [0, 0, 0, OUT_OF_RANGE, OUT_OF_RANGE]);
  }
}

test(
  "each sysvar can be read as a struct with its padding, as bytes up to its end, and as an account",
  readAll,
);

test("the sysvars follow the slot and the epoch", async () => {
  const [before] = shown(await expect(getAll, "compiled"));
  for (const next of [undefined, 700]) {
    await endSlot(next);
    await readAll();
  }
  assert.not.equal(shown(await expect(getAll, "compiled"))[0], before);
});

test("a Clock that has been set is the one that programs read", async () => {
  const clock = await chains[0].account(Address.CLOCK_SYSVAR);
  const data = Buffer.from(clock.data);
  data.writeBigInt64LE(1_900_000_000n, 32);
  await set(Address.CLOCK_SYSVAR, { ...clock, data });
  assert.is(shown(await expect(getAll, "compiled"))[0].readBigInt64LE(32), 1_900_000_000n);
});

test("an account is exempt from rent at the chain's own rate", async () => {
  const creating = (lamports) => createAccount(payer, newAddress(), lamports, 10, A);
  await expect(creating(138 * 1234), "compiled");
  await expect(creating(138 * 1234 - 1), "compiled", "InsufficientFundsForRent { account_index: 1 }");
});

test("the other sysvars are not found", async () => {
  const result = await expect(
    run(A, [], (script) => UNREADABLE.map((id) => read(script, id, 0, 1))),
    "compiled",
  );
  assert.equal(new Set(printed(result)), new Set([NOT_FOUND]));
});

test("a struct's place must be aligned, writable and below the input", async () => {
  for (const [name, size, alignment] of GETTERS) {
    const get = (target) => run(A, [SYSTEM], (script) => script.call(name, target));
    for (const target of [STACK + alignment, HEAP_END - size]) await expect(get(target), "compiled");
    for (const target of [FREE + alignment / 2, HEAP_END - size + alignment, PROGRAM + 0x200, 0])
      await expect(get(target), "PROGRAM_FAULT", ABORTED);
    await expect(get(INPUT + 1024), "RULE_VIOLATION", ABORTED);
  }
});

test("the place for bytes must be writable and below the input, even if the sysvar is not found", async () => {
  for (const id of [Address.CLOCK_SYSVAR, SYSTEM]) {
    const reading = (target, length) => run(A, [SYSTEM], (script) => read(script, id, 0, length, target));
    await expect(reading(HEAP_END - 3, 3), "compiled");
    await expect(reading(0, 0), "compiled");
    await expect(reading(HEAP_END - 3, 4), "PROGRAM_FAULT", ABORTED);
    for (const length of [0, 1]) await expect(reading(account(0).data(), length), "RULE_VIOLATION", ABORTED);
  }
  const badId = run(A, [], (script) => script.call("sol_get_sysvar", HEAP_END - 31, FREE, 0, 0));
  await expect(badId, "PROGRAM_FAULT", ABORTED);
});

test("an offset beyond any region is declined", async () => {
  const reading = (offset) => run(A, [], (script) => read(script, Address.CLOCK_SYSVAR, offset, 1));
  await expect(reading(2 ** 32), "RULE_VIOLATION");
  await expect(reading(-1), "RULE_VIOLATION", failed("ArithmeticOverflow"));
});

test("a nonce advances once in a slot, at the top level or by CPI, and from its legacy version", async () => {
  const authority = newAddress();
  for (const [version, isCpi] of [
    [1, false],
    [1, true],
    [0, false],
  ]) {
    const nonce = newAddress();
    const state = nonceAccount(authority, A);
    state.data.set(u32(version));
    state.data.set(u64(7), 72);
    await set(nonce, state);
    const accounts = [writable(nonce), Address.RECENT_BLOCKHASHES_SYSVAR, [authority, "s"], SYSTEM];
    const direct = advanceNonce(nonce, authority);
    // As the first instruction, it would make this a nonce transaction.
    const advance = [
      run(A),
      isCpi ? run(A, accounts, (script) => script.invoke("rust", direct).digest()) : direct,
    ];
    await expect(advance, "compiled");
    await expect(advance, "RULE_VIOLATION", failed("Custom(7)", 1));
    await endSlot();
    await expect(advance, "compiled");
  }
});

test("a nonce advances only if it is initialized, writable and signed for", async () => {
  const authority = newAddress();
  const valid = nonceAccount(authority, A);
  const withWord = (at, value) => ({ ...valid, data: Uint8Array.from(valid.data).fill(value, at, at + 1) });
  const cases = [
    [{ state: withWord(4, 0) }, "InvalidAccountData"],
    [{ state: withWord(0, 2) }, "InvalidAccountData"],
    [{ state: { lamports: SOL } }, "InvalidAccountData"],
    [{ state: { ...valid, owner: A } }, "ExternalAccountDataModified"],
    [{ role: "" }, "InvalidArgument"],
    [{ signer: [authority] }, "MissingRequiredSignature"],
    [{ sysvar: Address.CLOCK_SYSVAR }, "InvalidArgument"],
  ];
  for (const [change, error] of cases) {
    const { state = valid, role = "w", signer = [authority, "s"] } = change;
    const nonce = newAddress();
    await set(nonce, state);
    const accounts = [[nonce, role], [change.sysvar ?? Address.RECENT_BLOCKHASHES_SYSVAR], signer];
    await expect([run(A), instruction(SYSTEM, accounts, u32(4))], "RULE_VIOLATION", failed(error, 1));
  }
});

test.run();
