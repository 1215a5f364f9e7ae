import type { BlockLimits } from "#bindings";
import type { PackCost, SimulatedWorkload, Simulation, TimingModel } from "#scheduler";

/** One file, as the simulator takes it. */
export interface Source {
  readonly file: string;
  readonly workload: SimulatedWorkload;
  readonly limits: BlockLimits;
  /** Undefined for one block, for which everything has arrived at the start. */
  readonly slotMs?: number;
  /** What was left out or assumed while reading, a sentence each. */
  readonly notes: readonly string[];
}

export interface Run {
  readonly policy: string;
  readonly workers: number;
  readonly simulation: Simulation;
}

export interface BoundedRun extends Run {
  /** For the transactions that this run included, in microseconds. */
  readonly lowerBound: number;
  /** Among the transactions that every policy included with as many workers. */
  readonly commonWaitP99: number;
}

export interface FileComparison extends Source {
  /** By worker count, then by policy. */
  readonly runs: readonly BoundedRun[];
  /** The same at more worker counts, for the speed-up chart. Empty when no page is wanted. */
  readonly sweep: readonly Run[];
}

export interface Comparison {
  /** That of the default policy. */
  readonly model: TimingModel;
  /** By policy, the part in which theirs differ. */
  readonly packCosts: Readonly<Record<string, PackCost>>;
  readonly files: readonly FileComparison[];
}
