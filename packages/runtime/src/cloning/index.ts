// State from a cluster: the slot and time that a chain starts at, the accounts that it clones, and a fork, which
// fetches any account when it is first used.

export { ClusterAccounts } from "./cluster-accounts.js";
export type { ClusterFork } from "./cluster-fork.js";
