import { type Account, encodeBase58 } from "#bindings";
import { AccountList } from "./account-list.js";
import { AccountScan } from "./account-scan.js";
import type { AccountEntry } from "./account-store.js";
import { readAccount } from "./accounts.js";
import { decodeAddress, viewOf } from "./addresses.js";
import { Bank } from "./bank.js";
import { ScannedAccount } from "./scanned-account.js";

/** Selects accounts by their data. It must not keep a reference to the data. */
export type DataFilter = (data: Uint8Array) => boolean;

/** A bank's accounts as its last ended block left them. No worker uses the copy, so it can be read at any time. */
export class BankCopy {
  /** Its slot is the last that has ended. */
  readonly bank: Bank;
  private readonly scans = new Set<AccountScan>();

  /** Nothing may have happened in `source`'s open slot, and no worker may be using it. */
  constructor(private readonly source: Bank) {
    this.bank = Bank.create(source.genesis);
    this.bank.isFrozen = true;
    this.bank.state.accounts.beforeRebuild = () => this.finishScans();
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
    const { accounts } = this.bank.state;
    const ownerKey = decodeAddress(owner, "owner");
    return accounts
      .touched()
      .filter(
        (entry) =>
          accounts.exists(entry) && accounts.isOwnedBy(entry, ownerKey) && filter(accounts.data(entry)),
      )
      .sort((a, b) => accounts.compareKeys(a, b))
      .map((entry) => [encodeBase58(accounts.key(entry)), readAccount(accounts, entry) as Account]);
  }

  /**
   * Visits every account, or every account of `owner`, in no order and in short steps. Blocks may end between the
   * steps: it sees the slot that was the last at its first step, and returns that.
   */
  *scan(visit: (account: ScannedAccount) => void, owner?: string): Generator<void, number> {
    const { accounts, slot } = this.bank.state;
    const ownerKey = owner === undefined ? undefined : decodeAddress(owner, "owner");
    const account = new ScannedAccount(accounts);
    const scan = new AccountScan(accounts, (entry) => {
      if (ownerKey && !accounts.isOwnedBy(entry, ownerKey)) return;
      account.entry = entry;
      visit(account);
    });
    this.scans.add(scan);
    try {
      while (scan.step()) yield;
    } finally {
      this.scans.delete(scan);
    }
    return slot;
  }

  /** As `scan`. Returns copies of the accounts that `filter` accepts, in the order of their addresses. */
  *select(owner: string, filter: DataFilter): Generator<void, { slot: number; accounts: AccountList }> {
    const accounts = new AccountList();
    const slot = yield* this.scan((account) => filter(account.data) && account.addTo(accounts), owner);
    yield* accounts.sort();
    return { slot, accounts };
  }

  private finishScans(): void {
    for (const scan of this.scans) scan.finish();
  }

  private readonly beforeChange = (entry: AccountEntry): void => {
    if (this.scans.size > 0) for (const scan of this.scans) scan.beforeChange(entry);
  };

  private copy(entries: AccountEntry[], slot: number): void {
    const { state } = this.bank;
    state.heap.tryLock(0);
    state.accounts.startBlock();
    state.startBlock(slot);
    for (const entry of entries) {
      if (state.heap.isFragmented) {
        this.finishScans();
        state.compact();
      }
      state.accounts.copyFrom(this.source.state.accounts, entry, this.beforeChange);
      state.accounts.growIfFull();
    }
    state.heap.unlock();
  }
}
