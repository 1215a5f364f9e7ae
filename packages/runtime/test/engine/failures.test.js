// How failures that really happen in the svm executor are reported.
import { createAssociatedTokenAccountInstruction, getAssociatedTokenAddressSync } from "@solana/spl-token";
import { Ed25519Program, Keypair, PublicKey, Secp256k1Program } from "@solana/web3.js";
import { suite } from "uvu";
import * as assert from "uvu/assert";
import { Address } from "#bindings";
import { key } from "../../../../test/support/wire.js";
import {
  address,
  BLOCKHASH,
  funded,
  instruction,
  memo,
  pay,
  range,
  SOL,
  tableAccount,
  transaction,
  transfer,
  unitLimit,
} from "../../../worker/test/support/chain.js";
import { Runtime } from "../../dist/api/index.js";

const { SYSTEM_PROGRAM, TOKEN_PROGRAM, ASSOCIATED_TOKEN_PROGRAM } = Address;
const [alice, bob, unfunded, mint, table, nobody] = range(6, address);
const test = suite();
let runtime;

test.before(async () => {
  const accounts = {
    ...funded([alice, bob]),
    [mint]: { lamports: SOL, owner: TOKEN_PROGRAM, data: new Uint8Array(82).with(45, 1) },
    [table]: tableAccount([TOKEN_PROGRAM]),
  };
  runtime = await Runtime.start({
    accounts,
    blockhashes: [BLOCKHASH],
    slot: 5,
    workers: 2,
    sigverify: false,
  });
});
test.after(() => runtime.close());

function creation(funder, ofMint) {
  const [funderKey, owner, mintKey] = [funder, bob, ofMint].map((each) => new PublicKey(each));
  return createAssociatedTokenAccountInstruction(
    funderKey,
    getAssociatedTokenAddressSync(mintKey, owner, true),
    owner,
    mintKey,
  );
}

const keyAt = (bytes, index) =>
  new PublicKey(bytes.subarray(5 + 64 * bytes[0] + 32 * index).subarray(0, 32)).toBase58();

test("a failure inside a call names the inner program, in a result, a bundle and a simulation alike", async () => {
  const bytes = transaction(alice, [memo("first"), creation(unfunded, mint)]);
  const results = [
    await runtime.simulate(bytes),
    ...(await runtime.submitBundle([bytes])),
    await runtime.submit(bytes),
  ];
  for (const { err, failure } of results) {
    const { programAccountIndex, ...rest } = failure;
    assert.equal(err, { InstructionError: [1, { Custom: 1 }] });
    assert.equal(rest, { instructionIndex: 1, innerInstructionIndex: 1, programAddress: SYSTEM_PROGRAM });
    assert.is(keyAt(bytes, programAccountIndex), SYSTEM_PROGRAM);
  }
  assert.equal(
    results.map(({ reason }) => reason),
    [undefined, "INSTRUCTION_ERROR", undefined],
  );
});

test("a failing program that was looked up has its index after the static keys", async () => {
  const { failure } = await runtime.submit(
    transaction(alice, [creation(alice, bob)], { tables: { [table]: [TOKEN_PROGRAM] } }),
  );
  assert.equal(failure, {
    instructionIndex: 0,
    innerInstructionIndex: 0,
    programAddress: TOKEN_PROGRAM,
    programAccountIndex: 5,
  });
});

test("a caller that fails after its call has returned is named as the failing program", async () => {
  const { computeUnits } = await runtime.simulate(
    transaction(alice, [unitLimit(100_000), creation(alice, mint)]),
  );
  const { failure } = await runtime.submit(
    transaction(alice, [unitLimit(computeUnits - 1), creation(alice, mint)]),
  );
  assert.equal([failure.programAddress, failure.innerInstructionIndex], [ASSOCIATED_TOKEN_PROGRAM, null]);
});

test("errors that no program raised are printed as RPC prints them, pay their fee, and have no failure", async () => {
  const cases = [
    [transaction(alice, [instruction(nobody)]), "ProgramAccountNotFound"],
    [transaction(alice, [memo("x"), instruction(bob), instruction(nobody)]), "InvalidProgramForExecution"],
    [
      transaction(alice, [instruction(SYSTEM_PROGRAM), instruction(Address.INSTRUCTIONS_SYSVAR)]),
      "ProgramAccountNotFound",
    ],
    [pay(alice, nobody, 1), { InsufficientFundsForRent: { account_index: 1 } }],
    [
      transaction(alice, [instruction(Address.COMPUTE_BUDGET_PROGRAM, [], [4, 9, 0, 0, 0])]),
      "MaxLoadedAccountsDataSizeExceeded",
    ],
  ];
  for (const [bytes, expected] of cases) {
    const before = (await runtime.getAccount(alice)).lamports;
    const { err, failure, fee, costUnits, estimate } = await runtime.submit(bytes);
    assert.equal([err, failure, fee], [expected, undefined, 5000]);
    assert.ok(costUnits > 1000 && costUnits <= estimate.costUnits);
    assert.is((await runtime.getAccount(alice)).lamports, before - 5000n);
  }
});

test("precompiles verify their signatures, which cost a fee each", async () => {
  const message = Buffer.from("signed");
  const precompiles = [
    Ed25519Program.createInstructionWithPrivateKey({
      privateKey: Keypair.fromSeed(key(1)).secretKey,
      message,
    }),
    Secp256k1Program.createInstructionWithPrivateKey({ privateKey: key(1), message }),
  ];
  for (const sound of precompiles) {
    const forged = { ...sound, data: Buffer.concat([sound.data.subarray(0, -1), Buffer.of(0)]) };
    const [good, bad] = await Promise.all(
      [sound, forged].map((each) => runtime.submit(transaction(alice, [each, transfer(alice, bob, 1)]))),
    );
    assert.equal([good.err, good.fee, bad.fee], [null, 10_000, 10_000]);
    assert.equal(bad.err, { InstructionError: [0, { Custom: 2 }] });
    assert.is(bad.failure.programAddress, sound.programId.toBase58());
  }
});

test("a log that imitates LiteSVM's debug text does not change the cost", async () => {
  const run = (text) => runtime.submit(transaction(alice, [memo(text)]), { logs: true });
  const [plain, forged] = [
    await run("loaded_accounts_data_sizx: 9999999"),
    await run("loaded_accounts_data_size: 9999999"),
  ];
  assert.equal([forged.err, forged.costUnits], [null, plain.costUnits]);
});

test.run();
