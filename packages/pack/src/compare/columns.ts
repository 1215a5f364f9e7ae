import { memberCount, type SimulatedWorkload } from "#scheduler";
import { count, percent } from "../terminal/output.js";
import type { BoundedRun, Comparison, FileComparison } from "./comparison.js";

export const milliseconds = (microseconds: number): string => `${(microseconds / 1000).toFixed(2)} ms`;

export interface Column {
  readonly title: string;
  text(run: BoundedRun): string;
}

/** The figures of a run, in the two tables that both the terminal and the page show. */
export const BLOCK_COLUMNS: readonly Column[] = [
  { title: "included", text: ({ simulation }) => count(simulation.included) },
  { title: "fees", text: ({ simulation }) => count(simulation.fees) },
  { title: "per slot", text: ({ simulation }) => count(simulation.feesPerSlot) },
  { title: "fill", text: ({ simulation }) => percent(simulation.fill) },
  { title: "makespan", text: ({ simulation }) => milliseconds(simulation.makespan) },
  { title: "bound", text: ({ lowerBound }) => milliseconds(lowerBound) },
  {
    title: "x bound",
    text: ({ simulation, lowerBound }) =>
      lowerBound > 0 ? (simulation.makespan / lowerBound).toFixed(2) : "-",
  },
  { title: "worker use", text: ({ simulation }) => percent(simulation.workerUse) },
  { title: "pack use", text: ({ simulation }) => percent(simulation.packUse) },
];

export const WAIT_COLUMNS: readonly Column[] = [
  { title: "median wait", text: ({ simulation }) => milliseconds(simulation.waitP50) },
  { title: "p99 wait", text: ({ simulation }) => milliseconds(simulation.waitP99) },
  { title: "worst wait", text: ({ simulation }) => milliseconds(simulation.worstWait) },
  { title: "common p99", text: ({ commonWaitP99 }) => milliseconds(commonWaitP99) },
  { title: "deferrals", text: ({ simulation }) => count(simulation.deferrals) },
  { title: "most", text: ({ simulation }) => count(simulation.mostDeferrals) },
  { title: "overtaken", text: ({ simulation }) => count(simulation.mostOvertaken) },
];

/** Each member of a bundle counts. */
export const receivedBy = ({ transactions }: SimulatedWorkload): number =>
  transactions.reduce((sum, transaction) => sum + memberCount(transaction), 0);

const counted = (number: number, noun: string): string =>
  `${count(number)} ${noun}${number === 1 ? "" : "s"}`;

export function describeSource({ workload, limits, slotMs, runs }: FileComparison): string {
  const limit = (units: number) => (Number.isFinite(units) ? `${count(units)} cost units` : "no limit");
  const span =
    slotMs === undefined
      ? "for one block"
      : `over ${counted(runs[0].simulation.slots, "slot")} of ${count(slotMs)} ms`;
  return (
    `${counted(receivedBy(workload), "transaction")} ${span} ` +
    `(block: ${limit(limits.blockCost)}; account: ${limit(limits.accountCost)}).`
  );
}

export function describeModel({ model, packCosts }: Comparison): string {
  const costs = Object.entries(packCosts).map(
    ([policy, cost]) => `${count(cost.packTransactionNs)} + ${count(cost.packAccountNs)} under ${policy}`,
  );
  return (
    `A simulation, not a measurement. A worker takes ${model.computeUnitNs} ns per compute unit and ` +
    `${count(model.transactionNs)} ns per transaction; a message takes ${count(model.messageNs)} ns each way. ` +
    `Pack takes ${count(model.packBatchNs)} ns per batch, and ns per transaction + per account: ${costs.join(", ")}.`
  );
}
