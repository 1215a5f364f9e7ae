import { Ledgers } from "../runtime/processes.js";
import { figure, type Row, type Suite, skipped } from "../suite.js";

const [SHORT, LONG] = [200_000, 1_000_000];
const ROUNDS = 3;
const PACK_ROW = "the host's thread, per transfer";
const MOST_MICROSECONDS = 4;

async function packThread(ledgers: Ledgers): Promise<Row> {
  const [short, long] = await Promise.all(
    [SHORT, LONG].map((transactions) => ledgers.generate({ workload: "transfers", transactions })),
  );
  const times: number[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    const { mainThreadSeconds: before } = await ledgers.run(short, "--no-sigverify");
    const { mainThreadSeconds: after } = await ledgers.run(long, "--no-sigverify");
    if (Number.isNaN(after)) return skipped(PACK_ROW, "needs Linux");
    times.push((1e6 * (after - before)) / (LONG - SHORT));
  }
  return figure(PACK_ROW, "us", times, { target: { atMost: MOST_MICROSECONDS } });
}

export const suite: Suite = {
  name: "runtime-threads",
  timed:
    "pack run with --results. The host's thread: its CPU time for 1,000,000 unsigned transfers less that for 200,000. " +
    "Lock wait: the mean share of the run that a worker waits for the bank's lock",
  run: () =>
    Ledgers.use(async (ledgers) => {
      const rows = [await packThread(ledgers)];
      for (const [workload, transactions] of [
        ["swaps", 30_000],
        ["transfers", 100_000],
      ] as const) {
        const path = await ledgers.generate({ workload, transactions });
        for (const workers of [2, 8]) {
          const { lockWait = [] } = (await ledgers.run(path, "--workers", workers)).summary;
          const mean = lockWait.reduce((sum, share) => sum + share) / workers;
          rows.push(figure(`lock wait, ${workload}, ${workers} workers`, "%", 100 * mean));
        }
      }
      return rows;
    }),
};
