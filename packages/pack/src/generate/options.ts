import { InputError } from "#ledger";
import { count } from "../terminal/output.js";

/** Each workload, with the line that describes it. */
export const WORKLOAD_SUMMARIES = {
  transfers: "plain SOL transfers between random wallets",
  hot: "SOL transfers with priority fees, mostly to a few wallets",
  tokens: "SPL Token transfers with priority fees",
  mixed: "SOL, Token, Token-2022, new token accounts, v0, v1, nonces, 6% failures",
  swaps: "swaps on a constant-product AMM, mostly in a few pools, 10% failures",
  launches: "new Token-2022 mints, each with metadata, an associated account and a supply",
} as const;

export type WorkloadName = keyof typeof WORKLOAD_SUMMARIES;

export interface GenerateOptions {
  workload: WorkloadName;
  transactions: number;
  /** The same options give the same ledger. 1 by default. */
  seed?: string | number;
  /** How many wallets; fewer means more contention. By default as many as transactions, from 16 to 10,000. */
  accounts?: number;
}

// Within these bounds a balance stays below 2^53, and the sum of all below 2^64.
const MAX_TRANSACTIONS = 100_000_000;
const MAX_ACCOUNTS = 1_000_000;

function checkCount(name: string, value: number, least: number, most: number): void {
  if (Number.isInteger(value) && value >= least && value <= most) return;
  throw new InputError(`${name} must be a whole number from ${least} to ${count(most)}, not ${value}`);
}

/** Fills in the defaults. Throws an `InputError` for an unknown workload or a count out of range. */
export function resolveOptions(options: GenerateOptions): Required<GenerateOptions> {
  const {
    workload,
    transactions,
    seed = 1,
    accounts = Math.min(Math.max(transactions, 16), 10_000),
  } = options;
  if (!Object.hasOwn(WORKLOAD_SUMMARIES, workload)) {
    throw new InputError(
      `there is no workload "${workload}"; choose from ${Object.keys(WORKLOAD_SUMMARIES).join(", ")}`,
    );
  }
  checkCount("transactions", transactions, 0, MAX_TRANSACTIONS);
  checkCount("accounts", accounts, 2, MAX_ACCOUNTS);
  return { workload, transactions, seed, accounts };
}
