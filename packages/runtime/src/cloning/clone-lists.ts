/** The accounts to start with, named as `solana-test-validator` names them. A program comes with its data. */
export interface CloneLists<Key = string> {
  /** Accounts to copy from `url` at the start. Each must exist. */
  clone?: readonly Key[];
  /** As `clone`, but one that does not exist is skipped. */
  maybeClone?: readonly Key[];
  /** As `clone`, and each must be an upgradeable program. */
  cloneUpgradeableProgram?: readonly Key[];
  /** Lookup tables to clone, each with the accounts that it names. */
  deepCloneAddressLookupTable?: readonly Key[];
}

export const hasClones = (lists: CloneLists): boolean =>
  [lists.clone, lists.maybeClone, lists.cloneUpgradeableProgram, lists.deepCloneAddressLookupTable].some(
    (list) => list?.length,
  );
