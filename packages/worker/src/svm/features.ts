// A chain's features are LiteSVM's, which are mainnet's at its release, less those that the chain deactivates.

import { Address, decodeBase58, encodeBase58 } from "#bindings";
import { FEATURE_PROGRAM } from "../bank/addresses.js";
import type { Genesis } from "../bank/genesis.js";
import { type LiteSvm, litesvm } from "../litesvm/binding.js";

const SYSTEM_PROGRAM = decodeBase58(Address.SYSTEM_PROGRAM);

/** The back ends other than LiteSVM know no feature gates, so they run only where this holds. */
export const hasDefaultFeatures = ({ deactivatedFeatures }: Genesis): boolean =>
  deactivatedFeatures.length === 0;

/** LiteSVM does not give out its feature set, but has an account for each active feature. */
export function deactivateFeatures(svm: LiteSvm, { deactivatedFeatures }: Genesis): void {
  const active = new litesvm.FeatureSet();
  for (const feature of svm.getProgramAccounts(decodeBase58(FEATURE_PROGRAM))) {
    const { address } = feature;
    if (deactivatedFeatures.includes(encodeBase58(address)))
      svm.setAccount(address, new litesvm.Account(0n, new Uint8Array(0), SYSTEM_PROGRAM, false, 0n));
    else active.activate(address, Buffer.from(feature.account().data()).readBigUInt64LE(1));
  }
  svm.setFeatureSet(active);
  // The system calls and the compiled programs depend on the features.
  svm.setBuiltins();
  svm.setDefaultPrograms();
}
