import type { BlockLimits } from "#bindings";
import type { Totals } from "#runtime";
import type { Block, CompileCounts } from "#worker";
import { compiledRow } from "../terminal/compiled-row.js";
import { count, percent, plural } from "../terminal/output.js";
import { formatHosted, type HostedReport } from "./hosted-report.js";

const LISTED = 5;

/** The summary of a run. */
export interface RunReport extends Totals {
  /** Blocks that hold a transaction. */
  slots: number;
  stateHash: string;
  seconds: number;
  /** "recorded" is a simulation. */
  executor: "svm" | "recorded";
  compiled: CompileCounts;
  policy: string;
  /** The mean share of the block cost limit that those blocks used. */
  fill: number;
  /** The share of the time that each worker worked. */
  workerUse: number[];
  /** The share of the time that each waited for the bank's lock. */
  lockWait: number[];
  hottestAccounts: Block["hottest"];
  /** A null address stands for failures with no program, or none that is known. */
  failingPrograms: { address: string | null; failures: number }[];
  interrupted: boolean;
  /** For a fetched ledger: how many transactions ended with the `err` that the cluster recorded. */
  recorded?: { same: number; different: number };
  /** The commonest of those differences. */
  differences?: { outcomes: string; transactions: number }[];
  /** Only under an external scheduler. */
  hosted?: HostedReport;
}

/** Adds up blocks. */
export class BlockTally {
  slots = 0;
  private costUnits = 0;
  private readonly accountCosts = new Map<string, number>();

  block({ transactions, costUnits, hottest }: Block): void {
    if (transactions > 0) this.slots++;
    this.costUnits += costUnits;
    for (const { address, costUnits } of hottest) {
      this.accountCosts.set(address, (this.accountCosts.get(address) ?? 0) + costUnits);
    }
  }

  fill({ blockCost }: BlockLimits): number {
    return this.slots === 0 ? 0 : this.costUnits / (this.slots * blockCost);
  }

  /** An account counts in the blocks where it was among the most expensive. */
  get hottest(): Block["hottest"] {
    return mostCounted(this.accountCosts).map(([address, costUnits]) => ({ address, costUnits }));
  }
}

export function mostCounted<Key>(counts: ReadonlyMap<Key, number>): [Key, number][] {
  return [...counts].sort((a, b) => b[1] - a[1]).slice(0, LISTED);
}

/** One JSON object. `fees` keeps all its digits. */
export function formatReportJson({ fees, ...rest }: RunReport): string {
  return `${JSON.stringify(rest).slice(0, -1)},"fees":${fees}}\n`;
}

function list(title: string, rows: [amount: number, what: string][]): string[] {
  const width = Math.max(...rows.map(([amount]) => count(amount).length));
  const lines = rows.map(([amount, what]) => `  ${count(amount).padStart(width)}  ${what}`);
  return rows.length === 0 ? [] : ["", title, ...lines];
}

export function formatReport(report: RunReport): string {
  const { received, included, failed, slots, seconds, workerUse, recorded } = report;
  const simulated = report.executor === "recorded";
  const rows = [
    ["Received", count(received)],
    ["Included", `${count(included)}${failed > 0 ? `, of which ${count(failed)} failed` : ""}`],
    ["Left out", count(received - included)],
    ...(recorded
      ? [["Outcomes", `${count(recorded.same)} as recorded, ${count(recorded.different)} different`]]
      : []),
    ["Slots", `${count(slots)}, ${percent(report.fill)} full (${count(report.costUnits)} cost units)`],
    ["Fees", `${count(report.fees)} lamports`],
    ["Time", `${seconds.toFixed(2)} s, ${count(Math.round(received / seconds))} tx/s`],
    [
      "Workers",
      `${plural(workerUse.length, "thread")} under ${report.hosted ? "the hosted scheduler" : report.policy}, busy ${workerUse.map(percent).join(", ")}`,
    ],
    ...compiledRow(report.compiled, included),
    ...(simulated ? [] : [["State hash", report.stateHash]]),
  ];
  const lines = [
    ...(simulated
      ? [
          "A simulation: recorded transactions were scheduled and their outcomes replayed; no program ran.",
          "",
        ]
      : []),
    ...(report.interrupted
      ? ["Interrupted: the open slot was finished, and the rest left out or not read.", ""]
      : []),
    ...rows.map(([label, value]) => `${label.padEnd(12)}${value}`),
    ...list(
      "Left out, by reason",
      Object.entries(report.notIncluded).map(([reason, amount]) => [amount, reason]),
    ),
    ...list(
      "Different from the recorded outcome (account data is of the time of the fetch)",
      (report.differences ?? []).map(({ outcomes, transactions }) => [transactions, outcomes]),
    ),
    ...list(
      "Failures, by program",
      report.failingPrograms.map(({ address, failures }) => [failures, address ?? "(no program known)"]),
    ),
    ...list(
      "Hottest accounts, by cost units",
      report.hottestAccounts.map(({ address, costUnits }) => [costUnits, address]),
    ),
    ...(report.hosted ? formatHosted(report.hosted, report.policy) : []),
  ];
  return `${lines.join("\n")}\n`;
}
