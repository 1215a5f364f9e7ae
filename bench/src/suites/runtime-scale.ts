import assert from "node:assert/strict";
import { Ledgers } from "../runtime/processes.js";
import { figure, type Row, type Suite } from "../suite.js";

const MILLION = 1_000_000;
const MAX_MEGABYTES = 450;
const MAX_SLOWDOWN = 1.3;

export const suite: Suite = {
  name: "runtime-scale",
  timed:
    "pack run of signed transfers, the whole process, once each; slowdown is time per transaction over the first row's",
  run: () =>
    Ledgers.use(async (ledgers) => {
      const generate = (transactions: number, accounts: number): Promise<string> =>
        ledgers.generate({ workload: "transfers", transactions, accounts });
      const [small, large, wide] = await Promise.all([
        generate(MILLION / 10, 10_000),
        generate(MILLION, 10_000),
        generate(MILLION, 100_000),
      ]);
      const cases = [
        { name: "100,000", transactions: MILLION / 10, path: small, options: [] },
        { name: "1,000,000", transactions: MILLION, path: large, options: [] },
        {
          name: "1,000,000, 10x accounts and buffer",
          transactions: MILLION,
          path: wide,
          options: ["--buffer-size", MILLION],
        },
      ];
      const rows: Row[] = [];
      let first: number | undefined;
      for (const { name, transactions, path, options } of cases) {
        const { summary, seconds, peakMegabytes } = await ledgers.run(path, ...options);
        assert.deepEqual([summary.included, summary.failed], [transactions, 0]);
        const each = (1e6 * seconds) / transactions;
        rows.push(figure(`${name}: time per transaction`, "us", each));
        if (first)
          rows.push(figure(`${name}: slowdown`, "x", each / first, { target: { atMost: MAX_SLOWDOWN } }));
        rows.push(figure(`${name}: peak memory`, "MB", peakMegabytes, { target: { atMost: MAX_MEGABYTES } }));
        first ??= each;
      }
      return rows;
    }),
};
