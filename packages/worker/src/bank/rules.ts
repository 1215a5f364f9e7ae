// Every behaviour that differs between versions of the chain's rules. A produced ledger names its version, and replays
// and resumes under it, so a row never changes once it is released: add a version, and raise `NEWEST_RULES`.

export interface Rules {
  /** A Clock that is set keeps its epoch fields, and one with a later slot counts from the slot in which it was set. */
  clockKeepsFields: boolean;
}

const BY_VERSION: Record<number, Rules> = {
  1: {
    clockKeepsFields: false,
  },
  2: {
    clockKeepsFields: true,
  },
};

export const rulesOf = (version: number): Rules => BY_VERSION[version];
