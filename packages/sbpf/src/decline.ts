// The VM gives exactly LiteSVM's result or none. Wherever it does not know that result, it throws one of these.

/** Why a transaction was left to LiteSVM. */
export const DECLINE_REASONS = [
  /** It calls a program that is not compiled yet. */
  "NOT_COMPILED",
  /** The chain has features, rules or a LiteSVM that the VM was not checked against. */
  "UNSUPPORTED_CHAIN",
  /** It calls a loader, a precompile, the Vote program, or a rare instruction of the System program. */
  "NATIVE_PROGRAM",
  /** It names a program that is missing, closed, invalid, or deployed in this slot. */
  "PROGRAM_NOT_LOADED",
  /** It calls a program of another sBPF version or loader, or one that is too large to translate. */
  "UNSUPPORTED_PROGRAM",
  "UNSUPPORTED_SYSCALL",
  /** A program left its memory, divided by zero, called too deeply, or used up the compute budget. */
  "PROGRAM_FAULT",
  /** It broke a rule of the runtime, such as those for privileges, ownership or the loaded size. */
  "RULE_VIOLATION",
  /** Its accounts or logs do not fit the VM's memory. */
  "TOO_LARGE",
] as const;

export type DeclineReason = (typeof DECLINE_REASONS)[number];

/** Not an `Error`, since capturing a stack would cost more than most transactions. */
export class Declined {
  constructor(readonly reason: DeclineReason) {}
}

export function decline(reason: DeclineReason): never {
  throw new Declined(reason);
}
