import { type Aims, type Row, ratioRow } from "../suite.js";
import type { Finished } from "./processes.js";

type Rounds = readonly Finished<unknown>[];

/** Our rate beside the serial script's, which the aims bound, and then both sides' CPU time. */
export function processRows(
  name: string,
  transactions: number,
  { ours, serial }: { ours: Rounds; serial: Rounds },
  aims: Aims,
): Row[] {
  const peerName = "one LiteSVM";
  const rate = ({ seconds }: Finished<unknown>): number => transactions / seconds;
  const cpu = ({ cpuSeconds }: Finished<unknown>): number => (1e6 * cpuSeconds) / transactions;
  return [
    ratioRow({ name, unit: "tx/s", peerName, ...aims }, ours.map(rate), serial.map(rate)),
    ratioRow({ name: "  CPU time per transaction", unit: "us", peerName }, ours.map(cpu), serial.map(cpu)),
  ];
}
