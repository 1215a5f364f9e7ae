import { equal } from "node:assert/strict";
import { rmSync, utimesSync } from "node:fs";
import { checkpointPath } from "#ledger";
import { callServer, startPack } from "../pack-process.js";
import { Ledgers } from "../runtime/processes.js";
import { compare, type Row, type Suite } from "../suite.js";

const [TRANSACTIONS, ACCOUNTS] = [5000, 1000];
/** About twenty transfers. */
const BLOCK_COST = 35_000;

/** Starts a server and stops it. Gives the milliseconds until it listened. */
async function serveOnce(transactions: number, ...words: (string | number)[]): Promise<number> {
  const start = performance.now();
  const server = startPack("serve", "--rpc-port", 0, "--workers", 1, ...words);
  try {
    const { rpc } = JSON.parse(await server.line());
    const elapsed = performance.now() - start;
    equal(await callServer(rpc, "getTransactionCount"), transactions);
    return elapsed;
  } finally {
    server.child.kill("SIGINT");
    await server.finish();
  }
}

export const suite: Suite = {
  name: "state-restart",
  timed: `from starting pack serve on its ledger until it listens; ${ACCOUNTS} accounts, and ${TRANSACTIONS} or ten times as many transfers in small blocks`,
  run: () =>
    Ledgers.use(async (ledgers) => {
      const pathOf = (transactions: number): string => ledgers.path(`served-${transactions}.jsonl`);
      for (const transactions of [TRANSACTIONS, 10 * TRANSACTIONS]) {
        const input = await ledgers.generate({ workload: "transfers", transactions, accounts: ACCOUNTS });
        await serveOnce(
          transactions,
          input,
          "--out",
          pathOf(transactions),
          "--any-blockhash",
          "--block-cost-limit",
          BLOCK_COST,
        );
      }
      const flat = { target: { atMost: 1.25 } };
      const cases = [
        { name: "after a stop", prepare: () => {}, ...flat },
        // As after a crash, the file's times differ from those in the checkpoint, so its bytes are checked.
        {
          name: "the ledger touched since",
          prepare: (path: string) => utimesSync(path, new Date(), new Date()),
          ...flat,
        },
        { name: "no checkpoint", prepare: (path: string) => rmSync(checkpointPath(path)), rounds: 1 },
      ];
      const rows: Row[] = [];
      for (const { name, prepare, ...options } of cases) {
        const restart = (transactions: number) => (): Promise<number> => {
          prepare(pathOf(transactions));
          return serveOnce(transactions, "--out", pathOf(transactions));
        };
        const sides = { ours: restart(10 * TRANSACTIONS), peer: restart(TRANSACTIONS) };
        rows.push(
          await compare({
            name: `10x the blocks, ${name}`,
            unit: "ms",
            peerName: "1x",
            ...sides,
            ...options,
          }),
        );
      }
      return rows;
    }),
};
