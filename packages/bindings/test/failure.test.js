import { createSolanaRpcFromTransport } from "@solana/kit";
import { Connection, PublicKey } from "@solana/web3.js";
import fc from "fast-check";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { corpusText, withCorpus } from "../../../test/support/corpus.js";
import { blockEntries, blockTransactions, MAINNET_BLOCKS } from "../../../test/support/transactions.js";
import { Address, attributeFailure, findFailure, isProgramError } from "../dist/internal.js";

const [A, B, C] = ["A".repeat(43), "B".repeat(44), "C".repeat(44)];
const KEYS = ["payer", A, B, C, Address.SYSTEM_PROGRAM, Address.ED25519_PROGRAM];
const CUSTOM = "failed: custom program error: 0x7";
const invoke = (program, height) => `Program ${program} invoke [${height}]`;
const success = (program) => `Program ${program} success`;
const failed = (program) => `Program ${program} ${CUSTOM}`;
const compiled = (program, stackHeight) => ({ programIdIndex: KEYS.indexOf(program), stackHeight });
const corpusReply = (name) => JSON.parse(corpusText(`txs/${name}.json`));

const failureAt = (instructionIndex, programAddress, innerInstructionIndex = null) => ({
  instructionIndex,
  innerInstructionIndex,
  programAddress,
  programAccountIndex: programAddress === null ? null : KEYS.indexOf(programAddress),
});

/** The last of `programs` fails; `calls` are its inner instructions, as `[program, stackHeight]`. */
function attribute(programs, logs, calls, error = { Custom: 7 }) {
  const index = programs.length - 1;
  return attributeFailure({
    err: { InstructionError: [index, error] },
    logs,
    innerInstructions: calls && [{ index, instructions: calls.map((call) => compiled(...call)) }],
    accountKeys: KEYS,
    instructions: programs.map((program) => compiled(program)),
  });
}

/** What the runtime keeps of a log under a limit in bytes: every line that still fits. */
function truncate(logs, limit) {
  const kept = [];
  let bytes = 0;
  for (const line of logs) {
    if (bytes + line.length < limit) {
      bytes += line.length;
      kept.push(line);
    } else if (!kept.includes("Log truncated")) kept.push("Log truncated");
  }
  return kept;
}

/** Less evidence may leave a field unknown, but never change it. */
function assertNeverWrong(found, truth) {
  for (const [field, value] of Object.entries(found))
    if (value !== null) assert.is(value, truth[field], field);
}

test("an error that is not an InstructionError has no failure", () => {
  for (const err of [null, "AccountNotFound", { InsufficientFundsForRent: { account_index: 1 } }]) {
    assert.is(
      attributeFailure({
        err,
        logs: [invoke(A, 1), success(A)],
        accountKeys: KEYS,
        instructions: [compiled(A)],
      }),
      null,
    );
  }
});

test("a caller that fails after its call returned is the failing program", () => {
  assert.equal(
    attribute([A], [invoke(A, 1), invoke(B, 2), success(B), failed(A)], [[B, 2]]),
    failureAt(0, A),
  );
});

test("inner instructions count from the failed outer instruction, nested and repeated ones included", () => {
  const earlier = [invoke(A, 1), invoke(B, 2), success(B), success(A)];
  const calls = [invoke(B, 2), invoke(C, 3), success(C), success(B), invoke(B, 2), invoke(C, 3), success(C)];
  const logs = [...earlier, invoke(A, 1), ...calls, failed(B), failed(A)];
  assert.equal(attribute([A, Address.ED25519_PROGRAM, A], logs), failureAt(2, B, 2));
});

test("lines that imitate the runtime's are ignored", () => {
  const forged = [
    failed(C),
    `x\n${failed(C)}`,
    `${C} ${CUSTOM}`,
    success(B),
    "Log truncated",
    "failed: 1",
    "success",
  ];
  const logs = [
    invoke(A, 1),
    invoke(B, 2),
    ...forged.map((text) => `Program log: ${text}`),
    failed(B),
    failed(A),
  ];
  assert.equal(attribute([A], logs), failureAt(0, B, 0));
});

test("an outer instruction that fails without a line is the failing program", () => {
  assert.equal(attribute([Address.ED25519_PROGRAM], []), failureAt(0, Address.ED25519_PROGRAM));
  assert.equal(attribute([A, B], [invoke(A, 1), success(A)], null, "UnsupportedProgramId"), failureAt(1, B));
  const returned = [invoke(A, 1), invoke(B, 2), success(B), success(A)];
  assert.equal(attribute([A], returned, [[B, 2]], "UnbalancedInstruction"), failureAt(0, A));
});

test("a call that the runtime refuses is the caller's failure", () => {
  const logs = [invoke(A, 1), `Program ${A} failed: Unsupported program id`];
  assert.equal(attribute([A], logs, [[B, 2]], "UnsupportedProgramId"), failureAt(0, A));
});

test("lamports that go missing around a call are attributed only if the callee cannot have lost them", () => {
  const around = (callee) => {
    const logs = [
      invoke(A, 1),
      invoke(callee, 2),
      success(callee),
      `Program ${A} failed: sum of account balances`,
    ];
    return attribute([A], logs, [[callee, 2]], "UnbalancedInstruction");
  };
  assert.equal(around(B), failureAt(0, null));
  assert.equal(around(Address.SYSTEM_PROGRAM), failureAt(0, A));
});

test("a truncated or absent log leaves unknown only what no other evidence determines", () => {
  const cut = [invoke(A, 1), invoke(B, 2), "Log truncated"];
  assert.equal(attribute([A], cut, [[B, 2]]), failureAt(0, null));
  assert.equal(attribute([A], cut.slice(0, 2)), failureAt(0, null));
  assert.equal(attribute([A], null), failureAt(0, null));
  assert.equal(attribute([A, C], cut, []), failureAt(1, C));
  assert.equal(attribute([Address.SYSTEM_PROGRAM], null), failureAt(0, Address.SYSTEM_PROGRAM));
  assert.equal(attribute([A], null, [[A, 2]]), failureAt(0, A));
  assert.equal(
    attribute([A], [invoke(A, 1), invoke(B, 2), success(B), "Log truncated"], [[B, 2]]),
    failureAt(0, A),
  );
  assert.equal(attribute([A], [...cut, failed(B), failed(A)], [[B, 2]]), failureAt(0, B, 0));
  // B's line is a byte longer than A's, and may have been dropped.
  assert.equal(attribute([A], [...cut, failed(A)], [[B, 2]]), failureAt(0, null));
});

test("in simulated executions a whole log gives the failing program, and a truncated log never gives a wrong one", () => {
  const tree = (depth) =>
    fc.record({
      program: fc.constantFrom(A, B, C),
      chatter: fc.constantFrom(0, 0, 30, 400),
      calls: depth === 0 ? fc.constant([]) : fc.array(tree(depth - 1), { maxLength: 2 }),
    });
  const property = fc.property(
    fc.array(tree(3), { minLength: 1, maxLength: 3 }),
    fc.nat(),
    (outers, chosen) => {
      const size = (call) => call.calls.reduce((sum, callee) => sum + size(callee), 1);
      let untilFailure = chosen % size(outers.at(-1));
      let truth;
      let calls;
      const logs = [];
      const run = ({ program, chatter, calls: callees }, height, mayFail) => {
        const innerIndex = height === 1 ? null : calls.push([program, height]) - 1;
        logs.push(invoke(program, height), ...(chatter ? [`Program log: ${"x".repeat(chatter)}`] : []));
        const survived = callees.every((callee) => run(callee, height + 1, mayFail));
        if (survived && mayFail && untilFailure-- === 0)
          truth = failureAt(outers.length - 1, program, innerIndex);
        logs.push(truth ? failed(program) : success(program));
        return !truth;
      };
      for (const [index, outer] of outers.entries()) {
        calls = [];
        run(outer, 1, index === outers.length - 1);
      }
      const programs = outers.map(({ program }) => program);
      for (const inner of [calls, calls.map(([program]) => [program, null]), null]) {
        assert.equal(attribute(programs, logs, inner), truth);
        for (let limit = 0; limit < logs.join("").length; limit += 23) {
          assertNeverWrong(attribute(programs, truncate(logs, limit), inner), truth);
        }
      }
    },
  );
  fc.assert(property, { seed: 3, numRuns: 150 });
});

const failedEntries = (name) => blockTransactions(name).filter(({ meta }) => meta.err?.InstructionError);

/**
 * Another way to the same answer, which builds no stack and counts no calls: the failure lines, read from the
 * end, go down the last inner instruction's chain of callers, and end at the failing program.
 */
function failureByCountingLines({ meta }) {
  const lines = meta.logMessages.filter(
    (line) => line.split(" ")[2] === "failed:" && !line.startsWith("Program log"),
  );
  const inner =
    meta.innerInstructions.find(({ index }) => index === meta.err.InstructionError[0])?.instructions ?? [];
  const position = inner.findLastIndex(({ stackHeight }) => stackHeight === lines.length);
  return { address: lines[0]?.split(" ")[1], innerIndex: position < 0 ? null : position, inner };
}

withCorpus(test)(
  "every mainnet failure is attributed as its inner instructions and failure lines have it",
  () => {
    const counts = MAINNET_BLOCKS.map((name) => {
      const count = { failed: 0, inCall: 0, afterCall: 0 };
      for (const entry of failedEntries(name)) {
        const failure = findFailure(entry);
        const { address, innerIndex, inner } = failureByCountingLines(entry);
        count.failed++;
        assert.equal([failure.programAddress, failure.innerInstructionIndex], [address, innerIndex]);
        if (innerIndex !== null) assert.is(failure.programAccountIndex, inner[innerIndex].programIdIndex);
        if (innerIndex !== null) count.inCall++;
        if (inner.length > 0 && innerIndex !== inner.length - 1) count.afterCall++;
      }
      return count;
    });
    assert.equal(counts, [
      { failed: 105, inCall: 11, afterCall: 15 },
      { failed: 99, inCall: 1, afterCall: 10 },
      { failed: 305, inCall: 42, afterCall: 71 },
    ]);
    assert.is(findFailure(corpusReply("rpc-failed-json-132196637")), null);
  },
);

withCorpus(test)("cutting a mainnet log anywhere never changes the failing program", () => {
  for (const entry of MAINNET_BLOCKS.flatMap(failedEntries).filter(
    ({ meta }) => meta.innerInstructions.length > 0,
  )) {
    const truth = findFailure(entry);
    for (let limit = 0; limit < entry.meta.logMessages.join("").length; limit += 199) {
      const meta = { ...entry.meta, logMessages: truncate(entry.meta.logMessages, limit) };
      assertNeverWrong(findFailure({ ...entry, meta }), truth);
    }
  }
});

withCorpus(test)("a reply gives the same failure in every encoding", () => {
  const [plain, parsed, encoded] = ["json", "jsonParsed", "base64"].map((encoding) =>
    blockEntries(`nonmainnet-147078735-${encoding}.json`).map((entry) => {
      // This block has no failure of its own, so each transaction's last instruction is given one.
      const last = entry.meta.logMessages.filter((line) => line.endsWith("invoke [1]")).length - 1;
      return findFailure({
        ...entry,
        meta: { ...entry.meta, err: { InstructionError: [last, "InvalidArgument"] } },
      });
    }),
  );
  assert.ok(plain.every(({ programAddress }) => programAddress !== null));
  assert.equal(parsed, plain);
  assert.equal(encoded, plain);
});

withCorpus(test)(
  "the objects that web3.js and Kit return give the failure that the raw reply does",
  async () => {
    for (const name of ["failed-cpi-432104870-64", "failed-cpi-432104870-448", "nonce-failed-432104870-18"]) {
      const stored = corpusReply(name);
      const envelope = { jsonrpc: "2.0", id: "1", result: { slot: 1, ...(stored.result ?? stored) } };
      const connection = new Connection("http://127.0.0.1", {
        fetch: async () => new Response(JSON.stringify(envelope)),
      });
      const kit = createSolanaRpcFromTransport(async () => envelope);
      const [signature] = envelope.result.transaction.signatures;
      const expected = findFailure(stored);
      assert.type(expected.programAddress, "string");
      const error = envelope.result.meta.err.InstructionError[1];
      for (const reply of [
        envelope,
        await connection.getTransaction(signature, { maxSupportedTransactionVersion: 0 }),
        await kit.getTransaction(signature, { encoding: "json" }).send(),
      ]) {
        assert.equal(findFailure(reply), expected);
        assert.is(isProgramError(reply, expected.programAddress, error.Custom), error.Custom !== undefined);
        assert.not(isProgramError(reply, Address.VOTE_PROGRAM));
      }
    }
  },
);

test("isProgramError asks for the program that raised a custom code, not the outer one", () => {
  const system = Address.SYSTEM_PROGRAM;
  const result = { err: { InstructionError: [0, { Custom: 0 }] }, failure: failureAt(0, system, 1) };
  assert.ok(isProgramError(result, system) && isProgramError(result, new PublicKey(system), 0));
  assert.not(isProgramError(result, system, 1) || isProgramError(result, A));
  assert.not(isProgramError({ ...result, err: { InstructionError: [0, "InvalidArgument"] } }, system));
  assert.not(isProgramError({ err: result.err }, system) || isProgramError({ err: null }, system));
});

test("a reply without a transaction gets a clear error", () => {
  for (const reply of [null, {}, { result: null }])
    assert.throws(() => findFailure(reply), /expected a getTransaction reply/);
  assert.throws(
    () => findFailure({ transaction: ["AAAA", "base64"], meta: { err: "x" } }),
    /not a well-formed/,
  );
});

test.run();
