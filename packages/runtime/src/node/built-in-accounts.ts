import { decodeBase58 } from "#bindings";
import type { DataFilter, KeyedAccount, ScannedAccount, State } from "#rpc";
import type { Bank } from "#worker";

const asScanned = ([address, account]: KeyedAccount): ScannedAccount => ({
  key: decodeBase58(address),
  lamports: account.lamports,
  data: account.data,
  address: () => address,
  copy: () => account,
});

/** Built-in programs, sysvars and features are not in the store. Lists and totals include them, as Agave's do. */
export class BuiltInAccounts {
  /** They hold megabytes, and their balances never change, so a scan sees each as it was first read. */
  private readonly scanned = new Map<string, ScannedAccount>();

  /** @param state what clients see of `bank` */
  constructor(
    private readonly list: (owner?: string) => string[],
    private readonly bank: Bank,
    private readonly state: State,
  ) {}

  /** Visits those that the store does not replace. */
  scan(visit: (account: ScannedAccount) => void, owner?: string): void {
    for (const address of this.list(owner)) {
      if (this.bank.getAccount(address) !== null) continue;
      const account = this.scanned.get(address) ?? this.read(address).map(asScanned)[0];
      if (account === undefined) continue;
      this.scanned.set(address, account);
      visit(account);
    }
  }

  /** Adds an owner's to its stored accounts, in the order of their addresses. The Clock is both, and comes once. */
  *addTo(stored: Iterable<KeyedAccount>, owner: string, filter: DataFilter): Generator<KeyedAccount> {
    const own = this.list(owner)
      .flatMap((address) => this.read(address))
      .filter(([, account]) => account.owner === owner && filter(account.data));
    const keys = own.map(([address]) => decodeBase58(address));
    let next = 0;
    for (const entry of stored) {
      const key = next < keys.length ? decodeBase58(entry[0]) : undefined;
      while (key && next < keys.length && Buffer.compare(keys[next], key) <= 0) yield own[next++];
      if (own[next - 1]?.[0] !== entry[0]) yield entry;
    }
    yield* own.slice(next);
  }

  private read(address: string): KeyedAccount[] {
    const account = this.state.account(address);
    return account === null ? [] : [[address, account]];
  }
}
