import assert from "node:assert/strict";
import { TransactionView } from "#bindings";
import { type InputRecord, readInputs } from "#ledger";
import { readSource } from "#pack";
import { Engine, Feed } from "#runtime";
import { POLICIES, type PolicyFactory, type SimulatedWorkload, simulate, timingOf } from "#scheduler";
import { Bank } from "#worker";
import { timeOnce } from "../measure.js";
import { Ledgers } from "../runtime/processes.js";
import { mainnetFiles, NO_LIMITS } from "../scheduling/blocks.js";
import { figure, type Row, type Suite } from "../suite.js";

const WORKERS = 2;
const ROUNDS = 3;
const GENERATED = { transfers: 20_000, hot: 20_000, mixed: 2000 } as const;

type Records = InputRecord[];

async function recordsOf(file: string): Promise<Records> {
  const view = new TransactionView();
  const records: Records = [];
  for await (const batch of readInputs([file], { onWarning() {} })) records.push(...batch);
  return records.filter(
    (each) => each.kind !== "recorded" || view.parse(each.bytes) !== 0 || !view.isSimpleVote,
  );
}

/** Milliseconds for new workers to get through each of `files` in turn. */
async function timeOnThreads(files: Records[], policy: PolicyFactory, expected: number): Promise<number> {
  const [[first]] = files;
  const bank = Bank.create(first.kind === "header" ? first : { anyBlockhash: true });
  const feeds = files.map((records) => Feed.of(records));
  await feeds[0].loadStart(bank);
  const executor =
    first.kind === "recorded" ? ({ kind: "recorded", nanosecondsPerUnit: 10 } as const) : "svm";
  const engine = Engine.start(bank, { workers: WORKERS, sigverify: false, gather: true, policy, executor });
  let included = 0;
  engine.observe({
    outcome({ reason }) {
      if (reason === 0) included++;
    },
  });
  try {
    await engine.ready;
    const { seconds } = await timeOnce(async () => {
      for (const feed of feeds) {
        await feed.into(engine);
        await engine.drain();
        await engine.endSlot();
      }
    });
    assert.equal(included, expected);
    return 1000 * seconds;
  } finally {
    await engine.close("now");
  }
}

async function rows(name: string, files: string[]): Promise<Row[]> {
  const records = await Promise.all(files.map(recordsOf));
  const workloads: SimulatedWorkload[] = [];
  for (const file of files)
    workloads.push((await readSource(file, { votes: false, sigverify: false })).workload);
  const expected = workloads.reduce((sum, { transactions }) => sum + transactions.length, 0);
  const policies = Object.entries(POLICIES).map(([policyName, policy]) => {
    const runs = workloads.map((each) =>
      simulate(each, { policy, workers: WORKERS, limits: NO_LIMITS, model: timingOf(policyName) }),
    );
    const simulated = runs.reduce((sum, { makespan }) => sum + makespan / 1000, 0);
    return { policyName, policy, simulated, real: [] as number[] };
  });
  for (let round = 0; round < ROUNDS; round++) {
    for (const { policy, real } of round % 2 === 0 ? policies : policies.toReversed()) {
      real.push(await timeOnThreads(records, policy, expected));
    }
  }
  const [greedy, ...others] = policies;
  return [
    figure(`${name}, ${greedy.policyName}`, "ms", greedy.real),
    figure("    simulated", "ms", greedy.simulated),
    ...others.flatMap(({ policyName, real, simulated }) => [
      figure(
        `  ${policyName}`,
        "of greedy's",
        real.map((time, round) => time / greedy.real[round]),
      ),
      figure("    simulated", "of greedy's", simulated / greedy.simulated),
    ]),
  ];
}

export const suite: Suite = {
  name: "policies-real",
  timed:
    `from the first submission to the last result, on ${WORKERS} new worker threads, without signature checks. ` +
    "Recorded blocks (no votes) occupy a worker for 10 ns per unit; ledgers really execute. " +
    "The simulation has its default model, and no block limits",
  run: () =>
    Ledgers.use(async (ledgers) => {
      const mainnet = await mainnetFiles();
      const all = await rows(mainnet.label, mainnet.files);
      for (const workload of ["transfers", "hot", "mixed"] as const) {
        all.push(
          ...(await rows(workload, [
            await ledgers.generate({ workload, transactions: GENERATED[workload] }),
          ])),
        );
      }
      return all;
    }),
};
