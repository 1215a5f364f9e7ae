// Sets a LiteSVM up for a chain's parameters.

import { Address, decodeBase58, encodeBase58 } from "#bindings";
import type { Genesis } from "../../bank/genesis.js";
import { createLiteSvm, type LiteSvm, litesvm } from "../../litesvm/binding.js";

const FEATURE_PROGRAM = decodeBase58("Feature111111111111111111111111111111111111");
const SYSTEM_PROGRAM = decodeBase58(Address.SYSTEM_PROGRAM);

/** LiteSVM does not give out its feature set, but has an account for each active feature. */
function deactivate(svm: LiteSvm, features: readonly string[]): void {
  const active = new litesvm.FeatureSet();
  for (const feature of svm.getProgramAccounts(FEATURE_PROGRAM)) {
    const { address } = feature;
    if (features.includes(encodeBase58(address)))
      svm.setAccount(address, new litesvm.Account(0n, new Uint8Array(0), SYSTEM_PROGRAM, false, 0n));
    else active.activate(address, Buffer.from(feature.account().data()).readBigUInt64LE(1));
  }
  svm.setFeatureSet(active);
  // The system calls and the compiled programs depend on the features.
  svm.setBuiltins();
  svm.setDefaultPrograms();
}

export function setRent(svm: LiteSvm, { lamportsPerByte }: Genesis): void {
  const rent = svm.getRent();
  rent.lamportsPerByteYear = BigInt(lamportsPerByte);
  svm.setRent(rent);
}

export function createChainSvm(genesis: Genesis): LiteSvm {
  const { deactivatedFeatures, computeUnitLimit } = genesis;
  const svm = createLiteSvm();
  setRent(svm, genesis);
  if (deactivatedFeatures.length > 0) deactivate(svm, deactivatedFeatures);
  const slotsPerEpoch = BigInt(genesis.slotsPerEpoch);
  svm.setEpochSchedule(new litesvm.EpochSchedule(slotsPerEpoch, slotsPerEpoch, false, 0n, 0n));
  svm.setLogBytesLimit(BigInt(genesis.logBytesLimit));
  if (computeUnitLimit !== undefined) {
    const budget = new litesvm.ComputeBudget();
    budget.computeUnitLimit = BigInt(computeUnitLimit);
    svm.setComputeBudget(budget);
  }
  return svm;
}
