// A failed call fails all its callers, and nothing runs afterwards. So the culprit is the last call made or one
// of its callers, and it is the deepest of those that had not returned. The inner instructions give that chain;
// only the log tells who returned. Each piece of evidence strikes out suspects, and what remains is the answer.
import { Address } from "../addresses/well-known.js";
import type { InstructionError, TransactionError } from "../errors/transaction-error.js";
import { type Call, type LogReading, PRECOMPILES, readLog } from "./program-log.js";

/** Which program raised a transaction's `InstructionError`. */
export interface Failure {
  /** The outer instruction, as in the error. */
  instructionIndex: number;
  /** The position in that instruction's inner instructions; null if the outer program failed, or if unknown. */
  innerInstructionIndex: number | null;
  /** The program's address; null if it cannot be known. */
  programAddress: string | null;
  /** The program's position among the transaction's accounts, looked-up ones included; null if unknown. */
  programAccountIndex: number | null;
}

interface InnerInstruction {
  programIdIndex: number;
  /** 2 for a call made by the outer program. Older nodes did not record it. */
  stackHeight?: number | null;
}

/** What an executed transaction left behind. Leave out, or give null for, what was not recorded. */
export interface FailureEvidence {
  err: TransactionError | null;
  logs?: readonly string[] | null;
  /** As RPC prints them: one entry per outer instruction that made calls. */
  innerInstructions?: readonly { index: number; instructions: readonly InnerInstruction[] }[] | null;
  /** Static keys, then writable and read-only looked-up ones. */
  accountKeys: readonly string[];
  instructions: readonly { programIdIndex: number }[];
}

const NEVER_CALL: ReadonlySet<string | undefined> = new Set([
  ...PRECOMPILES,
  Address.SYSTEM_PROGRAM,
  Address.COMPUTE_BUDGET_PROGRAM,
]);
const NEVER_UNBALANCED: ReadonlySet<string> = new Set([
  Address.SYSTEM_PROGRAM,
  Address.TOKEN_PROGRAM,
  Address.TOKEN_2022_PROGRAM,
  Address.ASSOCIATED_TOKEN_PROGRAM,
]);

/**
 * The program that raised `err`, which may be one that the failed instruction called. Null unless `err` is an
 * `InstructionError`. It never guesses: a field that the evidence leaves open is null.
 */
export function attributeFailure(evidence: FailureEvidence): Failure | null {
  const { err, accountKeys } = evidence;
  if (typeof err !== "object" || err === null || !("InstructionError" in err)) return null;
  const instructionIndex = Number(err.InstructionError[0]);
  const suspects = findSuspects(evidence, instructionIndex, err.InstructionError[1]);
  const agreed = suspects.every(({ address }) => address === suspects[0].address);
  const programAddress = (agreed ? suspects[0]?.address : undefined) ?? null;
  const programAccountIndex = programAddress === null ? -1 : accountKeys.indexOf(programAddress);
  return {
    instructionIndex,
    innerInstructionIndex: suspects.length === 1 ? suspects[0].innerIndex : null,
    programAddress,
    programAccountIndex: programAccountIndex < 0 ? null : programAccountIndex,
  };
}

/** The calls that may have raised the error, outermost first; none if nothing narrows them down. */
function findSuspects(evidence: FailureEvidence, instructionIndex: number, error: InstructionError): Call[] {
  const { accountKeys, innerInstructions } = evidence;
  const programs = evidence.instructions.map(({ programIdIndex }) => accountKeys[programIdIndex]);
  const outer: Call = { address: programs[instructionIndex], innerIndex: null };
  if (NEVER_CALL.has(outer.address)) return [outer];

  const inner =
    innerInstructions &&
    (innerInstructions.find(({ index }) => index === instructionIndex)?.instructions ?? []);
  const log = readLog(evidence.logs ?? [], programs, instructionIndex);
  if (!log.hasGaps && log.reached) {
    // An outer instruction can be refused after its program has returned, with no line to say so.
    if (log.failed === undefined) return [outer];
    // Balances are checked both as a callee returns and before the next call, and the two log alike.
    const eitherSide =
      error === "UnbalancedInstruction" && !NEVER_UNBALANCED.has(log.justReturned ?? Address.SYSTEM_PROGRAM);
    return eitherSide ? [] : log.stack.slice(-1);
  }
  if (!inner) return log.hasGaps || log.failed !== undefined ? [] : [outer];

  // An invocation's line is longer than its line of success, so with every call in sight the stack is sound.
  const sawEveryCall = log.reached && log.innerCalls === inner.length && error !== "UnbalancedInstruction";
  if (sawEveryCall && log.stack.length === 0) return [outer];
  return narrowByFailureLine(sawEveryCall ? log.stack : lastCallChain(outer, inner, accountKeys), log, error);
}

/** The last call and its callers. Without stack heights, any call may be one of those. */
function lastCallChain(
  outer: Call,
  inner: readonly InnerInstruction[],
  accountKeys: readonly string[],
): Call[] {
  const chain = [outer];
  const hasHeights = inner.every(({ stackHeight }) => (stackHeight ?? 0) >= 2);
  for (const [innerIndex, { programIdIndex, stackHeight }] of inner.entries()) {
    const depth = hasHeights ? Number(stackHeight) - 1 : chain.length;
    chain.splice(depth, Infinity, { address: accountKeys[programIdIndex], innerIndex });
  }
  return chain;
}

/** A failure line that outlived the truncation is the culprit's, or one of its callers'. */
function narrowByFailureLine(suspects: Call[], { failed }: LogReading, error: InstructionError): Call[] {
  const first = suspects.findIndex(({ address }) => address === failed);
  if (failed === undefined || first < 0) return suspects;
  const deeper = suspects.slice(first);
  if (typeof error !== "object" || !("Custom" in error)) return deeper;
  // Every caller repeats a custom code in the same words, and the room in a log only shrinks. So a deeper
  // program's line, which came earlier, can have been dropped only if its address is longer.
  return deeper.filter(({ address }) => address === failed || (address?.length ?? Infinity) > failed.length);
}
