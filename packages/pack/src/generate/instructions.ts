// The token instructions that the workloads use.

import {
  Address,
  decodeBase58,
  type Instruction,
  instructionData,
  type Key,
  SYSTEM_PROGRAM_KEY,
} from "#bindings";

export const ASSOCIATED_TOKEN = decodeBase58(Address.ASSOCIATED_TOKEN_PROGRAM);
export const TOKEN_DECIMALS = 6;

export interface Mint {
  address: Key;
  program: Key;
}

/** The token programs' `TransferChecked`. */
export function transferTokens(mint: Mint, from: Key, to: Key, owner: Key, amount: number): Instruction {
  const data = instructionData([12], amount, 8, [TOKEN_DECIMALS]);
  return { program: mint.program, accounts: [from, mint.address, to, owner], writable: [from, to], data };
}

export function createAssociatedAccount(mint: Mint, funder: Key, account: Key, owner: Key): Instruction {
  const accounts = [funder, account, owner, mint.address, SYSTEM_PROGRAM_KEY, mint.program];
  return { program: ASSOCIATED_TOKEN, accounts, writable: [funder, account], data: Uint8Array.of(0) };
}
