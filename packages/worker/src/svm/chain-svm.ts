// Sets a LiteSVM up for a chain's parameters and rules.

import { Address, decodeBase58 } from "#bindings";
import { MEMO_4_PROGRAM, NATIVE_MINT, STAKE_CONFIG } from "../bank/addresses.js";
import { type Genesis, rentExemptMinimum } from "../bank/genesis.js";
import { rulesOf } from "../bank/rules.js";
import { createLiteSvm, type LiteSvm, litesvm, type NativeAccount } from "../litesvm/binding.js";
import { toNative } from "./built-in-account.js";
import { SYSVARS } from "./built-in-addresses.js";
import { deactivateFeatures, hasDefaultFeatures } from "./features.js";
import { sysvarAccount, sysvarSize } from "./sysvars.js";

const Mint = { DECIMALS: 44, IS_INITIALIZED: 45, SIZE: 82 };

/** The accounts of Agave's genesis that LiteSVM lacks, and whose content we have. */
function addGenesisAccounts(svm: LiteSvm): void {
  const mint = new Uint8Array(Mint.SIZE);
  mint[Mint.DECIMALS] = 9;
  mint[Mint.IS_INITIALIZED] = 1;
  const token = decodeBase58(Address.TOKEN_PROGRAM);
  svm.setAccount(decodeBase58(NATIVE_MINT), new litesvm.Account(1_000_000_000n, mint, token, false, 1n));
  // LiteSVM has the build of Memo 4 at the address of Memo 3. The program data records the Clock's slot.
  const memo = svm.getAccount(decodeBase58(Address.MEMO_PROGRAM)) as NativeAccount;
  svm.warpToSlot(0n);
  svm.addProgram(decodeBase58(MEMO_4_PROGRAM), memo.data());
}

export function setRent(svm: LiteSvm, { lamportsPerByte }: Genesis): void {
  const rent = svm.getRent();
  rent.lamportsPerByteYear = BigInt(lamportsPerByte);
  svm.setRent(rent);
}

/** LiteSVM counts this account's keys in eight bytes, where Agave takes one. */
function setStakeConfig(svm: LiteSvm, genesis: Genesis): void {
  const address = decodeBase58(STAKE_CONFIG);
  const config = svm.getAccount(address) as NativeAccount;
  const data = config.data().slice(7);
  const lamports = BigInt(rentExemptMinimum(genesis, data.length) || 1);
  svm.setAccount(address, new litesvm.Account(lamports, data, config.owner(), false, config.rentEpoch()));
}

export function createChainSvm(genesis: Genesis): LiteSvm {
  const { computeUnitLimit } = genesis;
  const svm = createLiteSvm();
  const hasOwnRent = svm.getRent().lamportsPerByteYear !== BigInt(genesis.lamportsPerByte);
  setRent(svm, genesis);
  // Either way the programs are added again, and so funded at the chain's rent.
  if (!hasDefaultFeatures(genesis)) deactivateFeatures(svm, genesis);
  else if (hasOwnRent) svm.setDefaultPrograms();
  const slotsPerEpoch = BigInt(genesis.slotsPerEpoch);
  svm.setEpochSchedule(new litesvm.EpochSchedule(slotsPerEpoch, slotsPerEpoch, false, 0n, 0n));
  if (rulesOf(genesis.rules).hasGenesisAccounts) addGenesisAccounts(svm);
  if (rulesOf(genesis.rules).fundsSysvars) {
    for (const sysvar of SYSVARS) {
      const address = decodeBase58(sysvar);
      const data = svm.getAccount(address)?.data();
      if (data === undefined) continue;
      svm.setAccount(address, toNative(sysvarAccount(genesis, data, sysvarSize(address, data))));
    }
    setStakeConfig(svm, genesis);
  }
  svm.setLogBytesLimit(BigInt(genesis.logBytesLimit));
  if (computeUnitLimit !== undefined) {
    const budget = new litesvm.ComputeBudget();
    budget.computeUnitLimit = BigInt(computeUnitLimit);
    svm.setComputeBudget(budget);
  }
  return svm;
}
