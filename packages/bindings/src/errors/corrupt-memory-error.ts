import type { ErrorCode } from "./error-code.js";

/** Shared memory holds something that no peer keeping to the protocol would have written. */
export class CorruptMemoryError extends Error {
  override readonly name = "CorruptMemoryError";
  readonly code: ErrorCode = "ERR_CORRUPT_MEMORY";
}
