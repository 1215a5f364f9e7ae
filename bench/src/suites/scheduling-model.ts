import { classifyKey, KnownProgram } from "#bindings";
import { DEFAULT_TIMING, PACK_COSTS, POLICIES, type PolicyFactory } from "#scheduler";
import { type Block, generatedBlocks, mainnetBlocks, viewsOf } from "../scheduling/blocks.js";
import { InstantSession } from "../scheduling/instant-session.js";
import { figure, type Suite } from "../suite.js";

const TRANSACTIONS = 1000;
const ROUNDS = 200;

/** One block under one policy. Both figures are per transaction. */
interface Point {
  readonly accounts: number;
  /** The fastest round, less the model's time for its batches. */
  nanoseconds: number;
  measure(): void;
}

function lockedAccounts(block: Block): number {
  let count = 0;
  for (const view of viewsOf(block)) {
    for (let key = 0; key < view.keyCount; key++)
      if (classifyKey(view.keyBytes(key), view.keyOffset(key)) === KnownProgram.OTHER) count++;
  }
  return count;
}

function pointsOf(policy: PolicyFactory, blocks: readonly Block[]): Point[] {
  const session = new InstantSession({ policy });
  return blocks.map((block) => ({
    accounts: lockedAccounts(block) / block.length,
    nanoseconds: Infinity,
    measure() {
      const { batches } = session;
      const time = 1e6 * session.run([block]) - (session.batches - batches) * DEFAULT_TIMING.packBatchNs;
      this.nanoseconds = Math.min(this.nanoseconds, time / block.length);
    },
  }));
}

/** The line with the least sum of squared relative errors. */
function fit(points: readonly Point[]) {
  const total = (of: (point: Point) => number) =>
    points.reduce((sum, point) => sum + of(point) / point.nanoseconds ** 2, 0);
  const mean = (of: (point: Point) => number) => total(of) / total(() => 1);
  const accounts = mean((point) => point.accounts);
  const perAccount =
    mean((point) => (point.accounts - accounts) * point.nanoseconds) /
    mean((point) => (point.accounts - accounts) ** 2);
  const perTransaction = mean((point) => point.nanoseconds) - perAccount * accounts;
  const errors = points.map(
    (point) => (perTransaction + perAccount * point.accounts) / point.nanoseconds - 1,
  );
  return { perTransaction, perAccount, worstError: Math.max(...errors.map(Math.abs)) };
}

export const suite: Suite = {
  name: "scheduling-model",
  timed:
    "as scheduling-loop, on each mainnet block with its recorded costs, and on transfers, hot and tokens. Fits the " +
    `simulator's PACK_COSTS to the fastest of ${ROUNDS} rounds of each, which other load affects least`,
  async run() {
    const inputs = [(await mainnetBlocks(true)).blocks];
    for (const workload of ["transfers", "hot", "tokens"] as const)
      inputs.push(await generatedBlocks(workload, TRANSACTIONS));
    const policies = Object.entries(POLICIES).map(([name, policy]) => ({
      name,
      points: inputs.flatMap((blocks) => pointsOf(policy, blocks)),
    }));
    for (let round = 0; round < ROUNDS; round++)
      for (const { points } of policies) for (const point of points) point.measure();
    return policies.flatMap(({ name, points }) => {
      const { perTransaction, perAccount, worstError } = fit(points);
      return [
        figure(
          `${name}, per transaction (in use: ${PACK_COSTS[name].packTransactionNs})`,
          "ns",
          perTransaction,
        ),
        figure(`  per account (in use: ${PACK_COSTS[name].packAccountNs})`, "ns", perAccount),
        figure("  the fit's largest error", "%", 100 * worstError),
      ];
    });
  },
};
