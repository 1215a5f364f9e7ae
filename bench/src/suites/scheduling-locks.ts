import { AccountLocks, ANY_WORKER, NO_WORKER, TransactionTable } from "#scheduler";
import { mainnetBlocks } from "../scheduling/blocks.js";
import { type Contest, enterAllKeys, versusAgave } from "../scheduling/versus-agave.js";
import type { Suite } from "../suite.js";

const WORKERS = 4;
const IN_FLIGHT = 256;

const contest: Contest = {
  subject: "locks",
  peerName: "ThreadAwareAccountLocks",
  target: { atMost: 1 },
  goal: { atMost: 0.5 },
  prepare(capacity) {
    const table = new TransactionTable(capacity);
    const locks = new AccountLocks(table);
    const ids = new Int32Array(capacity);
    const workers = new Int32Array(capacity);
    const unlock = (position: number): void => {
      const entry = table.entries[ids[position]];
      locks.unlock(entry, workers[position]);
      table.delete(entry);
    };
    return (block) => {
      let checksum = 0;
      let oldest = 0;
      for (let position = 0; position < block.length; position++) {
        if (position - oldest === IN_FLIGHT) unlock(oldest++);
        const entry = table.entries[enterAllKeys(table, block[position])];
        let eligible = locks.eligibleWorker(entry);
        for (; eligible === NO_WORKER; eligible = locks.eligibleWorker(entry)) unlock(oldest++);
        ids[position] = entry.id;
        workers[position] = eligible === ANY_WORKER ? position % WORKERS : eligible;
        locks.lock(entry, workers[position]);
        checksum += (position + 1) * (workers[position] + 1);
      }
      while (oldest < block.length) unlock(oldest++);
      return checksum;
    };
  },
};

export const suite: Suite = {
  name: "scheduling-locks",
  timed: `per parsed transaction: look up its addresses, lock on one of ${WORKERS} workers (unlocking the oldest until that works), unlock`,
  async run() {
    const { label, blocks } = await mainnetBlocks();
    return [await versusAgave(`${label}, no votes`, blocks, contest)];
  },
};
