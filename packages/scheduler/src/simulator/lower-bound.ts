/**
 * A time that no schedule can beat. It is the largest of three arguments, each sound on its own:
 *
 * - The workers share the work, and of the k x workers + 1 longest jobs some worker runs k + 1.
 * - An account's writers run one at a time, and none of its readers runs meanwhile.
 * - Jobs that conflict pairwise run one at a time, whichever accounts they conflict on (a clique).
 */
import { heaviestClique } from "./heaviest-clique.js";

/** Something that occupies one worker and locks accounts, which are numbered from zero. */
export interface Job {
  readonly writes: readonly number[];
  readonly reads: readonly number[];
  readonly duration: number;
}

/** The clique search is quadratic in its vertices, so larger inputs are cut down to the heaviest. */
const MAX_VERTICES = 1500;

/** The least time in which `workers` can run all of `jobs`, or less. */
export function lowerBound(jobs: readonly Job[], workers: number): number {
  const accounts = accountTimes(jobs, workers);
  let bound = sharingBound(jobs, workers);
  for (const time of accounts.values()) bound = Math.max(bound, time);
  return heaviestClique(vertices(jobs, accounts, workers), workers, bound);
}

function sharingBound(jobs: readonly Job[], workers: number): number {
  const longestFirst = Float64Array.from(jobs, (job) => job.duration)
    .sort()
    .reverse();
  const sums = [0];
  for (const duration of longestFirst) sums.push(sums[sums.length - 1] + duration);
  let bound = sums[jobs.length] / workers;
  for (let k = 0; k * workers < jobs.length; k++) {
    const count = k * workers + 1;
    bound = Math.max(bound, sums[count] - sums[count - k - 1]);
  }
  return bound;
}

/** Jobs that need not exclude each other still take as long as the longest, and as their share. */
class ParallelJobs {
  longest = 0;
  work = 0;
  count = 0;

  add(duration: number): void {
    this.longest = Math.max(this.longest, duration);
    this.work += duration;
    this.count++;
  }

  time(workers: number): number {
    return Math.max(this.longest, this.work / workers);
  }
}

/** For each account on which two jobs conflict, the least time for which it is locked. */
export function accountTimes(jobs: readonly Job[], workers: number): Map<number, number> {
  const users = new Map<number, { writers: ParallelJobs; readers: ParallelJobs }>();
  for (const job of jobs) {
    for (const account of job.writes) {
      if (!users.has(account))
        users.set(account, { writers: new ParallelJobs(), readers: new ParallelJobs() });
      users.get(account)?.writers.add(job.duration);
    }
  }
  for (const job of jobs) {
    for (const account of job.reads) users.get(account)?.readers.add(job.duration);
  }
  const times = new Map<number, number>();
  for (const [account, { writers, readers }] of users) {
    if (writers.count + readers.count > 1) times.set(account, writers.work + readers.time(workers));
  }
  return times;
}

/**
 * Merges jobs that lock the same contended accounts in the same way. While too many remain it ignores the less
 * contended accounts, which only removes conflicts and so keeps the bound sound.
 */
function vertices(
  jobs: readonly Job[],
  times: Map<number, number>,
  workers: number,
): (Job & { work: number })[] {
  const hottestFirst = [...times].sort((a, b) => b[1] - a[1]).map(([account]) => account);
  for (let kept = Math.min(hottestFirst.length, 16_384); ; kept >>= 3) {
    const hot = new Set(hottestFirst.slice(0, kept));
    const only = (accounts: readonly number[]) => accounts.filter((a) => hot.has(a)).sort((a, b) => a - b);
    const groups = new Map<string, { writes: number[]; reads: number[]; members: ParallelJobs }>();
    for (const job of jobs) {
      const writes = only(job.writes);
      const reads = only(job.reads);
      if (writes.length + reads.length === 0) continue;
      const key = `${writes}/${reads}`;
      if (!groups.has(key)) groups.set(key, { writes, reads, members: new ParallelJobs() });
      groups.get(key)?.members.add(job.duration);
      if (groups.size > MAX_VERTICES) break;
    }
    if (groups.size > MAX_VERTICES) continue;
    return [...groups.values()].map(({ writes, reads, members }) => ({
      writes,
      reads,
      work: members.work,
      duration: writes.length > 0 ? members.work : members.time(workers),
    }));
  }
}
