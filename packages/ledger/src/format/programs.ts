import { closeSync, openSync, readFileSync, readSync } from "node:fs";
import { InputError } from "../errors/input-error.js";
import { cannotRead, statInput } from "../text/input-file.js";
import { MAX_ACCOUNT_BYTES, MEBIBYTE } from "../text/input-limits.js";

const ELF_MAGIC = Buffer.from("\x7fELF", "latin1");
const TOO_LARGE = `is larger than ${MAX_ACCOUNT_BYTES / MEBIBYTE} MiB, the most that a program can be`;

/** What is wrong with `elf` as a program, as far as can be told without loading it. */
export function programProblem(elf: Uint8Array): string | undefined {
  if (elf.length > MAX_ACCOUNT_BYTES) return TOO_LARGE;
  if (ELF_MAGIC.equals(elf.subarray(0, ELF_MAGIC.length))) return undefined;
  return "is not a program (ELF); `cargo build-sbf` and `solana program dump` write one";
}

export function isProgramFile(path: string): boolean {
  const head = Buffer.alloc(ELF_MAGIC.length);
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, "r");
    readSync(descriptor, head);
    return head.equals(ELF_MAGIC);
  } catch {
    return false;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

export function readProgramFile(path: string): Uint8Array {
  const place = { file: path, line: 0 };
  const stats = statInput(path);
  if (!stats.isFile()) throw new InputError("is not a regular file; name a program's .so file", place);
  if (stats.size > MAX_ACCOUNT_BYTES) throw new InputError(TOO_LARGE, place);
  let elf: Uint8Array;
  try {
    elf = new Uint8Array(readFileSync(path));
  } catch (error) {
    throw cannotRead(path, error);
  }
  const problem = programProblem(elf);
  if (problem) throw new InputError(problem, place);
  return elf;
}
