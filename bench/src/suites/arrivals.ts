import { MAINNET_LIMITS } from "#bindings";
import { Random, readSource } from "#pack";
import { commonWaitP99, POLICIES, type SimulatedTransaction, simulate, timingOf } from "#scheduler";
import { Ledgers } from "../runtime/processes.js";
import { generatedBlockFiles } from "../scheduling/generated-blocks.js";
import { figure, type Row, type Suite } from "../suite.js";

const TRANSACTIONS = 6000;
const WORKERS = 8;
const SLOT_MS = 200;
/** The cost of all that arrives, in blocks per slot. Each is run with each seed. */
const DEMANDS = [1.25, 2, 4];
const SEEDS = ["a", "b", "c"];

/** The default policy's fees and common wait, as shares of greedy's. */
function ratios(transactions: readonly SimulatedTransaction[], slots: number, demand: number, seed: string) {
  const random = new Random(`${seed} ${demand}`);
  const timed = transactions.map((each) => ({ ...each, arrival: random.below(1000 * slots * SLOT_MS) }));
  const workload = { addresses: [], transactions: timed.sort((a, b) => a.arrival - b.arrival) };
  const blockCost = Math.floor(timed.reduce((sum, each) => sum + each.actualCost, 0) / (slots * demand));
  const accountCost = Math.floor((blockCost * MAINNET_LIMITS.accountCost) / MAINNET_LIMITS.blockCost);
  const options = {
    workers: WORKERS,
    limits: { ...MAINNET_LIMITS, blockCost, accountCost },
    slotMs: SLOT_MS,
  };
  const [ours, greedy] = (["critical-path", "greedy"] as const).map((name) =>
    simulate(workload, { ...options, policy: POLICIES[name], model: timingOf(name) }),
  );
  const [ourWait, greedyWait] = commonWaitP99(workload, [ours, greedy]);
  return { fees: Number(ours.fees) / Number(greedy.fees), wait: ourWait / greedyWait };
}

function rows(name: string, transactions: readonly SimulatedTransaction[]): Row[] {
  return [1, 4].flatMap((slots) => {
    const runs = DEMANDS.flatMap((demand) => SEEDS.map((seed) => ratios(transactions, slots, demand, seed)));
    const wins = runs.filter(({ fees, wait }) => fees >= 1 && wait < 1).length;
    return [
      figure(
        `${name}, ${slots === 1 ? "1 slot" : `${slots} slots`}: fees`,
        "% of greedy's",
        runs.map(({ fees }) => 100 * fees),
        { target: { atLeast: 100 } },
      ),
      figure(
        "  99th percentile wait",
        "% of greedy's",
        runs.map(({ wait }) => 100 * wait),
        { target: { atMost: 100 } },
      ),
      figure("  runs that meet both", `of ${runs.length}`, wins),
    ];
  });
}

export const suite: Suite = {
  name: "arrivals",
  timed:
    `nothing: a simulation of critical-path and greedy on ${WORKERS} workers, with random arrivals of ` +
    `${DEMANDS.join(", ")} times what fits. Waits are among what both include. The policy was never tuned on tokens or transfers`,
  run: () =>
    Ledgers.use(async (ledgers) => {
      const read = async (file: string) =>
        (await readSource(file, { votes: false, sigverify: false })).workload.transactions;
      const all: Row[] = [];
      for (const workload of ["swaps", "tokens", "transfers"] as const)
        all.push(
          ...rows(workload, await read(await ledgers.generate({ workload, transactions: TRANSACTIONS }))),
        );
      const [block] = await generatedBlockFiles(1, TRANSACTIONS / 2);
      return [...all, ...rows("generated mainnet-like", await read(block))];
    }),
};
