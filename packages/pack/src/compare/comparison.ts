import type { BlockLimits } from "#bindings";
import type { SimulatedBlock, SimulatedWorkload, TimingModel } from "#scheduler";

/** One file, as the simulator takes it. */
export interface Source {
  readonly file: string;
  readonly workload: SimulatedWorkload;
  readonly limits: BlockLimits;
  /** What was left out or assumed while reading, a sentence each. */
  readonly notes: readonly string[];
}

export interface Run {
  readonly policy: string;
  readonly workers: number;
  readonly simulation: SimulatedBlock;
}

export interface BoundedRun extends Run {
  /** For the transactions that this run included, in microseconds. */
  readonly lowerBound: number;
}

export interface FileComparison extends Source {
  /** By worker count, then by policy. */
  readonly runs: readonly BoundedRun[];
  /** The same at more worker counts, for the speed-up chart. Empty when no page is wanted. */
  readonly sweep: readonly Run[];
}

export interface Comparison {
  readonly model: TimingModel;
  readonly files: readonly FileComparison[];
}
