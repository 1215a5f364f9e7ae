import type { ErrorCode } from "./error-code.js";

/**
 * A ring or an arena holds a value that violates the protocol. The session cannot be used further.
 *
 * @example
 * try {
 *   pack.step();
 * } catch (error) {
 *   if (!(error instanceof CorruptMemoryError)) throw error;
 *   console.error(`the other end broke the protocol: ${error.message}`);
 * }
 */
export class CorruptMemoryError extends Error {
  override readonly name = "CorruptMemoryError";
  /** `ERR_CORRUPT_MEMORY`. */
  readonly code: ErrorCode = "ERR_CORRUPT_MEMORY";
}
