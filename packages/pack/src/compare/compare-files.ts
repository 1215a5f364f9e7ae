import { setImmediate } from "node:timers/promises";
import { expandPaths, printWarning } from "#ledger";
import {
  commonWaitP99,
  DEFAULT_POLICY,
  makespanBound,
  POLICIES,
  PolicyError,
  type PolicyFactory,
  simulate,
  type TimingModel,
  timingOf,
} from "#scheduler";
import { loadPolicy } from "../flags/load-policy.js";
import type { BoundedRun, Comparison, FileComparison, Run, Source } from "./comparison.js";
import { readSource, type SourceOptions } from "./read-source.js";

const SWEEP_WORKERS = [1, 2, 4, 8, 16, 32, 64];

export interface CompareOptions extends SourceOptions {
  readonly workers: readonly number[];
  /** Names of built-in policies, all unless one is given, and paths of modules. */
  readonly policies: readonly string[];
  /** What replaces parts of each policy's model. */
  readonly model: Partial<TimingModel>;
  /** Also simulate 1 to 64 workers, for the page's chart. */
  readonly sweep: boolean;
}

/**
 * Simulates each file under each policy and with each number of workers.
 *
 * @throws InputError
 */
export async function compareFiles(paths: readonly string[], options: CompareOptions): Promise<Comparison> {
  const namesBuiltIn = options.policies.some((name) => Object.hasOwn(POLICIES, name));
  const policies = new Map<string, PolicyFactory>(namesBuiltIn ? [] : Object.entries(POLICIES));
  for (const name of options.policies) policies.set(name, await loadPolicy(name));
  const files: FileComparison[] = [];
  for (const input of await expandPaths(paths, printWarning)) {
    files.push(await compareSource(await readSource(input, options), policies, options));
  }
  const packCosts = [...policies.keys()].map((policy) => {
    const { packTransactionNs, packAccountNs } = timingOf(policy, options.model);
    return [policy, { packTransactionNs, packAccountNs }];
  });
  return { model: timingOf(DEFAULT_POLICY, options.model), packCosts: Object.fromEntries(packCosts), files };
}

async function compareSource(
  source: Source,
  policies: ReadonlyMap<string, PolicyFactory>,
  options: CompareOptions,
): Promise<FileComparison> {
  const { workload, limits, slotMs } = source;
  const runs: BoundedRun[] = [];
  const sweep: Run[] = [];
  const counts = new Set([...options.workers, ...(options.sweep ? SWEEP_WORKERS : [])]);
  for (const workers of [...counts].sort((a, b) => a - b)) {
    const group: Run[] = [];
    for (const [policy, factory] of policies) {
      // Lets Ctrl-C through.
      await setImmediate();
      const model = timingOf(policy, options.model);
      const simulation = withPolicyName(policy, () =>
        simulate(workload, { policy: factory, workers, limits, model, slotMs }),
      );
      group.push({ policy, workers, simulation });
    }
    // The chart needs no placements, which are most of a simulation's memory.
    if (options.sweep)
      sweep.push(...group.map((run) => ({ ...run, simulation: { ...run.simulation, placements: [] } })));
    if (options.workers.includes(workers)) runs.push(...withBounds(source, group, options));
  }
  return { ...source, runs, sweep };
}

/** For the runs of one number of workers. */
function withBounds({ workload }: Source, runs: readonly Run[], options: CompareOptions): BoundedRun[] {
  const commonWaits = commonWaitP99(
    workload,
    runs.map((run) => run.simulation),
  );
  // Policies often include the same transactions.
  const cache = new Map<string, number>();
  return runs.map((run, index) => {
    const included = run.simulation.placements.map(({ transaction }) => transaction).sort((a, b) => a - b);
    const model = timingOf(run.policy, options.model);
    const lowerBound = makespanBound(workload, included, run.workers, model, cache);
    return { ...run, lowerBound, commonWaitP99: commonWaits[index] };
  });
}

function withPolicyName<T>(policy: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof PolicyError
      ? new PolicyError(`${policy}: ${error.message}`, { cause: error })
      : error;
  }
}
