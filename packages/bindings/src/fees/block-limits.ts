import { rangeError } from "../errors/error-code.js";

/** What one block may hold. */
export interface BlockLimits {
  /** Cost units of all its transactions. */
  blockCost: number;
  /** Cost units of the transactions that write any one account. */
  accountCost: number;
  /** Bytes of account data that its transactions ask the System program to allocate. */
  allocatedBytes: number;
}

/** Mainnet's limits, for its 200 ms slots. */
export const MAINNET_LIMITS: Readonly<BlockLimits> = Object.freeze({
  blockCost: 50_000_000,
  accountCost: 20_000_000,
  allocatedBytes: 50_000_000,
});

/** Throws unless each limit is 0 or more. `Infinity` is allowed. */
export function requireLimits(limits: BlockLimits): void {
  for (const name of Object.keys(MAINNET_LIMITS) as (keyof BlockLimits)[]) {
    if (!(limits[name] >= 0)) throw rangeError(`limits.${name} must be 0 or more, not ${limits[name]}`);
  }
}
