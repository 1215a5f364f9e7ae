import { writeFileSync } from "node:fs";
import type { Leader } from "../pack-process.js";
import { withServer } from "../pack-process.js";
import { STAKED } from "./identity.js";

/** Runs `work` against a `pack serve` that has a ledger's accounts, and all stake on `STAKED`. */
export function withLeader<T>(
  ledger: string,
  options: readonly (string | number)[],
  work: (leader: Leader) => Promise<T>,
): Promise<T> {
  const stakes = `${ledger}.stakes.json`;
  writeFileSync(stakes, JSON.stringify({ [STAKED.address]: 1000 }));
  return withServer([ledger, "--accounts-only", "--stakes", stakes, ...options], work);
}
