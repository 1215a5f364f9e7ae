import { setImmediate } from "node:timers/promises";
import { expandPaths, printWarning } from "#ledger";
import {
  makespanBound,
  POLICIES,
  PolicyError,
  type PolicyFactory,
  simulate,
  type TimingModel,
} from "#scheduler";
import { loadPolicy } from "../flags/load-policy.js";
import type { BoundedRun, Comparison, FileComparison, Run, Source } from "./comparison.js";
import { readSource, type SourceOptions } from "./read-source.js";

const SWEEP_WORKERS = [1, 2, 4, 8, 16, 32, 64];

export interface CompareOptions extends SourceOptions {
  readonly workers: readonly number[];
  /** Names of built-in policies, all unless one is given, and paths of modules. */
  readonly policies: readonly string[];
  readonly model: TimingModel;
  /** Also simulate 1 to 64 workers, for the page's chart. */
  readonly sweep: boolean;
}

/**
 * Simulates each file as one block, under each policy and with each number of workers.
 *
 * @throws InputError
 */
export async function compareFiles(paths: readonly string[], options: CompareOptions): Promise<Comparison> {
  const namesBuiltIn = options.policies.some((name) => Object.hasOwn(POLICIES, name));
  const policies = new Map<string, PolicyFactory>(namesBuiltIn ? [] : Object.entries(POLICIES));
  for (const name of options.policies) policies.set(name, await loadPolicy(name));
  const files: FileComparison[] = [];
  for (const path of await expandPaths(paths, printWarning)) {
    files.push(await compareSource(await readSource(path, options), policies, options));
  }
  return { model: options.model, files };
}

async function compareSource(
  source: Source,
  policies: ReadonlyMap<string, PolicyFactory>,
  options: CompareOptions,
): Promise<FileComparison> {
  const { workload, limits } = source;
  const { model } = options;
  const runs: BoundedRun[] = [];
  const sweep: Run[] = [];
  const counts = new Set([...options.workers, ...(options.sweep ? SWEEP_WORKERS : [])]);
  for (const workers of [...counts].sort((a, b) => a - b)) {
    // Policies often include the same transactions, and then share a bound.
    const bounds = new Map<string, number>();
    for (const [policy, factory] of policies) {
      // Lets Ctrl-C through.
      await setImmediate();
      const simulation = withPolicyName(policy, () =>
        simulate(workload, { policy: factory, workers, limits, model }),
      );
      if (options.sweep) sweep.push({ policy, workers, simulation });
      if (!options.workers.includes(workers)) continue;
      const included = simulation.placements.map(({ transaction }) => transaction).sort((a, b) => a - b);
      const lowerBound = bounds.get(included.join()) ?? makespanBound(workload, included, workers, model);
      bounds.set(included.join(), lowerBound);
      runs.push({ policy, workers, simulation, lowerBound });
    }
  }
  return { ...source, runs, sweep };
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
