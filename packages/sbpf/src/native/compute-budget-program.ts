import type { Program } from "../runtime/invoke-context.js";

/** `solana_compute_budget_program::DEFAULT_COMPUTE_UNITS` */
const COMPUTE_UNITS = 150;

/** Its instructions take effect before the transaction runs, so running one only costs units. */
export const COMPUTE_BUDGET_PROGRAM: Program = {
  run(context) {
    context.consume(COMPUTE_UNITS);
    return undefined;
  },
};
