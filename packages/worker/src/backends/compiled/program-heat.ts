// Decides when a program is worth compiling: once running it in LiteSVM has lost as much time as compiling it would take,
// or will have by the end of the transactions that are waiting. However long the run turns out to be, that costs at most
// about twice the best choice in hindsight.
//
// The figures are microseconds of processor time, measured on real programs. Only their ratios matter.

import { readU32 } from "#bindings";
import { HeatWord } from "../../control/compilation.js";
import type { Deployment } from "../../svm/deployments.js";

/** What compiled code saves, for each transaction and for each compute unit. */
const SAVED_PER_TRANSACTION = 15;
const SAVED_PER_UNIT = 0.003;
/** Starting a thread and warming the VM up; then translating the file, and V8's compilation of the parts that run. */
const COST_PER_PROGRAM = 100_000;
const COST_PER_BYTE = 0.3;
/** Finding out which programs a transaction called takes time, so only about one in this many is counted. */
const SAMPLE_INTERVAL = 16;
/** Fewer transactions than this say little about those that wait. */
const MIN_OBSERVED = 256;

const costOf = ({ elfBytes }: Deployment): number => Math.ceil(COST_PER_PROGRAM + COST_PER_BYTE * elfBytes);

/** The time that each program has lost on all workers together. Programs that share a counter are compiled early. */
export class ProgramHeat {
  private readonly words: Int32Array;
  private untilSample = SAMPLE_INTERVAL;

  constructor(buffer: SharedArrayBuffer) {
    this.words = new Int32Array(buffer);
  }

  /** Whether to count the next transaction. The intervals vary, since traffic can repeat itself. */
  takeSample(): boolean {
    if (--this.untilSample > 0) return false;
    this.untilSample = 1 + Math.floor(Math.random() * (2 * SAMPLE_INTERVAL - 1));
    return true;
  }

  /**
   * Counts a sampled transaction. It needs all of `programs` compiled, so they share the saving by their costs.
   * Returns those that are now worth compiling, which no other worker gets for the same heat.
   *
   * @param observed how many transactions the workers have included
   */
  add(programs: readonly Deployment[], computeUnits: number, observed: number): Deployment[] {
    const { words } = this;
    const saved = SAMPLE_INTERVAL * (SAVED_PER_TRANSACTION + SAVED_PER_UNIT * computeUnits);
    const totalCost = programs.reduce((sum, program) => sum + costOf(program), 0);
    const growth = 1 + words[HeatWord.WAITING] / Math.max(MIN_OBSERVED, observed);
    return programs.filter((program) => {
      const cost = costOf(program);
      const counter = HeatWord.FIRST_COUNTER + (readU32(program.key, 8) % HeatWord.COUNTERS);
      const share = Math.ceil(cost * Math.min(1, saved / totalCost));
      // A negative count covers the time until the compiled program arrives.
      return (
        growth * (Atomics.add(words, counter, share) + share) >= cost &&
        growth * Atomics.exchange(words, counter, -cost) >= cost
      );
    });
  }
}
