import type { InstructionError } from "#bindings";

/** Why an instruction failed. A syscall throws one to end its program. */
export class InstructionFailure {
  /**
   * @param text what the runtime logs for it
   * @param textInCallers what it logs for each program that the failure ends after that one
   */
  constructor(
    readonly error: InstructionError,
    readonly text: string,
    private readonly textInCallers: string = text,
  ) {}

  inCaller(): InstructionFailure {
    return new InstructionFailure(this.error, this.textInCallers);
  }
}

/** The `ProgramError`s that are not custom, in the order of their codes, which start at 2. */
const PROGRAM_ERRORS = {
  InvalidArgument: "invalid program argument",
  InvalidInstructionData: "invalid instruction data",
  InvalidAccountData: "invalid account data for instruction",
  AccountDataTooSmall: "account data too small for instruction",
  InsufficientFunds: "insufficient funds for instruction",
  IncorrectProgramId: "incorrect program id for instruction",
  MissingRequiredSignature: "missing required signature for instruction",
  AccountAlreadyInitialized: "instruction requires an uninitialized account",
  UninitializedAccount: "instruction requires an initialized account",
  NotEnoughAccountKeys: "insufficient account keys for instruction",
  AccountBorrowFailed: "instruction tries to borrow reference for an account which is already borrowed",
  MaxSeedLengthExceeded: "Length of the seed is too long for address generation",
  InvalidSeeds: "Provided seeds do not result in a valid address",
  BorshIoError: "Failed to serialize or deserialize account data",
  AccountNotRentExempt: "An account does not have enough lamports to be rent-exempt",
  UnsupportedSysvar: "Unsupported sysvar",
  IllegalOwner: "Provided owner is not allowed",
  MaxAccountsDataAllocationsExceeded:
    "Accounts data allocations exceeded the maximum allowed per transaction",
  InvalidRealloc: "Failed to reallocate account data",
  MaxInstructionTraceLengthExceeded: "Max instruction trace length exceeded",
  BuiltinProgramsMustConsumeComputeUnits: "Builtin programs must consume compute units",
  InvalidAccountOwner: "Invalid account owner",
  ArithmeticOverflow: "Program arithmetic overflowed",
  Immutable: "Account is immutable",
  IncorrectAuthority: "Incorrect authority provided",
} as const;

type ProgramErrorName = keyof typeof PROGRAM_ERRORS;
const NAMES = Object.keys(PROGRAM_ERRORS) as ProgramErrorName[];
/** The code of the custom error 0, since an exit code of 0 is success. */
const CUSTOM_ZERO = 1;

export const namedFailure = (name: ProgramErrorName): InstructionFailure =>
  new InstructionFailure(name, PROGRAM_ERRORS[name]);

export const customFailure = (code: number): InstructionFailure =>
  new InstructionFailure({ Custom: code }, `custom program error: 0x${code.toString(16)}`);

/** The failure of a program that a syscall ended with an error of its own. */
export const panicFailure = (text: string): InstructionFailure =>
  new InstructionFailure("ProgramFailedToComplete", text, "Program failed to complete");

/** @param high the high half of r0, which holds the code of an error that is not custom */
export function failureOfExitCode(low: number, high: number): InstructionFailure | undefined {
  if (high === 0) return low === 0 ? undefined : customFailure(low >>> 0);
  if (low === 0 && high === CUSTOM_ZERO) return customFailure(0);
  const name = low === 0 ? NAMES[high - CUSTOM_ZERO - 1] : undefined;
  return name
    ? namedFailure(name)
    : new InstructionFailure("InvalidError", "program returned invalid error code");
}
