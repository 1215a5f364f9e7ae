// What sibling packages may import. Users see only index.ts.

export { AccountList } from "./bank/account-list.js";
export { completeAccount, MAX_DATA_BYTES, toU64 } from "./bank/accounts.js";
export { Bank } from "./bank/bank.js";
export { BankCopy, type DataFilter } from "./bank/bank-copy.js";
export * from "./bank/bank-image.js";
export {
  INSTANT_BLOCKHASH_AGE,
  MAX_BLOCKHASH_AGE,
  SLOT_MILLISECONDS,
  slotBlockhash,
} from "./bank/blockhashes.js";
export { type ChainTime, type Clock, clockAccount, decodeClock } from "./bank/chain-time.js";
export { type Genesis, type GenesisOptions, rentExemptMinimum } from "./bank/genesis.js";
export type { BankSnapshot } from "./bank/snapshots.js";
export type { CommitLog, ExecutionOutput } from "./control/commit-log.js";
export { COMPILE_MODES, type CompileCounts, CompileTally } from "./control/compilation.js";
export { blockNumber, MetaFlags } from "./control/transaction-meta.js";
export * from "./index.js";
export * from "./pool/account-input.js";
export { WORKER_OPTIONS } from "./pool/options.js";
export type { ResultReader } from "./pool/result-reader.js";
export * from "./pool/starting-state.js";
export { type HostOptions, WorkerHost } from "./pool/worker-host.js";
export type * from "./signatures/backend.js";
export * from "./signatures/ed25519.js";
export * from "./signatures/verifier.js";
export type { TransactionSimulation } from "./thread/task.js";
