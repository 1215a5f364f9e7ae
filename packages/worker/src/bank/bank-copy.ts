import { type Account, encodeBase58, sameKey } from "#bindings";
import type { AccountEntry } from "./account-store.js";
import { readAccount } from "./accounts.js";
import { decodeAddress, viewOf } from "./addresses.js";
import { Bank } from "./bank.js";

/** Selects accounts by their data. It must not keep a reference to the data. */
export type DataFilter = (data: Uint8Array) => boolean;

/** The accounts of one owner that `filter` accepts, in the order of their addresses. No worker may be using `bank`. */
export function accountsOwnedBy(
  bank: Bank,
  owner: string,
  filter: DataFilter,
  among: AccountEntry[] = bank.state.accounts.entries(),
): [address: string, account: Account][] {
  const { accounts } = bank.state;
  const ownerKey = decodeAddress(owner, "owner");
  const matches = (entry: AccountEntry): boolean => {
    if (!accounts.exists(entry)) return false;
    const body = accounts.body(entry);
    return sameKey(body.owner, 0, ownerKey, 0) && filter(body.data);
  };
  return among
    .filter(matches)
    .sort((a, b) => accounts.compareKeys(a, b))
    .map((entry) => [encodeBase58(accounts.key(entry)), readAccount(accounts, entry) as Account]);
}

/** A bank's accounts as its last ended block left them. No worker uses the copy, so it can be read at any time. */
export class BankCopy {
  /** Its slot is the last that has ended. */
  readonly bank: Bank;

  /** Nothing may have happened in `source`'s open slot, and no worker may be using it. */
  constructor(private readonly source: Bank) {
    this.bank = Bank.create(source.genesis);
    this.copy(source.state.accounts.entries(), source.slot - 1);
    source.onBlockEnd = (touched) => this.copy(touched, source.slot);
    source.onRestore = (changed) => this.copy(changed, source.slot - 1);
  }

  /** Whether the last block changed, made or removed the account. */
  hasChanged(address: string): boolean {
    const { accounts } = this.bank.state;
    const entry = accounts.find(viewOf(decodeAddress(address)), 0);
    return entry !== 0 && accounts.isTouched(entry);
  }

  /** Those of an owner's accounts that the last block changed or made. */
  changesOwnedBy(owner: string, filter: DataFilter): [address: string, account: Account][] {
    return accountsOwnedBy(this.bank, owner, filter, this.bank.state.accounts.touched());
  }

  private copy(entries: AccountEntry[], slot: number): void {
    const { state } = this.bank;
    state.heap.tryLock(0);
    state.accounts.startBlock();
    state.startBlock(slot);
    for (const entry of entries) {
      if (state.heap.isFragmented) state.compact();
      state.accounts.copyFrom(this.source.state.accounts, entry);
      state.accounts.growIfFull();
    }
    state.heap.unlock();
  }
}
