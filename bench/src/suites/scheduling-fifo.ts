import { POLICIES } from "#scheduler";
import { independentTransactions, mainnetBlocks } from "../scheduling/blocks.js";
import { InstantCore } from "../scheduling/instant-core.js";
import { type Contest, enterAllKeys, versusAgave } from "../scheduling/versus-agave.js";
import type { Suite } from "../suite.js";

const contest: Contest = {
  subject: "fifo",
  peerName: "solana-unified-scheduler-logic",
  target: { atMost: 1.5 },
  goal: { atMost: 1 },
  prepare(capacity) {
    const instant = new InstantCore(POLICIES.fifo, 4, capacity);
    const { core } = instant;
    let arrivals = 0;
    return (block) => {
      for (const view of block) core.add(enterAllKeys(core.table, view));
      arrivals += block.length;
      return instant.drain(arrivals - block.length);
    };
  },
};

export const suite: Suite = {
  name: "scheduling-fifo",
  timed:
    "per parsed transaction: look up its addresses, schedule, deschedule. Ours also picks a worker, batches " +
    "and forgets unused addresses; the peer keeps its queues for good",
  async run() {
    const { label, blocks } = await mainnetBlocks();
    return [
      await versusAgave("10 accounts", [independentTransactions(1024, 10)], contest),
      await versusAgave(`${label}, no votes`, blocks, contest),
    ];
  },
};
