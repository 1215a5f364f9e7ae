import util from "node:util";
import { codedError } from "#bindings";

export function systemCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** The system's own words for a failed call ("no such file or directory"), without Node's call and path. */
export function systemCause(error: unknown): string {
  const { errno, message } = error as NodeJS.ErrnoException;
  // Older releases of Bun lack the map.
  return util.getSystemErrorMap?.().get(errno ?? 0)?.[1] ?? message;
}

export function writeFailed(path: string, cause: unknown): Error {
  return codedError("ERR_WRITE_FAILED", `${path}: cannot be written: ${systemCause(cause)}`, { cause });
}
