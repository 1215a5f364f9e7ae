// A failed call fails all its callers, and nothing runs afterwards. So the failing program is the last call made or one
// of its callers: the deepest one that had not returned. The inner instructions give that call chain; only the log
// shows which calls returned. Each source of evidence rules out candidates, and the answer is what remains.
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

/** A call that one program made to another. */
interface InnerInstructionEvidence {
  programIdIndex: number;
  /** 2 for a call made by the outer program. Older nodes did not record it. */
  stackHeight?: number | null;
}

/** The recorded results of an executed transaction. Omit, or give null for, what was not recorded. */
export interface FailureEvidence {
  /** The transaction's error, as Solana's RPC prints it. */
  err: TransactionError | null;
  /** The transaction's log messages. */
  logs?: readonly string[] | null;
  /** As RPC prints them: one entry per outer instruction that made calls. */
  innerInstructions?: readonly { index: number; instructions: readonly InnerInstructionEvidence[] }[] | null;
  /** Static keys, then writable and read-only looked-up ones. */
  accountKeys: readonly string[];
  /** The outer instructions. Each names its program by its position in `accountKeys`. */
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
 * `InstructionError`. It never guesses: a field that the evidence does not determine is null.
 *
 * @example
 * const program = "MemoSq4gqABAXKb96qnH8TysNcWxMyWCqXgDLGmfcHr";
 * const failure = attributeFailure({
 *   err: { InstructionError: [0, { Custom: 1 }] },
 *   accountKeys: [payer, program],
 *   instructions: [{ programIdIndex: 1 }],
 *   innerInstructions: [],
 * });
 * failure?.programAccountIndex; // => 1
 */
export function attributeFailure(evidence: FailureEvidence): Failure | null {
  const { err, accountKeys } = evidence;
  if (typeof err !== "object" || err === null || !("InstructionError" in err)) return null;
  const instructionIndex = Number(err.InstructionError[0]);
  const candidates = findCandidates(evidence, instructionIndex, err.InstructionError[1]);
  const agreed = candidates.every(({ address }) => address === candidates[0].address);
  const programAddress = (agreed ? candidates[0]?.address : undefined) ?? null;
  const programAccountIndex = programAddress === null ? -1 : accountKeys.indexOf(programAddress);
  return {
    instructionIndex,
    innerInstructionIndex: candidates.length === 1 ? candidates[0].innerIndex : null,
    programAddress,
    programAccountIndex: programAccountIndex < 0 ? null : programAccountIndex,
  };
}

/** The calls that may have raised the error, outermost first; none if nothing narrows them down. */
function findCandidates(
  evidence: FailureEvidence,
  instructionIndex: number,
  error: InstructionError,
): Call[] {
  const { accountKeys, innerInstructions } = evidence;
  const programs = evidence.instructions.map(({ programIdIndex }) => accountKeys[programIdIndex]);
  const outer: Call = { address: programs[instructionIndex], innerIndex: null };
  if (NEVER_CALL.has(outer.address)) return [outer];

  const inner =
    innerInstructions &&
    (innerInstructions.find(({ index }) => index === instructionIndex)?.instructions ?? []);
  const log = readLog(evidence.logs ?? [], programs, instructionIndex);
  if (!log.hasGaps && log.reached) {
    // The runtime can fail an outer instruction after its program has returned, without logging a line.
    if (log.failed === undefined) return [outer];
    // Balances are checked both as a callee returns and before the next call, and both failures produce the same log.
    const isAmbiguous =
      error === "UnbalancedInstruction" && !NEVER_UNBALANCED.has(log.justReturned ?? Address.SYSTEM_PROGRAM);
    return isAmbiguous ? [] : log.stack.slice(-1);
  }
  if (!inner) return log.hasGaps || log.failed !== undefined ? [] : [outer];

  // An "invoke" line is longer than its "success" line, so if every invoke survived truncation the stack is right.
  const sawEveryCall = log.reached && log.innerCalls === inner.length && error !== "UnbalancedInstruction";
  if (sawEveryCall && log.stack.length === 0) return [outer];
  return narrowByFailureLine(sawEveryCall ? log.stack : lastCallChain(outer, inner, accountKeys), log, error);
}

/** The last call and its callers. Without stack heights, any call may be one of those. */
function lastCallChain(
  outer: Call,
  inner: readonly InnerInstructionEvidence[],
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

/** A failure line that survived truncation belongs to the failing program or to one of its callers. */
function narrowByFailureLine(candidates: Call[], { failed }: LogReading, error: InstructionError): Call[] {
  const first = candidates.findIndex(({ address }) => address === failed);
  if (failed === undefined || first < 0) return candidates;
  const deeper = candidates.slice(first);
  if (typeof error !== "object" || !("Custom" in error)) return deeper;
  // Every caller logs a custom code with the same text, and the space left in a log only shrinks. So a deeper program's
  // line, which came earlier, can have been dropped only if its address is longer.
  return deeper.filter(({ address }) => address === failed || (address?.length ?? Infinity) > failed.length);
}
