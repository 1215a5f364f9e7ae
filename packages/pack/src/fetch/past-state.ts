import { type Account, Address, classifyKey, decodeBase58, KnownProgram } from "#bindings";
import { backdate } from "#runtime/cloning";
import type { AccountUse, Balance, FetchedTransaction } from "./fetched-transaction.js";
import {
  accountWith,
  isLookupTable,
  isNonceAccount,
  isTokenAccount,
  tableBefore,
  tableWith,
} from "./rebuilt-accounts.js";

/** Over the rent-exempt minimum of a full table at any cluster's rent. */
const TABLE_LAMPORTS = 100_000_000n;

interface History {
  /** Before its first use. */
  first: Balance | undefined;
  nonce: AccountUse["nonce"];
  /** Whether a transaction made it a token account, or closed it. A later token balance then says nothing of the start. */
  isRemade: boolean;
  /** Whether it had lamports and no tokens until a transaction made it a token account. */
  becameToken: boolean;
  /** After the last use that has been written. */
  last: Balance | undefined;
}

/**
 * The state that transactions ran on, as far as it can be known: RPC gives only today's accounts, and the metadata gives
 * the lamports and token amounts before and after each transaction. Call `note` with every transaction, then `atStart`
 * with every account, then `changesBefore` with every transaction again.
 */
export class PastState {
  /** What is gone today, by what became of it. */
  readonly closed = { tables: [] as string[], accounts: [] as string[] };
  private readonly histories = new Map<string, History>();
  /** Tables that a fetched transaction creates. Not all that extend them need be fetched, so they are set before use. */
  private readonly laterTables = new Set<string>();
  private readonly tables = new Map<string, Map<number, string>>();
  /** Wallets, token accounts and nonce accounts: those that the metadata describes well enough to set them again. */
  private readonly plain = new Set<string>();

  constructor(private readonly firstSlot: number) {}

  /** Without sysvars and native programs, which each chain has of its own. */
  get addresses(): string[] {
    const all = new Set([...this.histories.keys(), ...this.tables.keys()]);
    return [...all].filter((address) => classifyKey(decodeBase58(address), 0) === KnownProgram.OTHER);
  }

  note({ uses, lookups }: FetchedTransaction): void {
    for (const { address, before, after, nonce } of uses) {
      const history = this.histories.get(address) ?? {
        first: before,
        nonce,
        isRemade: false,
        becameToken: false,
        last: undefined,
      };
      this.histories.set(address, history);
      // Token balances are recorded only for transactions that name a token program, and no other changes them.
      if (history.first && !history.first.token && !history.isRemade && before?.token)
        history.first = { lamports: history.first.lamports, token: before.token };
      const becomesToken = !before?.token && after?.token !== undefined;
      history.becameToken ||= becomesToken && !history.isRemade;
      history.isRemade ||= becomesToken || before?.lamports === 0n || after?.lamports === 0n;
    }
    for (const { table, index, address } of lookups)
      this.tables.set(table, (this.tables.get(table) ?? new Map()).set(index, address));
  }

  /** The account before the first transaction; null if there was none. */
  atStart(address: string, today: Account | null): Account | null {
    if (today?.owner === Address.NATIVE_LOADER) return null;
    const history = this.histories.get(address);
    const first = history?.first;
    const entries = this.tables.get(address);
    if (
      !entries &&
      (today === null || today.data.length === 0 || isTokenAccount(today) || isNonceAccount(today))
    )
      this.plain.add(address);
    if (history) history.last = first;
    if (first?.lamports === 0n) {
      if (entries) this.laterTables.add(address);
      return null;
    }
    if (entries && !isLookupTable(today)) return this.rebuildTable(address, first?.lamports);
    if (first && today === null && !first.token && !history.nonce) this.closed.accounts.push(address);
    // Somebody sent lamports to the address before a token account was made there.
    const wasWallet = history?.becameToken && today !== null && isTokenAccount(today);
    const account = first ? accountWith(wasWallet ? null : today, first, history.nonce) : today;
    return (
      account &&
      backdate(isLookupTable(account) ? tableBefore(account, this.firstSlot) : account, this.firstSlot)
    );
  }

  /**
   * The accounts to set before a transaction, because something that was not fetched changed their balance: another
   * transaction, fees paid to a leader, or rewards. An account with other data is set only if it was missing.
   */
  changesBefore(
    { uses, lookups }: FetchedTransaction,
    slot: number,
    today: (address: string) => Account | null,
  ): [string, Account][] {
    const changes: [string, Account][] = [];
    for (const { table } of lookups) {
      if (!this.laterTables.delete(table)) continue;
      const account = today(table);
      changes.push([
        table,
        isLookupTable(account) ? backdate(tableBefore(account, slot), slot) : this.rebuildTable(table),
      ]);
    }
    for (const { address, before, after, nonce } of uses) {
      const history = this.histories.get(address) as History;
      const { last } = history;
      if (!last || !before || !after) continue;
      const token = before.token ?? (before.lamports > 0n ? last.token : undefined);
      const hasChanged = before.lamports !== last.lamports || token?.amount !== (last.token ?? token)?.amount;
      if (hasChanged && (this.plain.has(address) || last.lamports === 0n || before.lamports === 0n)) {
        const base = today(address);
        // Without a token balance, the current token account says nothing about its earlier state.
        const isWallet = base !== null && isTokenAccount(base) && !token && after.token !== undefined;
        changes.push([
          address,
          backdate(accountWith(isWallet ? null : base, { ...before, token }, nonce), slot),
        ]);
      }
      history.last = {
        lamports: after.lamports,
        token: after.token ?? (after.lamports > 0n ? token : undefined),
      };
    }
    return changes;
  }

  private rebuildTable(address: string, lamports = TABLE_LAMPORTS): Account {
    this.closed.tables.push(address);
    return tableWith(this.tables.get(address) as Map<number, string>, lamports);
  }
}
