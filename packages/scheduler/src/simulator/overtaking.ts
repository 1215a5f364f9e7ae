import type { Job } from "./lower-bound.js";

/**
 * Over all jobs in `order` and each of their accounts: the most conflicting jobs that arrived later and took
 * the account first. `order` holds indexes into `jobs`, which are in order of arrival.
 */
export function mostOvertaken(
  jobs: readonly Pick<Job, "writes" | "reads">[],
  order: readonly number[],
): number {
  // Per written account, its users in running order: twice the index, plus one for a writer.
  const users = new Map<number, number[]>();
  for (const index of order) for (const account of jobs[index].writes) users.set(account, []);
  for (const index of order) {
    for (const account of jobs[index].writes) users.get(account)?.push(2 * index + 1);
    for (const account of jobs[index].reads) users.get(account)?.push(2 * index);
  }
  let most = 0;
  for (const accesses of users.values())
    if (accesses.length - 1 > most) most = Math.max(most, mostInversions(accesses));
  return most;
}

/** Counts with a Fenwick tree for all users and one for writers, both indexed from the latest arrival. */
function mostInversions(accesses: readonly number[]): number {
  const places = new Map(accesses.toSorted((a, b) => b - a).map((user, place) => [user, place + 1]));
  const allUsers = new Int32Array(accesses.length + 1);
  const writers = new Int32Array(accesses.length + 1);
  let most = 0;
  for (const user of accesses) {
    const place = places.get(user) ?? 0;
    const writes = user & 1;
    let ahead = 0;
    for (let at = place; at > 0; at -= at & -at) ahead += writes ? allUsers[at] : writers[at];
    most = Math.max(most, ahead);
    for (let at = place; at <= accesses.length; at += at & -at) {
      allUsers[at]++;
      writers[at] += writes;
    }
  }
  return most;
}
