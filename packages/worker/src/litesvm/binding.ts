// The one place that reaches into LiteSVM. Its native class takes wire bytes and loads in 5 ms, whereas its public
// wrapper wants Kit's objects and loads all of Kit. The version is pinned, since this is not its public interface.
//
// Its pitfalls:
// - A Rust panic aborts the whole process. It panics on bytes that it cannot deserialise, on a program in its cache whose
//   account has gone, on an executable account whose loader it lacks, and when it stores a transaction's writes and one of
//   them is a program that no longer loads.
// - It keeps a compiled program until another is set at its address, and calls from other programs still reach it.
// - Objects that it returns are freed only when the event loop turns.

import { createRequire } from "node:module";
import type * as Native from "litesvm/dist/internal.js";
import { Address, codedError, decodeBase58, readU32, sameKey } from "#bindings";

/** LiteSVM's own error advises deleting the lock file, which cannot help where there is no binary. */
function loadNative(): typeof Native {
  try {
    return createRequire(import.meta.url)("litesvm/dist/internal.js");
  } catch (cause) {
    const { platform, arch } = process;
    const hasBinary = ["linux", "darwin"].includes(platform) && ["x64", "arm64"].includes(arch);
    const message = hasBinary
      ? `LiteSVM's binary for ${platform}-${arch} does not load; install Ringpack on this machine, with its optional dependencies`
      : `LiteSVM, which executes transactions, has no binary for ${platform === "win32" ? "Windows" : `${platform}-${arch}`}. ` +
        "Ringpack supports Linux and macOS, on x64 and arm64; on Windows, run it in WSL";
    throw codedError("ERR_UNSUPPORTED", message, { cause });
  }
}

export const litesvm = loadNative();

/** That of the installed package, which an override can make another than the pinned one. */
export const liteSvmVersion = (): string => createRequire(import.meta.url)("litesvm/package.json").version;

export type LiteSvm = Native.LiteSvm;
export type NativeAccount = Native.Account;
export type Metadata = Native.TransactionMetadata;
export type Simulated = Native.SimulatedTransactionInfo;
export type Failed = Native.FailedTransactionMetadata;

/** An instance that only executes: signatures, age and duplicates are checked before it is called. */
export function createLiteSvm(): LiteSvm {
  const svm = new litesvm.LiteSvm();
  svm.setSigverify(false);
  svm.setBlockhashCheck(false);
  svm.setTransactionHistory(0n);
  return svm;
}

/** An upgradeable program whose program data is at a reserved address that never has an account. */
const CLOSED_PROGRAM = Uint8Array.of(2, 0, 0, 0, ...decodeBase58(Address.INSTRUCTIONS_SYSVAR));
const UPGRADEABLE_LOADER = decodeBase58(Address.UPGRADEABLE_LOADER);

/** Makes calls to the program at `address` fail. Some account must stay there from then on. */
export function unloadProgram(svm: LiteSvm, address: Uint8Array): void {
  svm.setAccount(address, new litesvm.Account(1n, CLOSED_PROGRAM, UPGRADEABLE_LOADER, true, 0n));
}

/** Where an upgradeable program's account holds the address of its program data; -1 for any other account. */
export function programDataOffset(owner: Uint8Array, data: Uint8Array): number {
  const isProgram = data.length >= CLOSED_PROGRAM.length && readU32(data, 0) === CLOSED_PROGRAM[0];
  return isProgram && sameKey(owner, 0, UPGRADEABLE_LOADER, 0) ? 4 : -1;
}

const LOADED_BYTES_LABEL = "loaded_accounts_data_size: ";

/** LiteSVM reports this only in its debug text, where it comes last, after anything that a program logged. */
export function loadedBytesOf(metadata: Metadata): number {
  const text = metadata.toString();
  return Number.parseInt(text.slice(text.lastIndexOf(LOADED_BYTES_LABEL) + LOADED_BYTES_LABEL.length), 10);
}
