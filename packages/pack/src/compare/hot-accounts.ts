import { accountTimes, jobsOf, type SimulatedWorkload, type TimingModel } from "#scheduler";

export interface HotAccount {
  readonly account: number;
  readonly address: string;
  readonly writers: number;
  readonly readers: number;
  /** The least time for which it is locked if every transaction runs, in microseconds. */
  readonly time: number;
  /** How many more accounts are locked by exactly the same transactions, such as a pool's vaults. */
  sameUsers: number;
}

/** The accounts that hold up the most work, hottest first. */
export function hotAccounts(workload: SimulatedWorkload, model: TimingModel, most: number): HotAccount[] {
  const { transactions, addresses } = workload;
  const times = [...accountTimes(jobsOf(transactions, model), 64)].sort((a, b) => b[1] - a[1]);
  const byUsers = new Map<string, HotAccount>();
  for (const [account, time] of times.slice(0, 32 * most)) {
    const users = (role: "writes" | "reads") =>
      transactions.flatMap((transaction, index) => (transaction[role].includes(account) ? [index] : []));
    const [writers, readers] = [users("writes"), users("reads")];
    const key = `${writers}/${readers}`;
    const same = byUsers.get(key);
    if (same) same.sameUsers++;
    else if (byUsers.size === most) break;
    else {
      const address = addresses[account];
      byUsers.set(key, {
        account,
        address,
        writers: writers.length,
        readers: readers.length,
        time,
        sameUsers: 0,
      });
    }
  }
  return [...byUsers.values()];
}
