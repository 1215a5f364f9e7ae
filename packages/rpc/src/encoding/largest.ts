import { encodeBase58 } from "#bindings";
import type { ScannedAccount } from "../chain.js";
import { Limit } from "../protocol/limits.js";

/** The accounts with the highest amounts that a scan has met. Of equal amounts, the higher address comes first. */
export class Largest {
  private readonly top: { key: Uint8Array; amount: bigint }[] = [];

  offer(account: ScannedAccount, amount: bigint): void {
    const { top } = this;
    let at = top.length;
    for (; at > 0 && amount >= top[at - 1].amount; at--)
      if (amount === top[at - 1].amount && Buffer.compare(account.key, top[at - 1].key) < 0) break;
    if (at === Limit.LARGEST_ACCOUNTS) return;
    top.splice(at, 0, { key: account.key.slice(), amount });
    top.splice(Limit.LARGEST_ACCOUNTS);
  }

  list(): { address: string; amount: bigint }[] {
    return this.top.map(({ key, amount }) => ({ address: encodeBase58(key), amount }));
  }
}
