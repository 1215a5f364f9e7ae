import { sleepSync } from "#bindings";
import { MetaFlags, type TransactionMeta } from "../control/transaction-meta.js";
import type { BatchExecutor } from "../execution/executor.js";
import type { LoadedTransaction } from "../execution/loaded-transaction.js";

/** A sleep can overshoot by about this much, so the rest of a wait is spent spinning. */
const SLEEP_MARGIN_MS = 0.2;

/**
 * A simulation, for blocks that come without account data: it occupies the worker for a time per compute unit,
 * and answers with what was recorded. Where no units were recorded it assumes the whole limit.
 */
export class RecordedExecutor implements BatchExecutor {
  readonly inclusionRules = false;

  constructor(
    private readonly meta: TransactionMeta | undefined,
    private readonly nanosecondsPerUnit: number,
  ) {}

  execute(transaction: LoadedTransaction): void {
    const { view, cost } = transaction;
    const meta = this.meta as TransactionMeta;
    const units = meta.computeUnits(view.offset) < 0 ? cost.computeUnitLimit : meta.computeUnits(view.offset);
    const costUnits =
      meta.costUnits(view.offset) < 0 ? cost.actualCost(units, 1) : meta.costUnits(view.offset);
    transaction.computeUnits = units;
    // Older blocks had higher default limits. Nothing may cost more than was reserved for it.
    transaction.costUnits = Math.min(costUnits, cost.estimatedCost);
    if (meta.flags(view.offset) & MetaFlags.RECORDED_FAILURE) {
      // The host holds the recorded error, and reports that in place of this one.
      transaction.details = {
        err: { InstructionError: [0, "GenericError"] },
        failure: null,
        computeUnits: units,
      };
    }

    const end = performance.now() + (units * this.nanosecondsPerUnit) / 1e6;
    for (let left = end - performance.now(); left > 0; left = end - performance.now()) {
      if (left > 2 * SLEEP_MARGIN_MS) sleepSync(left - SLEEP_MARGIN_MS);
    }
  }
}
