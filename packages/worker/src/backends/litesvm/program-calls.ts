// Calls that Agave refuses in another way than LiteSVM does, or that LiteSVM allows.

import {
  Address,
  classifyKey,
  decodeBase58,
  encodeBase58,
  KEY_SIZE,
  KnownProgram,
  sameKey,
  type TransactionError,
  type TransactionView,
} from "#bindings";
import {
  type Failed,
  type LiteSvm,
  litesvm,
  type NativeAccount,
  programDataOffset,
} from "../../litesvm/binding.js";

const NATIVE_LOADER = decodeBase58(Address.NATIVE_LOADER);
const LOADER_V4 = decodeBase58(Address.LOADER_V4);

/**
 * Sets an upgradeable program's account while its program data is removed, so that calls fail with "Program is not
 * deployed".
 */
export function setUncallable(svm: LiteSvm, address: Uint8Array, program: NativeAccount): void {
  const data = program.data();
  const at = programDataOffset(program.owner(), data);
  const dataAddress = data.slice(at, at + KEY_SIZE);
  const programData = at < 0 ? null : svm.getAccount(dataAddress);
  if (programData)
    svm.setAccount(dataAddress, new litesvm.Account(0n, new Uint8Array(0), NATIVE_LOADER, false, 0n));
  svm.setAccount(address, program);
  if (programData) svm.setAccount(dataAddress, programData);
}

function programKey(view: TransactionView, instruction: number): Uint8Array {
  const offset = view.keyOffset(view.programIndex(instruction));
  return new Uint8Array(view.bytes.subarray(offset, offset + KEY_SIZE));
}

function isLoader(owner: Uint8Array): boolean {
  const kind = classifyKey(owner, 0);
  return (
    kind === KnownProgram.UPGRADEABLE_LOADER ||
    kind === KnownProgram.LOADER ||
    sameKey(owner, 0, NATIVE_LOADER, 0)
  );
}

/** The native loader has no account, but LiteSVM loads a transaction that calls it. */
export function callsNativeLoader(view: TransactionView): boolean {
  for (let instruction = 0; instruction < view.instructionCount; instruction++) {
    if (sameKey(view.bytes, view.keyOffset(view.programIndex(instruction)), NATIVE_LOADER, 0)) return true;
  }
  return false;
}

/**
 * Why Agave would not load the transaction's programs, or null. LiteSVM does not tell a program that is missing from
 * one that cannot run.
 *
 * @param byOwner any account of a loader counts as a program, and not only one that is executable
 */
export function programLoadError(
  svm: LiteSvm,
  view: TransactionView,
  byOwner: boolean,
): TransactionError | null {
  for (let instruction = 0; instruction < view.instructionCount; instruction++) {
    const program = svm.getAccount(programKey(view, instruction));
    if (program === null) return "ProgramAccountNotFound";
    if (!(byOwner ? isLoader(program.owner()) : program.executable())) return "InvalidProgramForExecution";
  }
  return null;
}

/**
 * Runs a transaction that calls a loader's account that is not a program, such as a buffer. Agave runs it up to that
 * call, which fails. LiteSVM does so only for an unknown native program, so the account stands in as one meanwhile.
 *
 * @param simulate runs the transaction, and stores nothing
 * @returns its result, and the logs of each such call, which LiteSVM leaves out
 */
export function runWithStandIns(
  svm: LiteSvm,
  view: TransactionView,
  simulate: () => Failed,
): { result: Failed; logsOfCall(instruction: number): string[] } {
  const replaced = new Map<string, NativeAccount>();
  for (let instruction = 0; instruction < view.instructionCount; instruction++) {
    const key = programKey(view, instruction);
    const account = svm.getAccount(key) as NativeAccount;
    if (account.executable()) continue;
    replaced.set(encodeBase58(key), account);
    svm.setAccount(
      key,
      new litesvm.Account(account.lamports(), account.data(), NATIVE_LOADER, true, account.rentEpoch()),
    );
  }
  const result = simulate();
  for (const [address, account] of replaced) svm.setAccount(decodeBase58(address), account);

  function logsOfCall(instruction: number): string[] {
    const address = encodeBase58(programKey(view, instruction));
    const owner = replaced.get(address)?.owner();
    // A loader that Agave lacks logs nothing.
    if (owner === undefined || sameKey(owner, 0, NATIVE_LOADER, 0) || sameKey(owner, 0, LOADER_V4, 0))
      return [];
    return [
      `Program ${address} invoke [1]`,
      "Program is not cached",
      `Program ${address} failed: Unsupported program id`,
    ];
  }
  return { result, logsOfCall };
}
