// Runs sBPF programs as WebAssembly, with exactly LiteSVM's results, or declines. `translate` turns an ELF file into a
// module, and a `Vm` runs transactions on such modules. docs/internals/compiled-programs.md describes the design.

export { DECLINE_REASONS, Declined, type DeclineReason, decline } from "./decline.js";
export { COMPUTE_BUDGET_PROGRAM } from "./native/compute-budget-program.js";
export { SYSTEM_PROGRAM } from "./native/system-program.js";
export { instructionsSysvar } from "./runtime/instructions-sysvar.js";
export type { Environment, Program } from "./runtime/invoke-context.js";
export type { AccountSource } from "./runtime/transaction-accounts.js";
export { type Translation, translate } from "./translate/translate.js";
export { MAX_METERED_UNITS, Vm } from "./vm.js";
