import type { ProtocolFaults, SchedulerConduct, SchedulerFigures } from "#runtime/external";
import { count, percent } from "../terminal/output.js";

/** How one scheduler did on the input. */
export interface SchedulerResult extends SchedulerFigures {
  included: number;
  /** In lamports; exact below 2^53. */
  fees: number;
  slots: number;
  fill: number;
}

/** What a run under an external scheduler adds to its summary. */
export interface HostedReport extends SchedulerConduct {
  scheduler: SchedulerResult;
  /** From a second run. Null if there was none. */
  builtIn: SchedulerResult | null;
}

const milliseconds = (value: number): string => `${count(Math.round(value * 10) / 10)} ms`;

const ROWS: readonly (readonly [string, (result: SchedulerResult) => string])[] = [
  ["Included", ({ included }) => count(included)],
  ["Fees, lamports", ({ fees }) => count(fees)],
  ["Slots", ({ slots }) => count(slots)],
  ["Fill", ({ fill }) => percent(fill)],
  ["Wait, median", ({ waitP50Ms }) => milliseconds(waitP50Ms)],
  ["Wait, 99th percentile", ({ waitP99Ms }) => milliseconds(waitP99Ms)],
  ["Wait, longest", ({ waitMaxMs }) => milliseconds(waitMaxMs)],
  ["Batches", ({ batches }) => count(batches)],
  ["Lock conflicts", ({ lockConflicts }) => count(lockConflicts)],
  ["Refused for a limit", ({ overLimit }) => count(overLimit)],
];

const FAULTS: Record<keyof ProtocolFaults, string> = {
  invalidRequests: "requests with no transactions, too many, or an unknown flag",
  sentAgain: "transactions sent again after they were included",
  usedAfterFree: "transactions freed while a request named them, or before",
  leakedTransactions: "included transactions never freed",
  leakedReplies: "blocks of responses or looked-up keys never freed",
};

function formatTable({ scheduler, builtIn }: HostedReport, policy: string): string[] {
  const results = builtIn ? [scheduler, builtIn] : [scheduler];
  const rows = [
    ["", ...["hosted", policy].slice(0, results.length)],
    ...ROWS.map(([label, format]) => [label, ...results.map(format)]),
  ];
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows.map(([label, ...cells]) =>
    [label.padEnd(widths[0]), ...cells.map((cell, index) => cell.padStart(widths[index + 1]))].join("   "),
  );
}

export function formatHosted(hosted: HostedReport, policy: string): string[] {
  const { release, ownTransactions, leftToBuiltIn, ownBytesAtEnd } = hosted;
  if (release === undefined) return [];
  const faults = [
    ...(Object.keys(FAULTS) as (keyof ProtocolFaults)[])
      .filter((name) => hosted.faults[name] > 0)
      .map((name) => `${count(hosted.faults[name])} ${FAULTS[name]}`),
    ...hosted.losses.map((cause) => `it was lost: ${cause}`),
  ];
  const notes = [
    ownTransactions > 0 &&
      `It brought ${count(ownTransactions)} transactions of its own, which only its column has.`,
    leftToBuiltIn > 0 &&
      `Its column includes ${count(leftToBuiltIn)} that the built-in pack handled: bundles, and what it left.`,
    ownBytesAtEnd === undefined && "Leaks were not counted, since it was gone or still busy at the end.",
    Boolean(ownBytesAtEnd) &&
      `It still had ${count(ownBytesAtEnd ?? 0)} bytes of its own allocated, such as batches or its transactions.`,
  ];
  return [
    "",
    `The hosted scheduler (${release})${hosted.builtIn ? ", and the built-in policy on the same input" : ""}`,
    ...[...formatTable(hosted, policy), ...notes.filter(Boolean)].map((line) => `  ${line}`),
    "",
    faults.length === 0 ? "Protocol faults: none seen" : "Protocol faults",
    ...faults.map((line) => `  ${line}`),
  ];
}
