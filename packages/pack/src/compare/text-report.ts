import {
  BLOCK_COLUMNS,
  type Column,
  describeModel,
  describeSource,
  receivedBy,
  WAIT_COLUMNS,
} from "./columns.js";
import type { Comparison, FileComparison } from "./comparison.js";

/** Two tables per file, for a terminal. */
export function textReport(comparison: Comparison): string {
  const sections = comparison.files.flatMap((file) => [
    [`${file.file}: ${describeSource(file)}`, ...file.notes],
    table(file, BLOCK_COLUMNS),
    table(file, WAIT_COLUMNS),
  ]);
  return `${[...sections.map((lines) => lines.join("\n")), describeModel(comparison)].join("\n\n")}\n`;
}

function table({ runs }: FileComparison, columns: readonly Column[]): string[] {
  const rows = [
    ["policy", "workers", ...columns.map((column) => column.title)],
    ...runs.map((run) => [run.policy, String(run.workers), ...columns.map((column) => column.text(run))]),
  ];
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const pad = (cell: string, column: number) =>
    column === 0 ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return rows.map((row) => row.map(pad).join("  "));
}

/** One JSON object. Times are in microseconds; fees are exact, however large. */
export async function jsonReport({ model, packCosts, files }: Comparison): Promise<string> {
  const { stringify } = await import("lossless-json");
  const runs = files.flatMap(({ file, workload, slotMs, runs }) =>
    runs.map(({ policy, workers, lowerBound, commonWaitP99, simulation: { placements: _, ...figures } }) => ({
      file,
      policy,
      workers,
      received: receivedBy(workload),
      ...figures,
      lowerBound,
      commonWaitP99,
      slotMs,
    })),
  );
  const notes = files.flatMap(({ file, notes }) => notes.map((note) => ({ file, note })));
  return `${stringify({ runs, simulated: true, timeUnit: "microseconds", model: { ...model, policies: packCosts }, notes })}\n`;
}
