/**
 * All per-account state is in one record, because cache misses are most of an account's cost. These are the indexes of
 * its 32-bit words. A module copies those that it owns into constants, which V8 compiles into the code.
 */
export const AccountWord = {
  // BlockBudget: two 64-bit floats, then a flag.
  USED: 0,
  PENDING: 2,
  IS_WRITTEN: 4,
  // AccountLocks.
  WRITES: 5,
  READS: 6,
  SUM: 7,
  SQUARES: 8,
  // EntryBuilder.
  LAST_USER: 9,
  // AccountTable. KIND is the address's `KnownProgram`.
  REFERENCES: 10,
  KIND: 11,
  HASH: 12,
  // PendingWrites.
  ENTERED: 13,
  LEFT: 14,
  LAST_WRITE: 15,
  RECORD_WORDS: 16,
} as const;
