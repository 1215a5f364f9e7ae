import { type Account, typeError } from "#bindings";
import { type AccountInput, completeAccount } from "../bank/accounts.js";
import { Bank } from "../bank/bank.js";
import type { ChainOptions, Genesis } from "../bank/genesis.js";

/** An address in base58, or a web3.js `PublicKey`. */
export type AddressInput = string | { toBase58(): string };

/** Pairs of an address and something, as an object, a `Map` or an array. */
export type ByAddress<T> = Record<string, T> | Iterable<readonly [AddressInput, T]>;

/** A chain, and what is on it at the start. */
export interface StartingState extends ChainOptions {
  accounts?: ByAddress<AccountInput>;
  /** The ELF file of each program. System, Token, Token-2022, ATA, Memo, Stake and lookup tables are built in. */
  programs?: ByAddress<Uint8Array>;
}

export function addressText(address: AddressInput): string {
  if (typeof address === "string") return address;
  if (typeof address?.toBase58 === "function") return address.toBase58();
  throw typeError("an address must be a base58 string or a PublicKey");
}

function entriesOf<T>(pairs: ByAddress<T> = {}): [string, T][] {
  const entries =
    Symbol.iterator in pairs ? [...(pairs as Iterable<readonly [AddressInput, T]>)] : Object.entries(pairs);
  return entries.map(([address, value]) => [addressText(address), value]);
}

/** The two accounts that make up an upgradeable program. Throws a `TypeError` if `elf` is not a valid program. */
export async function accountsOfProgram(
  address: string,
  elf: Uint8Array,
  genesis: Genesis,
): Promise<[string, Account][]> {
  return (await import("../executors/svm/built-ins.js")).programAccounts(address, elf, genesis);
}

export async function createBank(state: StartingState, entryBytes?: number): Promise<Bank> {
  const bank = Bank.create(state, entryBytes);
  for (const [address, account] of entriesOf(state.accounts))
    bank.setAccount(address, completeAccount(account));
  for (const [address, elf] of entriesOf(state.programs)) {
    for (const entry of await accountsOfProgram(address, elf, bank.genesis)) bank.setAccount(...entry);
  }
  return bank;
}
