// Solana's error codes and messages. Clients match on both, so they are part of the protocol.

import type { InstructionError, TransactionError } from "#bindings";

export const RpcErrorCode = {
  PARSE_ERROR: -32700,
  INVALID_REQUEST: -32600,
  METHOD_NOT_FOUND: -32601,
  INVALID_PARAMS: -32602,
  INTERNAL_ERROR: -32603,
  BLOCK_CLEANED_UP: -32001,
  PREFLIGHT_FAILURE: -32002,
  BLOCK_NOT_AVAILABLE: -32004,
  NO_SNAPSHOT: -32008,
  UNSUPPORTED_TRANSACTION_VERSION: -32015,
  MIN_CONTEXT_SLOT_NOT_REACHED: -32016,
  FILTER_TRANSACTION_NOT_FOUND: -32020,
  LEADER_NOT_FOUND: -32022,
} as const;

/** An error that is sent to the caller unchanged. */
export class RpcError extends Error {
  constructor(
    readonly code: number,
    message: string,
    readonly data?: unknown,
  ) {
    super(message);
  }
}

export const invalidParams = (message: string): RpcError =>
  new RpcError(RpcErrorCode.INVALID_PARAMS, message);

// Where a message is missing here, the error's name is spelt out.
const TRANSACTION_MESSAGES: Record<string, string> = {
  AccountNotFound: "Attempt to debit an account but found no record of a prior credit.",
  ProgramAccountNotFound: "Attempt to load a program that does not exist",
  InvalidAccountForFee: "This account may not be used to pay transaction fees",
  SignatureFailure: "Transaction did not pass signature verification",
  InvalidAddressLookupTableOwner: "Transaction loads an address table account with an invalid owner",
  InvalidAddressLookupTableData: "Transaction loads an address table account with invalid data",
  AlreadyProcessed: "This transaction has already been processed",
  InvalidProgramForExecution: "This program may not be used for executing instructions",
  SanitizeFailure: "Transaction failed to sanitize accounts offsets correctly",
  TooManyAccountLocks: "Transaction locked too many accounts",
  AddressLookupTableNotFound: "Transaction loads an address table account that doesn't exist",
  InvalidAddressLookupTableIndex: "Transaction address table lookup uses an invalid index",
  MaxLoadedAccountsDataSizeExceeded: "Transaction exceeded max loaded accounts data size cap",
};
const INSTRUCTION_MESSAGES: Record<string, string> = {
  InvalidArgument: "invalid program argument",
  InvalidAccountData: "invalid account data for instruction",
  AccountDataTooSmall: "account data too small for instruction",
  InsufficientFunds: "insufficient funds for instruction",
  IncorrectProgramId: "incorrect program id for instruction",
  MissingRequiredSignature: "missing required signature for instruction",
  AccountAlreadyInitialized: "instruction requires an uninitialized account",
  UninitializedAccount: "instruction requires an initialized account",
  NotEnoughAccountKeys: "insufficient account keys for instruction",
  MissingAccount: "An account required by the instruction is missing",
  InvalidSeeds: "Provided seeds do not result in a valid address",
  PrivilegeEscalation: "Cross-program invocation with unauthorized signer or writable account",
  IllegalOwner: "Provided owner is not allowed",
  InvalidInstructionData: "invalid instruction data",
};

const spellOut = (name: string): string =>
  name.replace(/(?<!^)[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`);

function describeInstructionError(error: InstructionError): string {
  if (typeof error === "string") return INSTRUCTION_MESSAGES[error] ?? spellOut(error);
  return "Custom" in error ? `custom program error: 0x${error.Custom.toString(16)}` : error.BorshIoError;
}

export function describeError(err: TransactionError): string {
  if (typeof err === "string") return TRANSACTION_MESSAGES[err] ?? spellOut(err);
  if ("InstructionError" in err) {
    const [index, error] = err.InstructionError;
    return `Error processing Instruction ${index}: ${describeInstructionError(error)}`;
  }
  if ("DuplicateInstruction" in err)
    return `Transaction contains a duplicate instruction (${err.DuplicateInstruction}) that is not allowed`;
  if ("InsufficientFundsForRent" in err) {
    const index = err.InsufficientFundsForRent.account_index;
    return `Transaction results in an account (${index}) with insufficient funds for rent`;
  }
  return spellOut(Object.keys(err)[0]);
}
