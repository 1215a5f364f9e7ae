import type { BlockLimits } from "#bindings";
import { expandPaths, printWarning, readInputs } from "#ledger";
import { Feed } from "#runtime";
import { replayLedger } from "#runtime/replay";
import { type CompileCounts, CompileTally } from "#worker";
import { type WorkerFlags, workerOptions } from "../flags/engine-flags.js";
import { compiledRow } from "../terminal/compiled-row.js";
import { count, rounded, secondsSince } from "../terminal/output.js";
import { showProgress } from "../terminal/progress-bar.js";

/** A ledger that verified, and the rules by which it did. */
export interface ReplayReport {
  file: string;
  transactions: number;
  /** Blocks that hold a transaction. */
  slots: number;
  stateHash: string;
  seconds: number;
  compiled: CompileCounts;
  sigverify: boolean;
  anyBlockhash: boolean;
  limits: BlockLimits;
}

/** Each file is a chain of its own. The first that does not verify ends it. */
export async function replayFiles(paths: string[], flags: WorkerFlags): Promise<ReplayReport[]> {
  const reports: ReplayReport[] = [];
  for (const path of (await expandPaths(paths, printWarning)).flat())
    reports.push(await replayFile(path, flags));
  return reports;
}

/** For several ledgers: their sums, the last one's hash and rules, and each under `ledgers`. */
export function summarizeReplays(reports: ReplayReport[]): object {
  const { file, ...last } = reports[reports.length - 1];
  if (reports.length === 1) return last;
  const sum = (key: "transactions" | "slots" | "seconds"): number =>
    rounded(reports.reduce((total, report) => total + report[key], 0));
  return {
    ...last,
    transactions: sum("transactions"),
    slots: sum("slots"),
    seconds: sum("seconds"),
    compiled: CompileTally.sum(reports.map(({ compiled }) => compiled)),
    ledgers: reports,
  };
}

async function replayFile(path: string, flags: WorkerFlags): Promise<ReplayReport> {
  const start = performance.now();
  const feed = new Feed(readInputs([path]));
  const progress = { done: 0, read: 0, allRead: false, slot: 0 };
  const compileTally = new CompileTally();
  const hideProgress = showProgress(() => progress);
  try {
    const { bank, transactions, slots } = await replayLedger(feed, {
      ...workerOptions(flags),
      compileTally,
      onOutcome: ({ slot }) => {
        progress.read = ++progress.done;
        progress.slot = slot;
      },
    });
    const { anyBlockhash } = bank.genesis;
    // Only a leader applies the limit on entry bytes.
    const { entryBytes: _, ...limits } = bank.genesis.limits;
    const stateHash = bank.stateHash();
    const seconds = secondsSince(start);
    return {
      file: path,
      transactions,
      slots,
      stateHash,
      seconds,
      compiled: compileTally.counts,
      sigverify: flags.sigverify,
      anyBlockhash,
      limits,
    };
  } finally {
    hideProgress();
    feed.close();
  }
}

export function formatReplays(reports: ReplayReport[]): string {
  return reports
    .map((report) => formatReplay(report, reports.length > 1 ? report.file : "The ledger"))
    .join("\n");
}

function formatReplay(report: ReplayReport, name: string): string {
  const { transactions, seconds, limits } = report;
  const rows = [
    ["Transactions", count(transactions)],
    ["Slots", count(report.slots)],
    ["Signatures", report.sigverify ? "checked" : "not checked (--no-sigverify)"],
    ...(report.anyBlockhash ? [["Blockhashes", "any is accepted, as the header says"]] : []),
    ["Limits", `${count(limits.blockCost)} cost units a block, ${count(limits.accountCost)} an account`],
    ["Time", `${seconds.toFixed(2)} s, ${count(Math.round(transactions / seconds))} tx/s`],
    ...compiledRow(report.compiled, transactions),
    ["State hash", report.stateHash],
  ];
  return `${name} verifies.\n\n${rows.map(([label, value]) => `${label.padEnd(14)}${value}\n`).join("")}`;
}
