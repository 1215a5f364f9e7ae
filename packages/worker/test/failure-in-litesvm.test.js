// Attribution on the logs of Agave's real runtime, in executions arranged so that the failing program is known.
import {
  createAssociatedTokenAccountInstruction,
  getAssociatedTokenAddressSync,
  NATIVE_MINT,
} from "@solana/spl-token";
import { ComputeBudgetProgram, PublicKey, Transaction } from "@solana/web3.js";
import { FailedTransactionMetadata, LiteSvm } from "litesvm/dist/internal.js";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { Address, attributeFailure } from "#bindings";
import { key } from "../../../test/support/wire.js";

const [payer, pauper] = [0, 1].map((name) => new PublicKey(key(name)));
const svm = new LiteSvm();
svm.setSigverify(false);
svm.withNativeMints();
svm.airdrop(payer.toBytes(), 10n ** 10n);

const createAccount = (funder, mint = NATIVE_MINT) =>
  createAssociatedTokenAccountInstruction(
    funder,
    getAssociatedTokenAddressSync(mint, payer, true),
    payer,
    mint,
  );
const memo = (text) => ({
  programId: new PublicKey(Address.MEMO_PROGRAM),
  keys: [],
  data: Buffer.from(text),
});

/** `[outer index, program, inner index]` of the failure, or null on success. */
function failureOf(instructions, logLimit = 10_000) {
  svm.setLogBytesLimit(BigInt(logLimit));
  const transaction = new Transaction({ feePayer: payer, recentBlockhash: svm.latestBlockhash() }).add(
    ...instructions,
  );
  const result = svm.simulateVersionedTransaction(transaction.serialize({ requireAllSignatures: false }));
  if (!(result instanceof FailedTransactionMetadata)) return null;
  const message = transaction.compileMessage();
  const { code } = result.err().err();
  const failure = attributeFailure({
    err: { InstructionError: [result.err().index, code === undefined ? "GenericError" : { Custom: code }] },
    logs: result.meta().logs(),
    innerInstructions: result
      .meta()
      .innerInstructions()
      .map((calls, index) => ({
        index,
        instructions: calls.map((call) => ({
          programIdIndex: call.instruction().programIdIndex(),
          stackHeight: call.stackHeight(),
        })),
      })),
    accountKeys: message.accountKeys.map(String),
    instructions: message.instructions,
  });
  return [failure.instructionIndex, failure.programAddress, failure.innerInstructionIndex];
}

test("an unfunded account creation fails in the System program, and one of no mint in the Token program", () => {
  assert.equal(failureOf([createAccount(pauper)]), [0, Address.SYSTEM_PROGRAM, 1]);
  assert.equal(failureOf([memo("a"), createAccount(payer, pauper)]), [1, Address.TOKEN_PROGRAM, 0]);
});

test("as the compute limit grows, the failure moves between the caller and each of its calls in turn", () => {
  const attributions = [];
  for (let units = 200; units < 100_000; units += 25) {
    const found = failureOf([ComputeBudgetProgram.setComputeUnitLimit({ units }), createAccount(payer)]);
    if (found === null) break;
    if (String(attributions.at(-1)) !== String(found)) attributions.push(found);
  }
  const caller = [1, Address.ASSOCIATED_TOKEN_PROGRAM, null];
  const calls = [Address.TOKEN_PROGRAM, Address.SYSTEM_PROGRAM, Address.TOKEN_PROGRAM, Address.TOKEN_PROGRAM];
  assert.equal(attributions, [caller, ...calls.flatMap((program, index) => [[1, program, index], caller])]);
});

test("a memo that imitates the runtime's lines does not change the result", () => {
  const forged = memo(`x\nProgram ${Address.TOKEN_PROGRAM} failed: custom program error: 0x1\nLog truncated`);
  assert.equal(failureOf([forged, createAccount(pauper)]), [1, Address.SYSTEM_PROGRAM, 1]);
});

test("under every log limit the answer is the true one or unknown", () => {
  const instructions = [memo("m".repeat(200)), createAccount(pauper)];
  const answers = new Set();
  for (let limit = 0; limit < 2500; limit += 7) answers.add(JSON.stringify(failureOf(instructions, limit)));
  assert.equal([...answers], ["[1,null,null]", `[1,"${Address.SYSTEM_PROGRAM}",1]`]);
});

test.run();
