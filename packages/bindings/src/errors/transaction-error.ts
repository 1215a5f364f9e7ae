import { Reason, type ReasonName } from "./reason.js";

/** Why an instruction failed, as Solana's RPC prints it: a name such as `"InvalidArgument"`, or a program's own code. */
export type InstructionError = string | { Custom: number } | { BorshIoError: string };

/** Why a transaction failed, as Solana's RPC prints it. Most errors are a bare name, such as `"AccountNotFound"`. */
export type TransactionError =
  | string
  | { InstructionError: [instructionIndex: number, error: InstructionError] }
  | { DuplicateInstruction: number }
  | { InsufficientFundsForRent: { account_index: number } }
  | { ProgramExecutionTemporarilyRestricted: { account_index: number } };

// From ACCOUNT_IN_USE on, a reason is a transaction error's name in upper case.
const ERROR_NAMES = new Map<number, string>();
const REASONS = new Map<string, number>([["CommitCancelled", Reason.ALL_OR_NOTHING_BATCH_FAILURE]]);
for (const name of Object.keys(Reason) as ReasonName[]) {
  if (Reason[name] < Reason.ACCOUNT_IN_USE) continue;
  const errorName = name.toLowerCase().replace(/(?:^|_)(.)/g, (_, letter: string) => letter.toUpperCase());
  ERROR_NAMES.set(Reason[name], errorName);
  REASONS.set(errorName, Reason[name]);
}

/** The `Reason` that corresponds to `err`: 0 for null, `SANITIZE_FAILURE` for an unknown error. */
export function reasonOfError(err: TransactionError | null): number {
  if (err === null) return Reason.NONE;
  return REASONS.get(typeof err === "string" ? err : Object.keys(err)[0]) ?? Reason.SANITIZE_FAILURE;
}

/**
 * The error that RPC prints for a reason, or null if the reason is not a transaction error (those below 64). A reason
 * carries no detail: `index` is the instruction or account to name, and an instruction's error is generic.
 */
export function errorOfReason(code: number, index = 0): TransactionError | null {
  switch (code) {
    case Reason.INSTRUCTION_ERROR:
      return { InstructionError: [index, "GenericError"] };
    case Reason.DUPLICATE_INSTRUCTION:
      return { DuplicateInstruction: index };
    case Reason.INSUFFICIENT_FUNDS_FOR_RENT:
      return { InsufficientFundsForRent: { account_index: index } };
    case Reason.PROGRAM_EXECUTION_TEMPORARILY_RESTRICTED:
      return { ProgramExecutionTemporarilyRestricted: { account_index: index } };
    default:
      return ERROR_NAMES.get(code) ?? null;
  }
}
