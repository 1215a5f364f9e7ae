import { rangeError } from "../errors/error-code.js";

/** What one block may hold. */
export interface BlockLimits {
  /** Cost units of all its transactions. */
  blockCost: number;
  /** Cost units of the transactions that write any one account. */
  accountCost: number;
  /** Bytes of account data that its transactions ask the System program to allocate. */
  allocatedBytes: number;
  /**
   * Wire bytes of all its transactions. By default a `Runtime` allows 10 MiB, and a `Pack` or `WorkerPool` has no
   * limit.
   */
  entryBytes?: number;
}

export const MAINNET_ENTRY_BYTES = 10 * 1024 * 1024;

/** Mainnet's limits, for its 200 ms slots. */
export const MAINNET_LIMITS: Readonly<BlockLimits> = Object.freeze({
  blockCost: 50_000_000,
  accountCost: 20_000_000,
  allocatedBytes: 50_000_000,
});

/** Throws unless each limit is 0 or more. `Infinity` is allowed. */
export function requireLimits(limits: BlockLimits): void {
  const { blockCost, accountCost, allocatedBytes, entryBytes = 0 } = limits;
  for (const [name, limit] of Object.entries({ blockCost, accountCost, allocatedBytes, entryBytes })) {
    if (!(limit >= 0)) throw rangeError(`limits.${name} must be 0 or more, not ${limit}`);
  }
}
