import type { ErrorCode } from "./error-code.js";

/** Shared memory holds a value that violates the protocol. */
export class CorruptMemoryError extends Error {
  override readonly name = "CorruptMemoryError";
  readonly code: ErrorCode = "ERR_CORRUPT_MEMORY";
}
