// Every behaviour that differs between versions of the chain's rules. A produced ledger names its version, and replays
// and resumes under it, so a version never changes once it is released: add one, and raise `NEWEST_RULES`.

import { MAINNET_ENTRY_BYTES } from "#bindings";

export interface Rules {
  /** A Clock that is set keeps its epoch fields, and one with a later slot counts from the slot in which it was set. */
  clockKeepsFields: boolean;
  /** The wrapped-SOL mint and Memo 4 are built in, and the Config and Feature programs can be supplied. */
  hasGenesisAccounts: boolean;
  /** What the incinerator holds is burnt at the end of the slot. */
  burnsIncinerator: boolean;
  /** The leader's fees are burnt unless its account can take them. */
  checksLeaderAccount: boolean;
  /** A program cannot be called in the slot that deploys, upgrades or extends it. */
  delaysPrograms: boolean;
  /** An account's owner, not its executable flag, decides whether a transaction that calls it loads. */
  checksProgramOwners: boolean;
  /** The SlotHistory and RecentBlockhashes sysvars list the slots before the open one. */
  keepsHistorySysvars: boolean;
  /** Every sysvar holds its rent minimum, where LiteSVM gives it one lamport. */
  fundsSysvars: boolean;
  /** The default of `limits.entryBytes`. */
  entryBytes: number;
}

const BY_VERSION: Record<number, Rules> = {
  1: {
    clockKeepsFields: false,
    hasGenesisAccounts: false,
    burnsIncinerator: false,
    checksLeaderAccount: false,
    delaysPrograms: false,
    checksProgramOwners: false,
    keepsHistorySysvars: false,
    fundsSysvars: false,
    entryBytes: Number.POSITIVE_INFINITY,
  },
  2: {
    clockKeepsFields: true,
    hasGenesisAccounts: true,
    burnsIncinerator: true,
    checksLeaderAccount: true,
    delaysPrograms: true,
    checksProgramOwners: true,
    keepsHistorySysvars: true,
    fundsSysvars: true,
    entryBytes: MAINNET_ENTRY_BYTES,
  },
};

export const rulesOf = (version: number): Rules => BY_VERSION[version];
