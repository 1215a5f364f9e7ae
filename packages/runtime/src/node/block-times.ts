import type { Bank } from "#worker";
import { firstPassing } from "./first-passing.js";

/** About twelve days of a clock that keeps real time. */
const MAX_RUNS = 2 ** 20;

/** The Clock's time in slots that have ended. It has to be recorded, since the Clock can be set at any time. */
export class BlockTimes {
  // Runs of consecutive slots with one time, oldest first.
  private readonly firsts: number[] = [];
  private readonly lasts: number[] = [];
  private readonly times: number[] = [];

  /** Call it when `slot` has just ended. Any later slots are forgotten: the chain has been restored. */
  record(slot: number, bank: Bank): void {
    const { firsts, lasts, times } = this;
    const time = Number(bank.time().timeOf(slot));
    while ((firsts.at(-1) ?? -1) >= slot) for (const column of [firsts, lasts, times]) column.pop();
    const last = firsts.length - 1;
    if (last >= 0 && lasts[last] >= slot - 1) {
      lasts[last] = times[last] === time ? slot : slot - 1;
      if (times[last] === time) return;
    }
    if (firsts.length === MAX_RUNS)
      for (const column of [firsts, lasts, times]) column.splice(0, MAX_RUNS / 2);
    firsts.push(slot);
    lasts.push(slot);
    times.push(time);
  }

  /** In seconds since 1970. A slot that was skipped, or left no record in the ledger, gets an estimate. */
  timeOf(slot: number, bank: Bank): number | null {
    const run = this.runBefore(slot + 1);
    if (run >= 0 && slot <= this.lasts[run]) return this.times[run];
    const time = bank.time();
    if (slot >= time.originAt(bank.slot)) return Number(time.timeOf(slot));
    return run >= 0 ? this.times[run] : null;
  }

  /** For `load`. */
  pack(): Float64Array {
    const { length } = this.firsts;
    const packed = new Float64Array(3 * length);
    for (const [index, column] of [this.firsts, this.lasts, this.times].entries())
      packed.set(column, index * length);
    return packed;
  }

  /** Replaces all that was recorded. */
  load(packed: Float64Array): void {
    const length = packed.length / 3;
    for (const [index, column] of [this.firsts, this.lasts, this.times].entries()) {
      column.length = 0;
      for (let run = 0; run < length; run++) column.push(packed[index * length + run]);
    }
  }

  /** The last run that starts before `slot`, or -1. */
  private runBefore(slot: number): number {
    return firstPassing(0, this.firsts.length, (run) => this.firsts[run] >= slot) - 1;
  }
}
