import { type ReasonName, reasonName } from "#bindings";
import type { Outcome } from "./outcome.js";

/** The totals of a set of transactions. */
export interface Totals {
  /** Transactions submitted. */
  received: number;
  /** Transactions that are in a block. */
  included: number;
  /** Included transactions that failed. */
  failed: number;
  /** How many were left out, by reason. */
  notIncluded: Partial<Record<ReasonName, number>>;
  /** Lamports paid by the included transactions. */
  fees: bigint;
  /** The total cost of the included transactions. */
  costUnits: number;
}

/** Adds up outcomes. */
export class Tally {
  received = 0;
  included = 0;
  failed = 0;
  costUnits = 0;
  /** Failures by the program that raised them; null for those that have none, or none that is known. */
  readonly failingPrograms = new Map<string | null, number>();
  private readonly reasons = new Map<number, number>();
  // Fees are summed as a double for as long as that is exact.
  private smallFees = 0;
  private largeFees = 0n;

  outcome({ reason, fee, costUnits, err, failure }: Outcome): void {
    this.received++;
    if (reason !== 0) {
      this.reasons.set(reason, (this.reasons.get(reason) ?? 0) + 1);
      return;
    }
    this.included++;
    this.costUnits += costUnits;
    if (typeof fee === "number" && this.smallFees + fee <= Number.MAX_SAFE_INTEGER) this.smallFees += fee;
    else this.largeFees += BigInt(fee);
    if (err === null) return;
    this.failed++;
    const program = failure?.programAddress ?? null;
    this.failingPrograms.set(program, (this.failingPrograms.get(program) ?? 0) + 1);
  }

  get totals(): Totals {
    const { received, included, failed, costUnits } = this;
    const reasons = [...this.reasons].sort((a, b) => b[1] - a[1] || a[0] - b[0]);
    const notIncluded = Object.fromEntries(reasons.map(([reason, count]) => [reasonName(reason), count]));
    return {
      received,
      included,
      failed,
      notIncluded,
      fees: this.largeFees + BigInt(this.smallFees),
      costUnits,
    };
  }
}
