import { createReadStream, type Stats, statSync } from "node:fs";
import { InputError } from "../errors/input-error.js";
import { systemCause } from "../errors/system-errors.js";

/** Small enough that a chunk's text and records are freed in V8's young generation. */
export const CHUNK_BYTES = 96 * 1024;

export function isStandardInput(path: string): boolean {
  return path === "-" || path === "/dev/stdin";
}

/** What messages call the file. */
export function displayName(path: string): string {
  return path === "-" ? "(standard input)" : path;
}

export function cannotRead(path: string, error: unknown): InputError {
  const hint = /^https?:/.test(path) ? "; download it first, or pipe it to `-`" : "";
  return new InputError(`cannot be read: ${systemCause(error)}${hint}`, {
    file: displayName(path),
    line: 0,
  });
}

export function statInput(path: string): Stats {
  try {
    return statSync(path);
  } catch (error) {
    throw cannotRead(path, error);
  }
}

export async function* readBytes(path: string): AsyncGenerator<Buffer> {
  try {
    yield* isStandardInput(path) ? process.stdin : createReadStream(path, { highWaterMark: CHUNK_BYTES });
  } catch (error) {
    throw cannotRead(path, error);
  }
}
