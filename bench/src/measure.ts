import { Bench } from "tinybench";

export interface TimingOptions {
  /** How many operations one call performs. Make a call last 10 us or more: reading the clock costs 50 ns. */
  readonly operations?: number;
  /** How long to sample, after a warm-up of a quarter of that. 100 by default. */
  readonly milliseconds?: number;
  /** Runs before each call, outside the timing. */
  readonly beforeEach?: () => void | Promise<void>;
}

/** The median time of an operation, from many calls of `work`, which may be asynchronous. */
export async function nanosecondsEach(work: () => unknown, options: TimingOptions = {}): Promise<number> {
  const { operations = 1, milliseconds = 100, beforeEach } = options;
  const bench = new Bench({
    time: milliseconds,
    iterations: 3,
    warmupTime: milliseconds / 4,
    warmupIterations: 1,
    throws: true,
  });
  // Unless told that a task is asynchronous, tinybench finds out by calling it without `beforeEach`.
  bench.add("work", work, { beforeEach, async: true });
  const [{ result }] = await bench.run();
  if (result.state !== "completed") throw new Error(`the measurement ended as "${result.state}"`);
  return (result.latency.p50 * 1e6) / operations;
}

/** Operations a second, measured as by `nanosecondsEach`. */
export async function perSecond(work: () => unknown, options: TimingOptions = {}): Promise<number> {
  return 1e9 / (await nanosecondsEach(work, options));
}

/** Times one call of work too long to repeat. CPU time covers all threads of this process, and no children. */
export async function timeOnce(work: () => unknown): Promise<{ seconds: number; cpuSeconds: number }> {
  const cpuBefore = process.cpuUsage();
  const start = performance.now();
  await work();
  const seconds = (performance.now() - start) / 1000;
  const { user, system } = process.cpuUsage(cpuBefore);
  return { seconds, cpuSeconds: (user + system) / 1e6 };
}
