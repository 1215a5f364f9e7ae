import { Address } from "#bindings";
import type { Chain, ClusterInfo, ScannedAccount } from "../chain.js";
import { commitmentOf, inContext } from "../encoding/context.js";
import { loadParsers } from "../encoding/lazy.js";
import type { Methods } from "../protocol/json-rpc.js";
import { Limit } from "../protocol/limits.js";

interface Balance {
  address: string;
  lamports: bigint;
}

/** The accounts with the most lamports, in descending order. Of two that tie, the higher address comes first. */
class Largest {
  private readonly entries: (Balance & { key: Buffer })[] = [];

  get balances(): Balance[] {
    return this.entries.map(({ address, lamports }) => ({ address, lamports }));
  }

  admits({ lamports, key }: ScannedAccount, at = Limit.LARGEST_ACCOUNTS - 1): boolean {
    const other = this.entries[at];
    if (other === undefined) return true;
    return lamports === other.lamports ? other.key.compare(key) < 0 : lamports > other.lamports;
  }

  add(account: ScannedAccount): void {
    let at = this.entries.length;
    while (at > 0 && this.admits(account, at - 1)) at--;
    const { lamports, key } = account;
    this.entries.splice(at, 0, { address: account.address(), lamports, key: Buffer.from(key) });
    this.entries.splice(Limit.LARGEST_ACCOUNTS);
  }
}

export function supplyMethods(chain: Chain, cluster: ClusterInfo): Methods {
  /** Stake under a lockup, as in Agave, and the node's own stake, to which nobody has the key. */
  async function nonCirculating(): Promise<Map<string, bigint>> {
    const { readClock, readStake } = await loadParsers();
    const { epoch, unixTimestamp } = readClock(chain.confirmed);
    const balances = new Map<string, bigint>();
    await chain.scan((account) => {
      const lockup = readStake(account.data.slice())?.meta.lockup;
      const isLocked = lockup !== undefined && (lockup.epoch > epoch || lockup.unixTimestamp > unixTimestamp);
      if (isLocked || account.address() === cluster.stakeAccount)
        balances.set(account.address(), account.lamports);
    }, Address.STAKE_PROGRAM);
    return balances;
  }

  return {
    async getSupply(config) {
      commitmentOf(chain, config);
      const listsAccounts = !config.get("excludeNonCirculatingAccountsList").flag();
      const held = await nonCirculating();
      let total = 0n;
      const slot = await chain.scan(({ lamports }) => {
        total += lamports;
      });
      const heldTotal = [...held.values()].reduce((sum, lamports) => sum + lamports, 0n);
      return inContext(slot, {
        total,
        circulating: total - heldTotal,
        nonCirculating: heldTotal,
        nonCirculatingAccounts: listsAccounts ? [...held.keys()] : [],
      });
    },

    async getLargestAccounts(config) {
      commitmentOf(chain, config);
      const filter = config.get("filter").optional?.oneOf("circulating", "nonCirculating");
      const held = filter && (await nonCirculating());
      const largest = new Largest();
      const wantsHeld = filter === "nonCirculating";
      const visit = (account: ScannedAccount): void => {
        if (largest.admits(account) && (held?.has(account.address()) ?? false) === wantsHeld)
          largest.add(account);
      };
      const slot = await chain.scan(visit, wantsHeld ? Address.STAKE_PROGRAM : undefined);
      return inContext(slot, largest.balances);
    },
  };
}
