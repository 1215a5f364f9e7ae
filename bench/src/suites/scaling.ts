import assert from "node:assert/strict";
import { readSource } from "#pack";
import {
  DEFAULT_TIMING,
  POLICIES,
  type SimulatedWorkload,
  simulate,
  type TimingModel,
  timingOf,
} from "#scheduler";
import { Ledgers } from "../runtime/processes.js";
import { mainnetFiles, NO_LIMITS } from "../scheduling/blocks.js";
import { figure, type Row, type Suite } from "../suite.js";

const COUNTS = [8, 16, 32, 64];
/** Pack is the limit once it is busy for this share of the time. */
const SATURATED = 0.9;
/** A round figure for checking one signature. */
const SIGNATURE_NS = 50_000;

function rows(name: string, workloads: SimulatedWorkload[], changes: Partial<TimingModel> = {}): Row[] {
  return (["greedy", "critical-path"] as const).flatMap((policy) => {
    const model = timingOf(policy, changes);
    function run(workers: number) {
      let [time, work, packTime] = [0, 0, 0];
      for (const workload of workloads) {
        const result = simulate(workload, { policy: POLICIES[policy], workers, limits: NO_LIMITS, model });
        assert.equal(result.included, workload.transactions.length);
        time += result.makespan;
        work += result.makespan * result.workerUse * workers;
        packTime += result.makespan * result.packUse;
      }
      return { speedUp: work / time, packUse: packTime / time, fed: work / packTime };
    }
    const runs = COUNTS.map(run);
    const most = runs[runs.length - 1];
    let limit = 1;
    if (most.packUse >= SATURATED) while (run(limit).packUse < SATURATED) limit++;
    return [
      ...runs.map(({ speedUp }, index) =>
        figure(`${index === 0 ? `${name}, ${policy}` : " "} at ${COUNTS[index]}`, "workers busy", speedUp),
      ),
      most.packUse >= SATURATED
        ? figure("  pack is the limit from", "workers", limit)
        : figure("  pack is no limit: it could keep busy", "workers", most.fed),
    ];
  });
}

export const suite: Suite = {
  name: "scaling",
  timed:
    "nothing: a simulation of 8 to 64 workers, without block limits, by the default model of `pack compare`. " +
    "Pack's time under each policy is as scheduling-model fits it",
  run: () =>
    Ledgers.use(async (ledgers) => {
      const read = async (file: string) =>
        (await readSource(file, { votes: false, sigverify: false })).workload;
      const transfers = await read(await ledgers.generate({ workload: "transfers", transactions: 20_000 }));
      const tokens = await read(await ledgers.generate({ workload: "tokens", transactions: 10_000 }));
      const mainnet = await mainnetFiles();
      const checking = { transactionNs: DEFAULT_TIMING.transactionNs + SIGNATURE_NS };
      return [
        ...rows(mainnet.label, await Promise.all(mainnet.files.map(read))),
        ...rows("transfers", [transfers]),
        ...rows("transfers of 50 us more", [transfers], checking),
        ...rows("tokens", [tokens]),
      ];
    }),
};
