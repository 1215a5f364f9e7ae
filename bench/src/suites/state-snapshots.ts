import { equal } from "node:assert/strict";
import type { Account } from "#bindings";
import { type Fork, Runtime, SchedulerPool } from "#pack";
import type { StartingState } from "#worker";
import { timeOnce } from "../measure.js";
import { inMemory } from "../runtime/in-memory.js";
import { numberedAccounts } from "../runtime/many-accounts.js";
import { figure, type Row, type Suite } from "../suite.js";

const SIZES = [10_000, 1_000_000];
const [ROUNDS, PER_ROUND] = [21, 100];
const AIMS = { target: { atMost: 10 } };

const milliseconds = async (work: () => unknown): Promise<number> => 1000 * (await timeOnce(work)).seconds;

/** The first call is the one that a lazy copy would make slow, so it has a row of its own. */
const rowsOf = (name: string, times: number[]): Row[] => [
  figure(`${name}, the first`, "ms", times[0], AIMS),
  figure(name, "ms", times.slice(1), AIMS),
];

async function measureSnapshots(label: string, state: StartingState, blocks: Uint8Array[][]): Promise<Row[]> {
  const runtime = await Runtime.start({ ...state, workers: 1, sigverify: false });
  const [snapshots, restores]: number[][] = [[], []];
  try {
    for (const block of blocks) {
      let snapshot!: Awaited<ReturnType<Runtime["snapshot"]>>;
      snapshots.push(await milliseconds(async () => (snapshot = await runtime.snapshot())));
      equal((await runtime.submitAll(block)).included, block.length);
      await runtime.advanceSlot();
      restores.push(await milliseconds(() => runtime.restore(snapshot)));
      // They are no duplicates now.
      equal((await runtime.submitAll(block)).included, block.length);
      await runtime.advanceSlot();
    }
  } finally {
    await runtime.close();
  }
  return [...rowsOf(`${label}: snapshot`, snapshots), ...rowsOf(`${label}: restore`, restores)];
}

async function measureForks(label: string, state: StartingState, blocks: Uint8Array[][]): Promise<Row[]> {
  const pool = await SchedulerPool.start({ workers: 1, sigverify: false });
  const times: number[] = [];
  try {
    let fork: Fork = await pool.createFork(state);
    for (const block of blocks) {
      times.push(await milliseconds(() => (fork = fork.fork())));
      const scheduler = pool.take({ slot: fork.slot, fork });
      for (const [index, bytes] of block.entries()) scheduler.scheduleExecution(bytes, index);
      const { error, transactions, failed } = await scheduler.waitForTermination();
      equal(error ?? transactions - failed, block.length);
      fork.keep();
    }
  } finally {
    await pool.close();
  }
  return rowsOf(`${label}: fork`, times);
}

export const suite: Suite = {
  name: "state-snapshots",
  timed: `one call of Runtime.snapshot, Runtime.restore or Fork.fork, with a block of ${PER_ROUND} transfers between calls`,
  async run() {
    const { accounts, blockhashes, parts } = await inMemory("transfers", ROUNDS * PER_ROUND);
    const transfers = parts.flatMap((part) => part.transactions);
    const blocks = Array.from({ length: ROUNDS }, (_, round) =>
      transfers.slice(round * PER_ROUND, (round + 1) * PER_ROUND),
    );
    const rows: Row[] = [];
    for (const size of SIZES) {
      function* all(): Generator<[string, Account]> {
        yield* accounts;
        yield* numberedAccounts(size - accounts.length);
      }
      for (const measure of [measureSnapshots, measureForks])
        rows.push(
          ...(await measure(
            `${size.toLocaleString("en-US")} accounts`,
            { accounts: all(), blockhashes },
            blocks,
          )),
        );
    }
    return rows;
  },
};
