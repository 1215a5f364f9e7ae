import { isUint8Array } from "node:util/types";
import {
  type Account,
  Address,
  mustBe,
  NUMERIC_PARAMETER_NAMES,
  Read,
  type Reader,
  type Readers,
  typeError,
} from "#bindings";
import type { AccountInput } from "../bank/accounts.js";
import { Bank } from "../bank/bank.js";
import { decodeClock } from "../bank/chain-time.js";
import type { ChainOptions, Genesis } from "../bank/genesis.js";
import {
  type AddressedAccount,
  type AddressInput,
  addressText,
  type ByAddress,
  type KitAccount,
  type ReadonlyBytes,
  readAccountInput,
  readByAddress,
  requireReplaceable,
} from "./account-input.js";
import type { WorkerOptions } from "./options.js";

/** `T`, with a `bigint` allowed for each number. */
type WithBigInts<T> = { [Key in keyof T]: number extends T[Key] ? T[Key] | bigint : T[Key] };

/** A chain, and what is on it at the start. */
export interface StartingState extends WithBigInts<Omit<ChainOptions, "leader" | "limits">> {
  /** An address that is credited its share of the fees at the end of each slot. */
  leader?: AddressInput;
  /** What a block may hold; mainnet's by default. `Infinity` lifts a limit. */
  limits?: WithBigInts<NonNullable<ChainOptions["limits"]>>;
  /** The starting accounts: an object or a `Map` by address, pairs, or accounts that name their own address. */
  accounts?:
    | ByAddress<AccountInput | KitAccount>
    | Iterable<readonly [AddressInput, AccountInput | KitAccount] | AddressedAccount>;
  /** The ELF file of each program. System, Token, Token-2022, ATA, Memo, Stake and lookup tables are built in. */
  programs?: ByAddress<ReadonlyBytes>;
}

/** A `StartingState` that `STARTING_STATE` has read. */
export type CheckedState = ChainOptions & Pick<StartingState, "accounts" | "programs">;

export function readElf(elf: unknown, address: string): Uint8Array {
  if (isUint8Array(elf)) return elf;
  throw mustBe(`program ${address}`, "the bytes of its ELF file, as readFileSync gives them", elf);
}

const NUMERIC_PARAMETERS = Object.fromEntries(NUMERIC_PARAMETER_NAMES.map((name) => [name, Read.number]));

export const STARTING_STATE: Readers<StartingState> = {
  // `createBank` reads these two.
  accounts: Read.unchecked,
  programs: Read.unchecked,
  slot: Read.number,
  blockhashes: Read.list(Read.string),
  anyBlockhash: Read.boolean,
  leader: addressText,
  limits: Read.fields({
    blockCost: Read.number,
    accountCost: Read.number,
    allocatedBytes: Read.number,
    entryBytes: Read.number,
  }),
  deactivatedFeatures: Read.list(addressText),
  ...(NUMERIC_PARAMETERS as Record<(typeof NUMERIC_PARAMETER_NAMES)[number], Reader>),
};

/** The two accounts that make up an upgradeable program. Throws a `TypeError` if `elf` is not a valid program. */
export async function accountsOfProgram(
  address: string,
  elf: Uint8Array,
  genesis: Genesis,
): Promise<[string, Account][]> {
  return (await import("../svm/host-accounts.js")).programAccounts(address, elf, genesis);
}

export interface SettingRules extends Pick<WorkerOptions, "executor"> {
  /** Warn, and store the account all the same: a pack of one's own may test what workers do with it. */
  onlyWarns?: boolean;
}

/** Throws if one of the accounts would have no effect. A user's executor has no built-in accounts. */
export function requireSettable(
  accounts: readonly (readonly [string, Account])[],
  { executor = "svm", onlyWarns }: SettingRules,
): void {
  if (executor !== "svm") return;
  for (const [address, account] of accounts) {
    try {
      requireReplaceable(address, account);
    } catch (error) {
      if (!onlyWarns) throw error;
      process.emitWarning(`${(error as Error).message}; programs will not see it`, "RingpackWarning");
    }
  }
}

/** A Clock among the starting accounts says where the chain starts, unless `slot` is later. */
function firstSlot(slot: number | undefined, accounts: [string, unknown][]): number | undefined {
  const input = accounts.findLast(([address]) => address === Address.CLOCK_SYSVAR);
  const clock = input && decodeClock(readAccountInput(...input).data);
  if (clock === undefined || clock.slot <= (slot ?? 0)) return slot;
  if (slot === undefined) return Number(clock.slot);
  throw typeError(
    `the Clock's slot, ${clock.slot}, is after the first slot, ${slot}; leave out the option slot`,
  );
}

export async function createBank(state: CheckedState & SettingRules): Promise<Bank> {
  const accounts = readByAddress(state.accounts ?? [], "accounts");
  const bank = Bank.create({ ...state, slot: firstSlot(state.slot, accounts) });
  const setAll = (accounts: [string, Account][]): void => {
    requireSettable(accounts, state);
    for (const [address, account] of accounts) bank.setAccount(address, account);
  };
  for (const [address, account] of accounts) setAll([[address, readAccountInput(address, account)]]);
  for (const [address, elf] of readByAddress(state.programs ?? [], "programs"))
    setAll(await accountsOfProgram(address, readElf(elf, address), bank.genesis));
  return bank;
}
