import { Address, decodeBase58 } from "#bindings";
import type { Chain, ClusterInfo, ScannedAccount } from "../chain.js";
import { commitmentOf, inContext } from "../encoding/context.js";
import { Largest } from "../encoding/largest.js";
import { loadParsers } from "../encoding/lazy.js";
import { bufferOf } from "../encoding/tokens.js";
import type { Methods } from "../protocol/json-rpc.js";

/** A key as a string for a set. It costs far less than base58. */
const textOf = (key: Uint8Array): string => bufferOf(key).toString("latin1");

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
      const held = filter ? [...(await nonCirculating()).keys()] : [];
      const heldKeys = new Set(held.map((address) => textOf(decodeBase58(address))));
      const isHeld = ({ key }: ScannedAccount): boolean => heldKeys.size > 0 && heldKeys.has(textOf(key));
      const largest = new Largest();
      const slot = await chain.scan((account) => {
        if (isHeld(account) === (filter === "nonCirculating")) largest.offer(account, account.lamports);
      });
      return inContext(
        slot,
        largest.list().map(({ address, amount }) => ({ address, lamports: amount })),
      );
    },
  };
}
