// Every test runs at the top level, and by CPI in both ABIs.
import * as assert from "uvu/assert";
import { encodeBase58 } from "#bindings";
import { u32, u64 } from "../../../test/support/wire.js";
import { instruction, SOL, U64_MAX } from "../../worker/test/support/chain.js";
import { payer } from "./support/comparison.js";
import { ABIS } from "./support/script.js";
import {
  A,
  B,
  failed,
  newAddress,
  run,
  SYSTEM,
  scriptSuite,
  signing,
  writable,
} from "./support/script-chain.js";
import { addressWithSeed, System } from "./support/system-instructions.js";

const { test, chain } = scriptSuite("the System program");

const [IN_USE, TOO_POOR, TOO_LONG, SEED_MISMATCH] = [0, 1, 3, 5].map((code) => `Custom(${code})`);
const UNSIGNED = "MissingRequiredSignature";
const FIELDS = { lamports: SOL, space: 40, owner: B };
const FUNDER = signing(payer);

/** The fields and the accounts for a new address with a seed. */
function seeded(change = {}) {
  const fields = { ...FIELDS, base: newAddress(), seed: "seed", ...change };
  return { fields, target: addressWithSeed(fields), base: [fields.base, "s"] };
}

for (const abi of [undefined, ...ABIS]) {
  const it = (name, body) => test(`${name} (${abi ?? "top level"})`, body);
  /** The program that follows keeps a transfer from the back end for plain transfers. */
  function wrap(call) {
    if (abi === undefined) return [call, run(A)];
    const accounts = call.keys.map(({ pubkey, isSigner, isWritable }) => [
      `${pubkey}`,
      `${isSigner ? "s" : ""}${isWritable ? "w" : ""}`,
    ]);
    return run(A, [...accounts, SYSTEM], (script) => script.invoke(abi, call).digest());
  }
  const compiled = (call, error) => chain.compiled(wrap(call), error ? failed(error) : null);
  const refused = (call, error) => chain.refused(wrap(call), error ? failed(error) : null);

  it("a transfer moves up to the whole balance, from an account without data", async () => {
    const [from, to] = [
      await chain.create({ lamports: 2n ** 63n + 1n }),
      await chain.create({ owner: B, data: 9 }),
    ];
    const moving = (lamports, target = to) =>
      System.transfer([signing(from), writable(target)], { lamports });
    for (const lamports of [2n ** 63n + 2n, U64_MAX]) await compiled(moving(lamports), TOO_POOR);
    await compiled(moving(2n ** 63n + 1n, from));
    for (const lamports of [0n, 2n, 2n ** 32n - 1n, 2n ** 63n - 2n ** 32n]) await compiled(moving(lamports));
    assert.is(await chain.account(from), null);
    await compiled(moving(1), TOO_POOR);
    await compiled(System.transfer([signing(to), FUNDER], { lamports: 0 }), "InvalidArgument");
  });

  it("a transfer needs a signature, two writable accounts, and room for the sum", async () => {
    const [from, to, foreign] = [
      await chain.create(),
      await chain.create(),
      await chain.create({ owner: B }),
    ];
    const full = await chain.create({ lamports: U64_MAX - 1n });
    const moving = (accounts, lamports) => System.transfer(accounts, { lamports });
    await refused(moving([writable(from), writable(to)], 0), UNSIGNED);
    await refused(moving([[from, "s"], writable(to)], 0), "ReadonlyLamportChange");
    await refused(moving([signing(from), [to]], 0), "ReadonlyLamportChange");
    await refused(moving([signing(from)], 0), "MissingAccount");
    await compiled(moving([signing(foreign), writable(to)], 0));
    await refused(moving([signing(foreign), writable(to)], 1), "ExternalAccountLamportSpend");
    await refused(moving([signing(from), writable(full)], 2), "ArithmeticOverflow");
    await compiled(moving([signing(from), writable(full)], 1));
  });

  it("an account is created once, by a funder that can pay", async () => {
    const creating = (target, change, funder = FUNDER) =>
      System.create([funder, signing(target)], { ...FIELDS, ...change });
    for (const change of [{}, { space: 0 }, { owner: SYSTEM }, { lamports: 0 }])
      await compiled(creating(newAddress(), change));
    await compiled(creating(await chain.create({ lamports: 1 })), IN_USE);
    await compiled(creating(payer), IN_USE);
    await compiled(creating(newAddress(), { lamports: U64_MAX }), TOO_POOR);
    await compiled(creating(newAddress(), {}, signing(await chain.create({ data: 1 }))), "InvalidArgument");
    const itself = newAddress();
    await compiled(creating(itself, { lamports: 0 }, signing(itself)), "InvalidArgument");
    await chain.compiled(
      wrap(creating(newAddress(), { lamports: 1 })),
      "InsufficientFundsForRent { account_index: 1 }",
    );
  });

  it("creating needs both signatures, and a writable account of at most 10 MiB", async () => {
    await refused(System.create([FUNDER, writable(newAddress())], FIELDS), UNSIGNED);
    await refused(System.create([writable(await chain.create()), signing(newAddress())], FIELDS), UNSIGNED);
    await refused(System.create([FUNDER, [newAddress(), "s"]], FIELDS), "ReadonlyDataModified");
    for (const space of [10 * 2 ** 20 + 1, 2 ** 32, U64_MAX])
      await refused(System.create([FUNDER, signing(newAddress())], { ...FIELDS, space }), TOO_LONG);
  });

  it("an account with lamports can be created if that is allowed, without a funder if it needs none", async () => {
    const creating = (accounts, lamports) => System.createAllowPrefund(accounts, { ...FIELDS, lamports });
    await compiled(creating([signing(await chain.create({ lamports: 1 })), FUNDER], SOL));
    await compiled(creating([signing(await chain.create())], 0));
    await compiled(creating([signing(await chain.create({ data: 1 })), FUNDER], 1), IN_USE);
    await compiled(creating([signing(newAddress()), FUNDER], U64_MAX), TOO_POOR);
    await refused(creating([signing(await chain.create())], 1), "MissingAccount");
    await refused(creating([writable(await chain.create())], 0), UNSIGNED);
  });

  it("space is allocated in an empty account of the System program's", async () => {
    const allocating = async (state, role = "ws", space = 100) =>
      System.allocate([[await chain.create(state), role]], { space });
    await compiled(await allocating());
    await compiled(await allocating({}, "ws", 0));
    for (const state of [{ data: 1 }, { owner: B }]) await compiled(await allocating(state), IN_USE);
    await refused(await allocating({}, "w"), UNSIGNED);
    await refused(await allocating({}, "s", 0), "ReadonlyDataModified");
  });

  it("an account with zeroed data is assigned, and one that already has the owner is left alone", async () => {
    const assigning = async (state, role = "ws") =>
      System.assign([[await chain.create(state), role]], FIELDS);
    for (const state of [{}, { data: Buffer.alloc(50) }, { owner: B, data: 5 }])
      await compiled(await assigning(state));
    for (const state of [{ data: 5 }, { owner: A }])
      await refused(await assigning(state), "ModifiedProgramId");
    await refused(await assigning({}, "s"), "ModifiedProgramId");
    await refused(await assigning({}, "w"), UNSIGNED);
    await compiled(await assigning({ owner: B }, ""));
  });

  /** Each instruction that takes an address with a seed. */
  const WITH_SEED = [
    ({ fields, target, base }) => System.createWithSeed([FUNDER, writable(target), base], fields),
    ({ fields, target, base }) => System.allocateWithSeed([writable(target), base], fields),
    ({ fields, target, base }) => System.assignWithSeed([writable(target), base], fields),
    ({ fields, target, base }) => System.transferWithSeed([writable(target), base, FUNDER], fields),
  ];

  it("a base signs for its addresses with a seed of up to 32 bytes", async () => {
    for (const seed of ["", "é".repeat(16)])
      for (const [index, call] of WITH_SEED.entries()) {
        const given = seeded({ seed });
        if (index > 0) await chain.set(given.target, { lamports: 2 * SOL });
        await compiled(call(given));
        await compiled(call(given), [IN_USE, IN_USE, undefined, undefined][index]);
      }
    await compiled(WITH_SEED[0](seeded({ base: payer, seed: `${abi}` })));
    await compiled(WITH_SEED[3](seeded()), TOO_POOR);
  });

  it("an address with a seed must match, be signed for, and have a valid seed and owner", async () => {
    const marked = encodeBase58(Buffer.from("elevenbytesProgramDerivedAddress"));
    for (const call of WITH_SEED) {
      const given = seeded();
      await refused(call({ ...given, target: newAddress() }), SEED_MISMATCH);
      await refused(call({ ...given, base: [given.fields.base] }), UNSIGNED);
      await refused(call(seeded({ seed: "x".repeat(33) })), "Custom(0)");
      await refused(call(seeded({ seed: [0xff] })), "InvalidInstructionData");
      await refused(call(seeded({ owner: marked })), "Custom(2)");
    }
  });

  it("data may be too long, but not too short", async () => {
    const { fields, target, base } = seeded({ owner: SYSTEM, lamports: 0 });
    const calls = [
      ...WITH_SEED.map((call) => call({ fields: { ...fields, space: 0 }, target, base })),
      ...[System.create, System.assign, System.transfer, System.allocate, System.createAllowPrefund].map(
        (call) => call([signing(newAddress()), signing(newAddress())], fields),
      ),
    ];
    for (const call of calls) {
      await compiled({ ...call, data: Buffer.concat([call.data, Buffer.alloc(1300, 1)]) });
      await refused({ ...call, data: call.data.subarray(0, -1) }, "InvalidInstructionData");
    }
    await refused(instruction(SYSTEM, [FUNDER], [2, 0, 0]), "InvalidInstructionData");
  });

  it("the other instructions are declined", async () => {
    for (const tag of [5, 6, 7, 12, 14, 256 + 2]) {
      const { how } = await chain.send(wrap(instruction(SYSTEM, [FUNDER], [...u32(tag), ...u64(0)])));
      assert.is(how, "NATIVE_PROGRAM");
    }
  });
}

test.run();
