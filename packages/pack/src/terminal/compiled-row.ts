import type { CompileCounts } from "#worker";
import { count, percent } from "./output.js";

const REASONS_SHOWN = 3;

/** The row of a report that says how much ran as WebAssembly; none if no transaction was offered to that back end. */
export function compiledRow(
  { executed, declined }: CompileCounts,
  included: number,
): [label: string, value: string][] {
  const reasons = Object.entries(declined).slice(0, REASONS_SHOWN);
  if (executed === 0 && reasons.length === 0) return [];
  const rest = reasons.map(([reason, amount]) => `${count(amount)} ${reason}`).join(", ");
  return [
    [
      "Compiled",
      `${count(executed)} (${percent(executed / included)})${rest && `; left to LiteSVM: ${rest}`}`,
    ],
  ];
}
