import type { ErrorCode, ReasonName } from "#bindings";

/**
 * Why a block is not accepted.
 *
 * @example
 * const { error } = await scheduler.waitForTermination();
 * if (error) console.log(`slot ${error.slot}, transaction ${error.index}: ${error.reason}`);
 */
export class ReplayError extends Error {
  override readonly name = "ReplayError";
  /** `ERR_REPLAY_FAILED`. */
  readonly code: ErrorCode = "ERR_REPLAY_FAILED";
  /** The block's slot. */
  readonly slot: number;
  /**
   * Why a leader would have left the transaction out, or the limit that the block exceeds. `RUNTIME_CLOSED` says
   * nothing about the block: the replay was cancelled, and `cause` says why.
   */
  readonly reason: ReasonName;
  /** The index of the first bad transaction; null if no single one is to blame. */
  readonly index: number | null;
  /** That transaction's signature, if it has one. */
  readonly signature: string | null;

  constructor(
    problem: string,
    details: { slot: number; reason: ReasonName; index?: number; signature?: string | null; cause?: unknown },
  ) {
    super(`slot ${details.slot}: ${problem}`, "cause" in details ? { cause: details.cause } : undefined);
    this.slot = details.slot;
    this.reason = details.reason;
    this.index = details.index ?? null;
    this.signature = details.signature ?? null;
  }
}
