import { memberCount, type SimulatedWorkload, type TimingModel } from "#scheduler";
import { count, percent } from "../terminal/output.js";
import type { BoundedRun, Source } from "./comparison.js";

export const milliseconds = (microseconds: number): string => `${(microseconds / 1000).toFixed(2)} ms`;

/** The figures of a run, as both the terminal and the page show them. */
export const COLUMNS: readonly { title: string; text(run: BoundedRun): string }[] = [
  { title: "included", text: ({ simulation }) => count(simulation.included) },
  { title: "fees", text: ({ simulation }) => count(simulation.fees) },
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
  { title: "worst wait", text: ({ simulation }) => milliseconds(simulation.worstWait) },
  { title: "overtaken", text: ({ simulation }) => count(simulation.mostOvertaken) },
];

/** Each member of a bundle counts. */
export const receivedBy = ({ transactions }: SimulatedWorkload): number =>
  transactions.reduce((sum, transaction) => sum + memberCount(transaction), 0);

export function describeSource({ workload, limits }: Source): string {
  const received = receivedBy(workload);
  const limit = (units: number) => (Number.isFinite(units) ? `${count(units)} cost units` : "no limit");
  return (
    `${count(received)} ${received === 1 ? "transaction" : "transactions"} for one block ` +
    `(block: ${limit(limits.blockCost)}; account: ${limit(limits.accountCost)}).`
  );
}

export function describeModel(model: TimingModel): string {
  return (
    `A simulation, not a measurement. A worker takes ${model.computeUnitNs} ns per compute unit and ` +
    `${count(model.transactionNs)} ns per transaction; a message takes ${count(model.messageNs)} ns each way; ` +
    `pack takes ${count(model.packTransactionNs)} ns per transaction and ${count(model.packBatchNs)} ns per batch.`
  );
}
