// What the benchmarks and tests may import. Users see only index.ts.

export { readSource } from "./compare/read-source.js";
export { AccountSet } from "./generate/account-set.js";
export { generateLedger, ledgerRecords } from "./generate/generate.js";
export { createAssociatedAccount, transferTokens } from "./generate/instructions.js";
export type { GenerateOptions, WorkloadName } from "./generate/options.js";
export { Random } from "./generate/random.js";
export { tokenAccount } from "./generate/starting-accounts.js";
export { type Kind, WORKLOADS } from "./generate/workloads.js";
export { writeGeneratedLedger } from "./generate/write-ledger.js";
export * from "./index.js";
