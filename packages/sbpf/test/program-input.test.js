// What a program sees of its accounts, and what it may change.
import * as assert from "uvu/assert";
import { Address } from "#bindings";
import { key } from "../../../test/support/wire.js";
import { createAccount, range, SOL, transfer, U64_MAX, unitPrice } from "../../worker/test/support/chain.js";
import { payer } from "./support/comparison.js";
import { account, DATA, FREE, GROWTH, HEAP_END, INPUT_LENGTH, inputEnd, STACK } from "./support/script.js";
import {
  A,
  B,
  C,
  failed,
  newAddress,
  run,
  SYSTEM,
  scriptSuite,
  shown,
  signing,
  writable,
} from "./support/script-chain.js";

const { test, chain } = scriptSuite("a program's input");

const MIB = 2 ** 20;
const INCINERATOR = "1nc1nerator11111111111111111111111111111111";
const [FIRST, SECOND] = [account(0), account(1)];
const minimum = (length) => (128 + length) * 5080;
const showInput = (script) => script.print(DATA, INPUT_LENGTH).digest();
const belowRent = (index) => `InsufficientFundsForRent { account_index: ${index} }`;

test("accounts of every kind and length are laid out with their padding", async () => {
  const sized = [];
  for (const data of [0, 1, 7, 8, 9, 165, 5000]) sized.push(await chain.create({ owner: B, data }));
  const [missing, rich] = [newAddress(), await chain.create({ lamports: U64_MAX })];
  const programs = [A, B, SYSTEM, Address.TOKEN_PROGRAM, Address.MEMO_PROGRAM, Address.LOADER_V2];
  const lists = [[], sized, sized.map(writable), [signing(payer), [missing, "s"], rich], programs];
  for (const accounts of lists)
    for (const program of [A, B]) await chain.compiled(run(program, accounts, showInput));
});

test("a repeated account takes eight bytes, up to 255 accounts", async () => {
  const [one, two] = [await chain.create({ data: 3 }), await chain.create()];
  await chain.compiled(run(A, [one, writable(two), writable(one), two, [one, "s"]], showInput));
  await chain.compiled(run(B, [...range(253, () => one), two, two], showInput));
});

test("a reserved address and a called program are read-only, whatever the message says", async () => {
  const result = await chain.compiled(
    run(A, [SYSTEM, A].map(writable), (script) => script.show(FIRST.flags, 4).show(SECOND.flags, 4)),
  );
  for (const flags of shown(result)) assert.equal([...flags], [255, 0, 0, 1]);
});

test("a program sees nothing that an earlier instruction or transaction left", async () => {
  const [large, small] = [
    await chain.create({ owner: A, data: 9000 }),
    await chain.create({ owner: A, data: 3 }),
  ];
  const soil = (script) =>
    script
      .fill(STACK, 0xee, 4096)
      .fill(FREE, 0xee, HEAP_END - FREE)
      .fill(FIRST.data(9000), 0xee, GROWTH + 8);
  const look = (script) => showInput(script.digest(STACK, 4096).digest(FREE, HEAP_END - FREE));
  const accounts = [writable(large), writable(small), B];
  const atBothLevels = (inner, write) =>
    run(A, accounts, (script) => write(script.invoke("c", run(B, [inner], write))));
  const [soiling, looking] = [atBothLevels(large, soil), atBothLevels(small, look)];
  await chain.compiled([soiling, looking]);
  await chain.faults(run(A, [large], (script) => soil(script).load(0)));
  await chain.compiled([run(A, [small], look), looking]);
  await chain.compiled(soiling);
  await chain.faults(run(A, [small], (script) => script.show(inputEnd(0), 1)));
});

test("only lamports, data, length and owner are read back", async () => {
  const owned = await chain.create({ owner: A, data: 5 });
  const scribble = run(A, [owned, writable(payer), owned], (script) => {
    script
      .store(FIRST.flags, -1)
      .store(FIRST.key, 1)
      .store(SECOND.flags, 0)
      .fill(FIRST.data(5), 1, GROWTH + 11);
    script.fill(inputEnd(-40), 1, 40);
  });
  await chain.compiled([scribble, run(A, [owned, payer], showInput)]);
});

test("only the owner takes lamports, from a writable account, and any program adds them", async () => {
  const [owned, other] = [await chain.create({ owner: A }), await chain.create()];
  const moving = (accounts, lamports) => run(A, accounts, (script) => script.moveLamports(0, 1, lamports));
  for (const lamports of [1, 2 ** 32, 2 ** 32 - 1])
    await chain.compiled(moving([owned, other].map(writable), lamports));
  await chain.refused(moving([other, owned].map(writable), 1), failed("ExternalAccountLamportSpend"));
  await chain.refused(moving([owned, writable(other)], 1), failed("ReadonlyLamportChange"));
  await chain.refused(moving([writable(owned), other], 1), failed("ReadonlyLamportChange"));
});

test("lamports must balance exactly, even where the sum wraps around", async () => {
  const accounts = [];
  for (const lamports of [U64_MAX - 5n, 2n ** 62n])
    accounts.push(writable(await chain.create({ owner: A, lamports })));
  const adding = (first, second) =>
    run(A, accounts, (script) => script.add(FIRST.lamports, first).add(SECOND.lamports, second));
  for (const [first, second] of [
    [1, 0],
    [-1, 0],
    [-(2 ** 32), 1],
    [-(2n ** 61n), 2n ** 61n + 1n],
    [6, -6],
  ])
    await chain.refused(adding(first, second), failed("UnbalancedInstruction"));
  await chain.compiled(adding(5, -5));
  await chain.compiled(adding(-(2n ** 63n) - 1n, 2n ** 63n + 1n));
});

test("only the owner changes the data or its length, of a writable account", async () => {
  const owned = await chain.create({ owner: A, data: 100 });
  const changes = [
    (script) => script.add(FIRST.data(0), 1),
    (script) => script.add(FIRST.data(99), 1),
    (script) => script.add(FIRST.length, 1),
    (script) => script.add(FIRST.length, -1),
  ];
  for (const change of changes) {
    await chain.refused(run(B, [writable(owned)], change), failed("ExternalAccountDataModified"));
    await chain.refused(run(A, [owned], change), failed("ReadonlyDataModified"));
    await chain.compiled(run(A, [writable(owned)], change));
  }
  await chain.compiled(run(B, [owned], (script) => script.add(FIRST.data(), 1).add(FIRST.data(), -1)));
});

test("a failure keeps no change, and is reported before a broken rule", async () => {
  const owned = await chain.create({ owner: A, data: 8 });
  const change = (script) => script.store(FIRST.data(), 9).resize(0, 20).moveLamports(0, 1, 5);
  const accounts = [owned, payer].map(writable);
  await chain.compiled(
    [run(A, accounts, change), run(B, accounts, (script) => change(script).exit(4))],
    failed("Custom(4)", 1),
  );
});

test("data grows by at most 10 KiB in each instruction, and keeps what was written there", async () => {
  const owned = [writable(await chain.create({ owner: A, data: 5 }))];
  const growing = (bytes) =>
    run(A, owned, (script) => script.digest().fill(FIRST.data(10_000), 7, 9).add(FIRST.length, bytes));
  for (const bytes of [GROWTH + 1, 2 ** 31, 2 ** 32, -6])
    await chain.refused(growing(bytes), failed("InvalidRealloc"));
  await chain.compiled([growing(GROWTH), growing(GROWTH), growing(-2 * GROWTH), growing(GROWTH)]);
});

test("an account has at most 10 MiB, and a transaction adds at most 20 MiB", async () => {
  const [one, two, three] = range(3, newAddress);
  const creating = (each, space) => createAccount(payer, each, 100 * SOL, space, A);
  const growing = (each, bytes) => run(A, [writable(each)], (script) => script.add(FIRST.length, bytes));
  const undo = run(A, [], (script) => script.exit(1));
  const full = [creating(one, 10 * MIB - 1), creating(two, 10 * MIB), creating(three, 0)];
  await chain.compiled(
    [...full, growing(one, 1), growing(two, -1), growing(three, 1), undo],
    failed("Custom(1)", 6),
  );
  await chain.refused([full[0], growing(one, 2)], failed("InvalidRealloc", 1));
  await chain.refused([...full, growing(three, 2)], failed("MaxAccountsDataAllocationsExceeded", 3));
});

test("accounts that do not fit the VM's memory are declined", async () => {
  const accounts = range(2, newAddress);
  const creating = accounts.map((each) => createAccount(payer, each, 100 * SOL, 9 * MIB));
  const nested = (depth) =>
    run(A, [...accounts, A], (script) =>
      depth > 1 ? script.invoke("c", nested(depth - 1)) : script.exit(1),
    );
  await chain.compiled([...creating, nested(2)], failed("Custom(1)", 2));
  await chain.declined([...creating, nested(3)], "TOO_LARGE", failed("Custom(1)", 2));
});

test("the owner gives away a writable account whose data is all zero", async () => {
  const owned = await chain.create({ owner: A, data: 70 });
  const giving = (program, role, clear) =>
    run(program, [[owned, role]], (script) => clear(script.assign(0, C)));
  const clear = (script) => script.fill(FIRST.data(), 0, 70);
  const unclean = [
    (script) => script.fill(FIRST.data(), 0, 69),
    (script) => script.fill(FIRST.data(1), 0, 69),
    (script) => script.fill(FIRST.data(), 1, 70),
  ];
  for (const each of unclean) await chain.refused(giving(A, "w", each), failed("ModifiedProgramId"));
  await chain.compiled(run(A, [writable(owned)], clear));
  await chain.refused(giving(B, "w", clear), failed("ModifiedProgramId"));
  await chain.refused(giving(A, "", clear), failed("ModifiedProgramId"));
  await chain.compiled([
    giving(A, "w", clear),
    run(C, [writable(owned)], (script) => script.store(FIRST.data(), 1)),
  ]);
  assert.is((await chain.account(owned)).owner, C);
});

test("an account without lamports lasts until the transaction ends", async () => {
  const tidy = (script) => script.resize(0, 0).assign(0, SYSTEM);
  for (const [finish, isRevived] of [
    [() => {}, false],
    [() => {}, true],
    [tidy, false],
    [tidy, true],
  ]) {
    const owned = await chain.create({ owner: A, data: 20, lamports: SOL });
    const closing = run(A, [owned, payer].map(writable), (script) => finish(script.moveLamports(0, 1, SOL)));
    await chain.compiled([
      closing,
      run(B, [owned], showInput),
      ...(isRevived ? [transfer(payer, owned, SOL)] : []),
    ]);
    assert.is((await chain.account(owned)) !== null, isRevived);
    await chain.compiled(run(B, [owned], showInput));
  }
});

test("a program's account takes lamports, and no other change", async () => {
  const owned = await chain.create({ owner: A });
  const changing = (change) => run(A, [C, owned].map(writable), change);
  await chain.compiled(changing((script) => script.moveLamports(1, 0, 1)));
  await chain.refused(
    changing((script) => script.moveLamports(0, 1, 1)),
    failed("ExternalAccountLamportSpend"),
  );
  await chain.refused(
    changing((script) => script.add(FIRST.data(), 1)),
    failed("ExternalAccountDataModified"),
  );
  await chain.compiled(run(C));
});

test("an account ends empty or exempt from rent, unless it was short and is no worse off", async () => {
  const bank = await chain.create({ owner: A });
  const short = minimum(10) - 100_000;
  const cases = [
    // The balance, what is added to it, the new length, the new owner, and whether that is allowed.
    [minimum(10) + 1, -1, 10, A, true],
    [minimum(10), -1, 10, A, false],
    [minimum(10), 0, 11, A, false],
    [minimum(10), -5080, 9, A, true],
    [minimum(10), -5081, 9, A, false],
    [short, 0, 10, A, true],
    [short, 1, 10, A, true],
    [short, -1, 10, A, false],
    [short, -short, 10, A, true],
    [short, 0, 9, A, true],
    [short, -1, 9, A, false],
    [short, 50_000, 11, A, false],
    [short, 0, 10, B, false],
    [short, 100_000, 10, B, true],
  ];
  for (const [lamports, added, length, owner, isAllowed] of cases) {
    const owned = await chain.create({ owner: A, lamports, data: Buffer.alloc(10) });
    const change = (script) => script.moveLamports(1, 0, added).resize(0, length).assign(0, owner);
    await chain.compiled(run(A, [owned, bank].map(writable), change), isAllowed ? null : belowRent(1));
  }
});

test("a new account must be exempt from rent, except for the incinerator", async () => {
  const paying = (target, lamports) => [transfer(payer, target, lamports), run(A)];
  await chain.compiled(paying(newAddress(), minimum(0) - 1), belowRent(1));
  for (const lamports of [0, minimum(0)]) await chain.compiled(paying(newAddress(), lamports));
  await chain.compiled(paying(INCINERATOR, 1));
});

test("the payer's rent state is judged with the fee taken", async () => {
  const FEE = 5000;
  const cases = [
    [minimum(0) + FEE, 0, null],
    [minimum(0) + FEE, 1, belowRent(0)],
    [minimum(0) + FEE, minimum(0), null],
    [FEE, 0, null],
    [FEE, -1, belowRent(0)],
  ];
  const bank = await chain.create({ owner: A });
  for (const [lamports, spent, err] of cases) {
    const feePayer = await chain.create({ lamports });
    const refund = run(A, [bank, feePayer].map(writable), (script) =>
      script.moveLamports(0, 1, Math.max(0, -spent)),
    );
    await chain.compiled([transfer(feePayer, bank, Math.max(0, spent)), refund], err, { feePayer });
  }
});

test("the instructions sysvar lists every instruction, and names the one that is running", async () => {
  const sysvar = Address.INSTRUCTIONS_SYSVAR;
  const look = run(B, [writable(sysvar), [payer, "s"]], showInput);
  const calling = run(A, [sysvar, B, payer, writable(SYSTEM)], (script) =>
    showInput(script.invoke("rust", run(B, [sysvar], showInput))),
  );
  const result = await chain.compiled([
    look,
    unitPrice(1),
    calling,
    transfer(payer, newAddress(), SOL),
    look,
  ]);
  assert.is.not(result.logs[2], result.logs.at(-3));
  await chain.refused(
    run(A, [writable(sysvar)], (script) => script.write(FIRST.data(), key(1))),
    failed("ReadonlyDataModified"),
  );
});

test.run();
