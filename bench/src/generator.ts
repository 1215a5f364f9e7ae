// The parts of `pack generate` from which the benchmarks build inputs of their own. Keep these deep imports in one file.
export { Compiler, type Instruction, type Key } from "../../packages/pack/dist/generate/compile.js";
export { ledgerRecords } from "../../packages/pack/dist/generate/generate.js";
export {
  createAssociatedAccount,
  setUnitLimit,
  setUnitPrice,
  transferTokens,
} from "../../packages/pack/dist/generate/instructions.js";
export { Random } from "../../packages/pack/dist/generate/random.js";
export { tokenAccount } from "../../packages/pack/dist/generate/starting-accounts.js";
export type { Kind } from "../../packages/pack/dist/generate/workloads.js";
export { World } from "../../packages/pack/dist/generate/world.js";
export { formatRecord } from "../../packages/pack/dist/generate/write-ledger.js";
