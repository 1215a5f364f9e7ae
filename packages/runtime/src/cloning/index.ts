// State from a cluster: the slot and time that a chain starts at, the accounts that it clones, and a fork, which
// fetches any account when it is first used.

export { backdate } from "./backdate.js";
export { ClusterAccounts } from "./cluster-accounts.js";
export type { ClusterFork } from "./cluster-fork.js";
export { type ClusterOptions, ClusterSource } from "./cluster-source.js";
export { readClusterStart } from "./cluster-start.js";
