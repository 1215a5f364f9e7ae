import { once } from "node:events";
import { Worker } from "node:worker_threads";

export interface Race {
  /** Of a `KeyedRateLimiter` if `keys` is given, and otherwise of a `TokenBucket`. */
  readonly buffer: SharedArrayBuffer;
  /** How many IP addresses to use in turn. */
  readonly keys?: number;
  /** Tokens for each request. */
  readonly count: number;
  /** As `nowMs` reads. */
  readonly deadline: number;
  /** Counts a bucket's granted requests as they happen. */
  readonly progress?: Int32Array;
}

export interface Tally {
  calls: number;
  granted: number;
  largestSize: number;
}

/** The same in every thread. */
export function nowMs(): number {
  return Number(process.hrtime.bigint()) / 1e6;
}

/** Flat strings, as a socket gives them, where a template would leave V8 a rope to walk. */
export function addresses(count: number, first = 0): string[] {
  return Array.from({ length: count }, (_, index) => {
    const host = first + index;
    return [172, 16 + (host >> 16), (host >> 8) & 255, host & 255].join(".");
  });
}

/** Starts `threads` racers, passes `use` a function that runs one race on them all, and ends them. */
export async function withRacers<Result>(
  threads: number,
  use: (run: (race: Race) => Promise<Tally>) => Promise<Result>,
): Promise<Result> {
  const racers = Array.from({ length: threads }, () => new Worker(new URL("racer.js", import.meta.url)));
  const replies = () =>
    Promise.all(racers.map(async (racer): Promise<Tally> => (await once(racer, "message"))[0]));
  try {
    await replies();
    return await use(async (race) => {
      for (const racer of racers) racer.postMessage(race);
      return (await replies()).reduce((sum, tally) => ({
        calls: sum.calls + tally.calls,
        granted: sum.granted + tally.granted,
        largestSize: Math.max(sum.largestSize, tally.largestSize),
      }));
    });
  } finally {
    await Promise.all(racers.map((racer) => racer.terminate()));
  }
}
