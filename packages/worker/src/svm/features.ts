// A chain's features are LiteSVM's, which are mainnet's at its release, less those that the chain deactivates.

import { Address, decodeBase58, encodeBase58 } from "#bindings";
import type { Genesis } from "../bank/genesis.js";
import { type LiteSvm, litesvm } from "../litesvm/binding.js";
import { knownFeatures } from "./built-in-addresses.js";

const SYSTEM_PROGRAM = decodeBase58(Address.SYSTEM_PROGRAM);

/** The back ends other than LiteSVM know no feature gates, so they run only where this holds. */
export const hasDefaultFeatures = ({ deactivatedFeatures }: Genesis): boolean =>
  deactivatedFeatures.length === 0;

/** LiteSVM does not give out its feature set, but has an account for each active feature. */
export function deactivateFeatures(svm: LiteSvm, { deactivatedFeatures }: Genesis): void {
  const active = new litesvm.FeatureSet();
  for (const address of knownFeatures()) {
    const feature = svm.getAccount(address);
    if (feature === null) continue;
    if (deactivatedFeatures.includes(encodeBase58(address)))
      svm.setAccount(address, new litesvm.Account(0n, new Uint8Array(0), SYSTEM_PROGRAM, false, 0n));
    else active.activate(address, Buffer.from(feature.data()).readBigUInt64LE(1));
  }
  svm.setFeatureSet(active);
  // The system calls and the compiled programs depend on the features.
  svm.setBuiltins();
  svm.setDefaultPrograms();
}
