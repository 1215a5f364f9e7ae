/**
 * All per-account state is in one record, because cache misses are most of an account's cost. These are the indexes of
 * its 32-bit words. A module copies those that it owns into constants, which V8 compiles into the code.
 */
export const AccountWord = {
  // AccountTable: the address in words 0 to 7, then these.
  HASH: 8,
  REFERENCES: 9,
  // AccountLocks.
  WRITES: 10,
  HOLDS: 11,
  SUM: 12,
  SQUARES: 13,
  // PendingWrites.
  ENTERED: 14,
  LEFT: 15,
  LAST_WRITE: 16,
  // BlockBudget: a flag, then two 64-bit floats.
  IS_WRITTEN: 17,
  USED: 18,
  PENDING: 20,
  RECORD_WORDS: 22,
} as const;
