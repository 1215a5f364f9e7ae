import assert from "node:assert/strict";
import { GCProfiler, getHeapStatistics } from "node:v8";
import { type PackOptions, POLICIES } from "#scheduler";
import { type Block, countOf, generatedBlocks, mainnetBlocks } from "../scheduling/blocks.js";
import { InstantSession } from "../scheduling/instant-session.js";
import { figure, type Row, type Suite } from "../suite.js";

const TRANSACTIONS = 10_000;
const WARM_UP_TRANSACTIONS = 150_000;
const ROUNDS = 15;
/** Nanoseconds per mainnet transaction. */
const TARGETS: Record<string, number> = { greedy: 3000, "critical-path": 6000 };

/** Bytes that `work` takes from the JavaScript heap, counting those collected meanwhile. */
function allocatedBytes(work: () => void): number {
  const profiler = new GCProfiler();
  profiler.start();
  const before = getHeapStatistics().used_heap_size;
  work();
  let bytes = getHeapStatistics().used_heap_size - before;
  for (const { beforeGC, afterGC } of profiler.stop().statistics) {
    bytes += beforeGC.heapStatistics.usedHeapSize - afterGC.heapStatistics.usedHeapSize;
  }
  return bytes;
}

function rows(name: string, blocks: Block[], options: PackOptions, atMost?: number): Row[] {
  const session = new InstantSession(options);
  const count = countOf(blocks);
  const round = (): number => (session.run(blocks) * 1e6) / count;
  for (let done = 0; done < WARM_UP_TRANSACTIONS; done += count) round();
  const times: number[] = [];
  const bytes = allocatedBytes(() => times.push(...Array.from({ length: ROUNDS }, round)));
  assert.equal(session.outstandingBytes(), 0);
  return [
    figure(name, "ns", times, atMost ? { target: { atMost } } : {}),
    figure("  allocated", "bytes", bytes / (ROUNDS * count)),
  ];
}

export const suite: Suite = {
  name: "scheduling-loop",
  timed:
    "all of Pack.step per transaction, from the TPU ring to the freed bytes, with 4 workers that answer at once " +
    "on the same thread. Their time is left out; what they allocate is not",
  async run() {
    const transfers = await generatedBlocks("transfers", TRANSACTIONS);
    const mainnet = await mainnetBlocks();
    return [
      ...rows("transfers", transfers, {}),
      ...rows("transfers, checking only lookups", transfers, { checks: "lookups" }),
      ...rows("hot", await generatedBlocks("hot", TRANSACTIONS), {}),
      ...Object.entries(POLICIES).flatMap(([name, policy]) =>
        rows(`${mainnet.label}, ${name}`, mainnet.blocks, { policy }, TARGETS[name]),
      ),
      ...rows("critical-path, answered with the recorded costs", (await mainnetBlocks(true)).blocks, {}),
    ];
  },
};
