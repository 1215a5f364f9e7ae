import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { setTimeout } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { Runtime } from "#pack";
import { timeOnce } from "../measure.js";
import { inMemory } from "../runtime/in-memory.js";
import { Ledgers } from "../runtime/processes.js";
import { figure, type Row, type Suite } from "../suite.js";

const [WARM_UP, IDLE, LOADED] = [10_000, 1000, 60_000];
const IN_FLIGHT = 256;
const IDLE_MS = 3000;

/** `clients` each submit one transaction after another, with a pause if given. */
async function latencies(
  runtime: Runtime,
  transactions: Uint8Array[],
  clients: number,
  pauseMs = 0,
): Promise<number[]> {
  const microseconds: number[] = [];
  const client = async (): Promise<void> => {
    for (let bytes = transactions.pop(); bytes; bytes = transactions.pop()) {
      const start = performance.now();
      assert.ok((await runtime.submit(bytes)).included);
      microseconds.push(1000 * (performance.now() - start));
      if (pauseMs > 0) await setTimeout(pauseMs);
    }
  };
  await Promise.all(Array.from({ length: clients }, client));
  return microseconds.sort((a, b) => a - b);
}

const percentiles = (name: string, sorted: number[]): Row[] => [
  figure(`${name}, median`, "us", sorted[sorted.length >> 1]),
  figure(`${name}, 99th percentile`, "us", sorted[Math.floor(0.99 * sorted.length)]),
];

async function idleUse(name: string): Promise<Row> {
  // Compilation and collection go on for a while after a load.
  await setTimeout(1000);
  const { seconds, cpuSeconds } = await timeOnce(() => setTimeout(IDLE_MS));
  return figure(name, "% of a core", (100 * cpuSeconds) / seconds, { target: { atMost: 2 } });
}

async function startUp(): Promise<Row[]> {
  const [embedded, command]: number[][] = [[], []];
  await Ledgers.use(async (ledgers) => {
    const path = await ledgers.generate({ workload: "transfers", transactions: 1, accounts: 2 });
    for (let round = 0; round < 5; round++) {
      const start = performance.now();
      const runtime = await Runtime.start();
      embedded.push(performance.now() - start);
      await runtime.close();
      command.push(1000 * (await ledgers.run(path)).seconds);
    }
  });
  return [
    figure("Runtime.start", "ms", embedded),
    figure("pack run of one transfer, whole process", "ms", command),
  ];
}

/** Each collection's line names its thread, and the bytes allocated since that thread's last. */
async function allocations(): Promise<Row[]> {
  const script = fileURLToPath(new URL("../runtime/allocating.js", import.meta.url));
  const flags = ["--trace-gc-nvp", "--max-semi-space-size=1"];
  const { stdout } = await promisify(execFile)(process.execPath, [...flags, script], { maxBuffer: 2 ** 28 });
  const [, warm, included] = stdout.match(/\nwarm\n(.*)\nincluded (\d+)\n/s) ?? [];
  const packThread = stdout.match(/^\[\d+:(\w+)\]/m)?.[1];
  const bytes = { pack: 0, workers: 0 };
  for (const [, thread, allocated] of warm.matchAll(/^\[\d+:(\w+)\].* allocated=(\d+)/gm)) {
    bytes[thread === packThread ? "pack" : "workers"] += Number(allocated) / Number(included);
  }
  return [
    figure("allocated per transfer, the host's thread", "bytes", bytes.pack),
    figure("allocated per transfer, workers", "bytes", bytes.workers),
  ];
}

export const suite: Suite = {
  name: "runtime-latency",
  timed:
    "from Runtime.submit to the result, for signed transfers; start-up; idle CPU; JavaScript heap allocated once warm",
  async run() {
    const { blockhashes, accounts, parts } = await inMemory("transfers", WARM_UP + IDLE + LOADED);
    const { transactions } = parts[0];
    const runtime = await Runtime.start({ blockhashes, accounts });
    const rows: Row[] = [];
    try {
      await latencies(runtime, transactions.splice(0, WARM_UP), 4);
      rows.push(
        ...percentiles("latency when idle", await latencies(runtime, transactions.splice(0, IDLE), 1, 2)),
      );
      rows.push(
        ...percentiles(
          `latency with ${IN_FLIGHT} in flight`,
          await latencies(runtime, transactions, IN_FLIGHT),
        ),
      );
      rows.push(await idleUse("CPU when idle"));
    } finally {
      await runtime.close();
    }
    const live = await Runtime.start({ slotMs: 200 });
    rows.push(await idleUse("CPU when idle, with 200 ms slots"));
    await live.close();
    return [...rows, ...(await startUp()), ...(await allocations())];
  },
};
