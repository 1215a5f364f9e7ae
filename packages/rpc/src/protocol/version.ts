/** The Agave runtime in the pinned LiteSVM, which is what clients want to know. */
export const AGAVE_VERSION = "4.3.0";
/** That runtime's identifier for the features that it knows: the start of the hash of their sorted addresses. */
export const FEATURE_SET = 3_383_571_666;

/** @param ringpack our own version */
export const versionInfo = (ringpack?: string): object => ({
  "solana-core": AGAVE_VERSION,
  "feature-set": FEATURE_SET,
  ringpack,
});
