import { type Account, encodeBase58 } from "#bindings";
import type { AccountList } from "./account-list.js";
import type { AccountEntry, AccountStore } from "./account-store.js";
import { readAccount } from "./accounts.js";

/** The account that a scan has reached. It, its `key` and its `data` are valid only until the visit returns. */
export class ScannedAccount {
  entry: AccountEntry = 0;

  constructor(private readonly store: AccountStore) {}

  get lamports(): bigint {
    return this.store.lamports(this.entry);
  }

  get key(): Uint8Array {
    return this.store.key(this.entry);
  }

  get data(): Uint8Array {
    return this.store.data(this.entry);
  }

  address(): string {
    return encodeBase58(this.key);
  }

  copy(): Account {
    return readAccount(this.store, this.entry) as Account;
  }

  addTo(list: AccountList): void {
    list.add(this.store, this.entry);
  }
}
